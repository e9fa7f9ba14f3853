/** Which documents are models. */

import * as vscode from "vscode";

const LANGUAGES = ["classicalb", "eventb"];

export const MODELS = [
  ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
  { scheme: "file", pattern: "**/*.{bum,buc}" },
];

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(MODELS, document) > 0;
}

export function isModelText(document: vscode.TextDocument): boolean {
  return LANGUAGES.includes(document.languageId);
}

/** The model being worked on. While the counterexample view has the focus, that is the one beside it. */
export function currentModel(): vscode.TextDocument | undefined {
  const active = vscode.window.activeTextEditor;
  const editors = active ? [active] : vscode.window.visibleTextEditors;
  return editors.map((editor) => editor.document).find(isModel);
}
