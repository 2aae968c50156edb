// The extension holds the npm package. It starts that package's servers, and adds the commands.
import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { isRegistryFile, languageOf } from "../../npm/src/lines";
import { showByteCount } from "./byte_count";
import { RunTerminal } from "./terminal";

const REG = "eso-reg";
const OWN_SPELLING = -1;

let client: LanguageClient;

function idOf(language: string): string {
  return language === "reg" ? REG : language;
}

/** The manifest doesn't claim `.reg`, since that is also the extension of Windows registry files. */
function claimRegFiles(): vscode.Disposable {
  // A document opens again when its language changes, which may be the user's choice.
  const seen = new WeakSet<vscode.TextDocument>();
  const claim = (document: vscode.TextDocument) => {
    if (seen.has(document) || !/\.reg$/i.test(document.uri.path)) return;
    seen.add(document);
    if (!isRegistryFile(document.getText()))
      void vscode.languages.setTextDocumentLanguage(document, REG);
  };
  vscode.workspace.textDocuments.forEach(claim);
  return vscode.workspace.onDidOpenTextDocument(claim);
}

/** The result opens as a new document. */
async function rewrite(
  document: vscode.TextDocument,
  spelling: number,
  language: string,
): Promise<void> {
  const textDocument = { uri: document.uri.toString() };
  const minifies = spelling === OWN_SPELLING;
  const content = await client.sendRequest<string | null>("eso/convert", {
    textDocument,
    spelling,
    minifies,
  });
  if (content === null) throw new Error("This file is too large; use esoc for it.");
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language, content }),
  );
}

async function convert(document: vscode.TextDocument): Promise<void> {
  const textDocument = { uri: document.uri.toString() };
  const spellings = await client.sendRequest<{ name: string; language: string }[] | null>(
    "eso/spellings",
    { textDocument },
  );
  if (!spellings?.length) throw new Error("Only a tape program without errors can be converted.");
  const items = spellings.map(({ name, language }, index) => ({ label: name, language, index }));
  const chosen = await vscode.window.showQuickPick(items, { title: "Convert to" });
  if (chosen) await rewrite(document, chosen.index, idOf(chosen.language));
}

/** F5 needs no launch.json. */
function fillInLaunch(
  _: unknown,
  given: vscode.DebugConfiguration,
): vscode.DebugConfiguration | undefined {
  if (given.program) return given;
  const document = vscode.window.activeTextEditor?.document;
  if (!document || document.isUntitled) {
    void vscode.window.showErrorMessage("Save the program in a file to debug it.");
    return undefined;
  }
  const options = { lang: languageOf(document.languageId), ...given.options };
  return {
    ...given,
    type: "eso",
    request: "launch",
    name: "Debug this file",
    program: document.fileName,
    options,
  };
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const ids: string[] = context.extension.packageJSON.contributes.languages.map(
    ({ id }: { id: string }) => id,
  );
  const server = {
    module: context.asAbsolutePath("esovm/esols.cjs"),
    transport: TransportKind.stdio,
  };
  client = new LanguageClient("eso", server, {
    documentSelector: ids.map((language) => ({ language })),
  });
  const startFor = ({ languageId }: vscode.TextDocument) => {
    if (ids.includes(languageId) && client.needsStart()) void client.start();
  };
  const terminal = new RunTerminal(context.asAbsolutePath("esovm/node.js"));
  const commands: Record<string, (document: vscode.TextDocument) => unknown> = {
    "eso.run": (document) => terminal.run(document),
    "eso.debug": () =>
      vscode.debug.startDebugging(undefined, {
        type: "eso",
        request: "launch",
        name: "",
        stopOnEntry: true,
      }),
    "eso.convert": convert,
    "eso.minify": (document) => rewrite(document, OWN_SPELLING, document.languageId),
  };
  for (const [name, command] of Object.entries(commands))
    context.subscriptions.push(
      vscode.commands.registerCommand(name, async () => {
        const document = vscode.window.activeTextEditor?.document;
        try {
          if (document) await command(document);
        } catch (error) {
          void vscode.window.showErrorMessage((error as Error).message);
        }
      }),
    );
  context.subscriptions.push(
    terminal,
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.debug.registerDebugConfigurationProvider("eso", {
      resolveDebugConfiguration: fillInLaunch,
    }),
    claimRegFiles(),
    ...showByteCount(ids),
  );
  vscode.workspace.textDocuments.forEach(startFor);
}

export function deactivate(): Promise<void> | undefined {
  return client?.isRunning() ? client.stop() : undefined;
}
