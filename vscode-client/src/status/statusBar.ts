/** The status bar item, which follows the model being worked on. */

import * as vscode from "vscode";

import { currentModel } from "../documents";
import type { MachineStatus } from "../protocol";
import type { Connection } from "../server/connection";
import { appearance } from "./appearance";

export function showStatusBar(connection: Connection): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "Impasse";
  const machines = new Map<string, MachineStatus[]>();

  function update(): void {
    const document = currentModel();
    if (!document) {
      item.hide();
      return;
    }
    const shown = appearance(connection.state, machines.get(document.uri.toString()) ?? []);
    item.text = shown.text;
    item.tooltip = shown.tooltip;
    item.command = shown.command;
    item.backgroundColor = shown.background && new vscode.ThemeColor(`statusBarItem.${shown.background}Background`);
    item.show();
  }

  update();
  return vscode.Disposable.from(
    item,
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.workspace.onDidCloseTextDocument((document) => machines.delete(document.uri.toString())),
    connection.onStatus((status) => {
      machines.set(vscode.Uri.parse(status.uri).toString(), status.machines);
      update();
    }),
    connection.onState(() => {
      machines.clear();
      update();
    }),
  );
}
