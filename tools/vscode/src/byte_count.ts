// The size of the program in the status bar, as golfers count it.
import * as vscode from "vscode";

function describe(editor: vscode.TextEditor): string {
  const count = (range?: vscode.Range) => Buffer.byteLength(editor.document.getText(range));
  const whole = count();
  const selected = editor.selections.reduce((sum, selection) => sum + count(selection), 0);
  return `${selected ? `${selected} of ` : ""}${whole} byte${whole === 1 ? "" : "s"}`;
}

export function showByteCount(languages: string[]): vscode.Disposable[] {
  const item = vscode.window.createStatusBarItem("eso.bytes", vscode.StatusBarAlignment.Right, 200);
  item.name = item.tooltip = "Size of the program in UTF-8";
  const update = () => {
    const editor = vscode.window.activeTextEditor;
    if (!editor || !languages.includes(editor.document.languageId)) return item.hide();
    item.text = describe(editor);
    item.show();
  };
  update();
  return [
    item,
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.onDidChangeTextEditorSelection(update),
    vscode.workspace.onDidChangeTextDocument(update),
    vscode.workspace.onDidOpenTextDocument(update),
  ];
}
