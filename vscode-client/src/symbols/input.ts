/** Entering mathematical symbols: by typing their ASCII spelling and a space, or from a list. */

import * as vscode from "vscode";

import { isModelText } from "../documents";
import type { MathSymbol } from "../protocol";
import type { Connection } from "../server/connection";
import { spelledAtEnd, usesSymbols } from "./spelling";

export class SymbolInput {
  /** The server's operator tables, by language. */
  private readonly tables = new Map<string, MathSymbol[]>();

  constructor(private readonly connection: Connection) {}

  async pick(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (!editor || !isModelText(editor.document)) {
      throw new Error("Open a B or Event-B file first.");
    }
    const items = (await this.table(editor.document)).map(({ ascii, unicode, name }) => ({
      label: `${unicode}   ${name}`,
      description: ascii,
      unicode,
    }));
    const picked = await vscode.window.showQuickPick(items, {
      placeHolder: "A symbol's name or ASCII spelling",
      matchOnDescription: true,
    });
    if (picked) {
      await editor.insertSnippet(new vscode.SnippetString().appendText(picked.unicode));
    }
  }

  async replaceTyped(event: vscode.TextDocumentChangeEvent): Promise<void> {
    const { document } = event;
    const editor = vscode.window.activeTextEditor;
    const space = typedSpace(event);
    if (!space || editor?.document !== document || !isModelText(document) || this.connection.state !== "running") {
      return;
    }
    const mode = vscode.workspace.getConfiguration("impasse", document).get<string>("symbolInput");
    if (mode === "off") {
      return;
    }
    const upToSpace = new vscode.Range(new vscode.Position(0, 0), space);
    const before = document.getText(upToSpace);
    const symbols = await this.table(document);
    const symbol = spelledAtEnd(before, symbols);
    if (!symbol || (mode === "auto" && !usesSymbols(document.getText(), symbols))) {
      return;
    }
    // VS Code refuses an edit that a later keystroke has overtaken, so try again while the spelling is still there.
    const spelling = new vscode.Range(space.translate(0, -symbol.ascii.length), space);
    for (let tries = 0; tries < 5 && document.getText(upToSpace) === before; tries++) {
      if (await editor.edit((edit) => edit.replace(spelling, symbol.unicode))) {
        return;
      }
    }
  }

  private async table({ languageId }: vscode.TextDocument): Promise<MathSymbol[]> {
    const table = this.tables.get(languageId) ?? (await this.connection.request("symbols", { languageId }));
    this.tables.set(languageId, table);
    return table;
  }
}

/** Where a space was typed, if that is all that happened. Undo and redo do not count, or they could not undo this. */
function typedSpace({ contentChanges, reason }: vscode.TextDocumentChangeEvent): vscode.Position | undefined {
  const [change, ...others] = contentChanges;
  return reason === undefined && others.length === 0 && change?.text === " " ? change.range.start : undefined;
}
