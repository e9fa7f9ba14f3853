/** The command that turns a Rodin project into Event-B text. */

import * as vscode from "vscode";

import { counted, withoutLinks } from "./messages";
import type { Connection } from "./server/connection";

/** On Windows and Linux one dialog cannot offer both files and folders. */
const SOURCES = [
  { label: "Project folder", dialog: { canSelectFiles: false, canSelectFolders: true } },
  {
    label: "Zip archive, single component or ProB package",
    dialog: { filters: { Rodin: ["zip", "bum", "buc", "eventb"] } },
  },
];

/** The explorer's menu passes the source. */
export async function importRodin(connection: Connection, given?: vscode.Uri): Promise<void> {
  const source = given ?? (await askForSource());
  const target = source && (await askForTarget());
  if (!source || !target) {
    return;
  }
  const { files, error } = await connection.execute("importRodin", {
    source: source.toString(),
    target: target.toString(),
  });
  const last = files.at(-1);
  if (last) {
    await vscode.window.showTextDocument(vscode.Uri.parse(last));
    void vscode.window.showInformationMessage(
      withoutLinks(`Wrote ${counted(files.length, "file")} to ${target.fsPath}.`),
    );
  }
  if (error) {
    throw new Error(error);
  }
}

async function askForSource(): Promise<vscode.Uri | undefined> {
  const title = "Import from Rodin";
  const kind = await vscode.window.showQuickPick(SOURCES, { title });
  return kind && (await vscode.window.showOpenDialog({ title, openLabel: "Import", ...kind.dialog }))?.[0];
}

async function askForTarget(): Promise<vscode.Uri | undefined> {
  const folders = await vscode.window.showOpenDialog({
    title: "Folder for the Event-B text (no file is overwritten)",
    openLabel: "Write Here",
    defaultUri: vscode.workspace.workspaceFolders?.[0]?.uri,
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return folders?.[0];
}
