// esols: which request goes where. It never runs a program.
import {
  CodeActionKind,
  createConnection,
  LSPErrorCodes,
  MarkupKind,
  ResponseError,
  type TextDocumentIdentifier,
  TextDocumentSyncKind,
  type TextEdit,
} from "vscode-languageserver/node";
import { readArguments } from "../arguments";
import type { Editing } from "../engine/types";
import { fixes } from "./diagnostics";
import type { Source } from "./source";
import { definitions, folds, highlights, nameAt, outline, references } from "./structure";
import { TOKEN_LEGEND, tokensOf } from "./tokens";
import { Workspace } from "./workspace";

readArguments("esols", "The language server for face, reg, Facefuck, Brainfuck and Ook!.");
const connection = createConnection(process.stdin, process.stdout);
const workspace = new Workspace(connection);

/** Makes the handler of a request about a document. */
function about<Parameters extends { textDocument: TextDocumentIdentifier }, Result>(
  answer: (source: Source, parameters: Parameters) => Promise<Result>,
): (parameters: Parameters) => Promise<Result | null> {
  return async (parameters) => {
    const source = await workspace.source(parameters.textDocument.uri);
    if (!source) return null;
    return answer(source, parameters).catch(async (error: Error) => {
      if (error instanceof ResponseError || source === (await workspace.source(source.uri)))
        throw error;
      throw new ResponseError(LSPErrorCodes.ContentModified, error.message);
    });
  };
}

function refuse(action: string, reason: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, `Can't ${action}: ${reason}.`);
}

function editsOf(source: Source, { edits }: Editing): TextEdit[] {
  return edits.map((edit) => ({ range: source.rangeOf(edit), newText: edit.text }));
}

connection.onInitialize(() => ({
  serverInfo: { name: "esols" },
  capabilities: {
    textDocumentSync: TextDocumentSyncKind.Incremental,
    codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
    semanticTokensProvider: { legend: TOKEN_LEGEND, full: true, range: true },
    hoverProvider: true,
    inlayHintProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    documentSymbolProvider: true,
    foldingRangeProvider: true,
    renameProvider: { prepareProvider: true },
    documentFormattingProvider: true,
  },
}));

connection.onCodeAction(
  about(async (source, { range }) => fixes(source, await workspace.diagnostics(source), range)),
);

const { semanticTokens, inlayHint } = connection.languages;
semanticTokens.on(about((source) => tokensOf(source, { from: 0, to: source.text.length })));
semanticTokens.onRange(about((source, { range }) => tokensOf(source, source.offsetsOf(range))));

connection.onHover(
  about(async (source, { position }) => {
    const found = await source.engine.call(
      "explain",
      source.program,
      source.offsetAt(position),
      false,
    );
    const contents = { kind: MarkupKind.PlainText, value: found.text };
    return found.text ? { contents, range: source.rangeOf(found) } : null;
  }),
);

inlayHint.on(
  about(async (source, { range }) => {
    const hints = await source.engine.call("hint", source.program, source.offsetsOf(range));
    return hints.map(({ to, text }) => ({
      position: source.positionAt(to),
      label: text,
      paddingLeft: true,
    }));
  }),
);

connection.onDefinition(about((source, { position }) => definitions(source, position)));
connection.onReferences(
  about((source, { position, context }) =>
    references(source, position, context.includeDeclaration),
  ),
);
connection.onDocumentHighlight(about((source, { position }) => highlights(source, position)));
connection.onDocumentSymbol(about(outline));
connection.onFoldingRanges(about(folds));

connection.onPrepareRename(
  about(async (source, { position }) => {
    const name = await nameAt(source, position);
    return name ? source.rangeOf(name.range) : null;
  }),
);

connection.onRenameRequest(
  about(async (source, { position, newName }) => {
    const offset = (await nameAt(source, position))?.range.from ?? source.offsetAt(position);
    const editing = await source.engine.call("rename", source.program, offset, newName);
    if (editing.refusal) refuse("rename", editing.refusal);
    return { changes: { [source.uri]: editsOf(source, editing) } };
  }),
);

// An editor may format at each save, where a refusal is no news.
connection.onDocumentFormatting(
  about(async (source, { options }) => {
    const editing = await source.engine.call(
      "format",
      source.program,
      options.tabSize,
      !options.insertSpaces,
    );
    if (editing.refusal)
      connection.console.info(`${source.uri} is not formatted: ${editing.refusal}`);
    return editsOf(source, editing).map((edit) => ({
      ...edit,
      newText: edit.newText.replace("\n", source.lineEnd),
    }));
  }),
);

// The rest is eso's own, for the commands of its extension.

connection.onRequest(
  "eso/spellings",
  about(async (source) => {
    const { language } = await source.engine.call("check", source.program);
    return (await workspace.languages).find(({ name }) => name === language)?.spellings ?? [];
  }),
);

/** `spelling` is an index among those, or -1 for the source's own. */
interface Converting {
  textDocument: TextDocumentIdentifier;
  spelling: number;
  minifies: boolean;
}

connection.onRequest(
  "eso/convert",
  about(async (source, { spelling, minifies }: Converting) => {
    const { text, diagnostics } = await source.engine.call(
      "convert",
      source.program,
      spelling,
      minifies,
    );
    const error = diagnostics.find(({ severity }) => severity === "error");
    if (error)
      refuse(
        minifies ? "minify" : "convert",
        `${error.line ? `line ${error.line}: ` : ""}${error.message}`,
      );
    return text;
  }),
);

connection.listen();
