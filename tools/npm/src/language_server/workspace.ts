// The open documents, the engines that work on them, and when they are checked.
import { type Connection, type Diagnostic, TextDocuments } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { compileEngine, RemoteEngine } from "../engine/remote";
import type { Language } from "../engine/types";
import { isRegistryFile } from "../lines";
import { diagnose } from "./diagnostics";
import { Source } from "./source";

/** In UTF-16 units. A larger document has an engine of its own, which an edit interrupts. */
const LARGEST_SHARING = 1 << 18;
/** A larger one only gets diagnostics. */
const LARGEST_EXPLAINED = 1 << 22;
/** A large document is checked once typing has paused for this long. */
const PAUSE_MILLISECONDS = 500;

interface State {
  source?: Source | undefined;
  diagnostics?: Promise<Diagnostic[]> | undefined;
  ownEngine?: RemoteEngine;
  timer?: NodeJS.Timeout;
}

export class Workspace {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly states = new Map<string, State>();
  private readonly code = compileEngine();
  private readonly sharedEngine = this.code.then((code) => new RemoteEngine(code));
  readonly languages: Promise<Language[]> = this.sharedEngine.then((engine) =>
    engine.call("languages"),
  );

  constructor(private readonly connection: Connection) {
    this.documents.onDidChangeContent(({ document }) => this.changed(document));
    this.documents.onDidClose(({ document: { uri } }) => {
      this.forget(uri);
      void connection.sendDiagnostics({ uri, diagnostics: [] });
    });
    this.documents.listen(connection);
  }

  /** Absent for a document that is not open, is too large, or is no program. */
  async source(uri: string, largest = LARGEST_EXPLAINED): Promise<Source | undefined> {
    const [code, shared, languages] = await Promise.all([
      this.code,
      this.sharedEngine,
      this.languages,
    ]);
    const document = this.documents.get(uri);
    const state = this.states.get(uri);
    if (!document || !state || sizeOf(document) > largest || isRegistryFile(document.getText()))
      return undefined;
    if (sizeOf(document) > LARGEST_SHARING) state.ownEngine ??= new RemoteEngine(code);
    state.source ??= new Source(document, languages, state.ownEngine ?? shared);
    return state.source;
  }

  diagnostics(source: Source): Promise<Diagnostic[]> {
    const state = this.states.get(source.uri);
    if (state?.source !== source) return Promise.resolve([]);
    state.diagnostics ??= diagnose(source);
    return state.diagnostics;
  }

  private forget(uri: string): void {
    const state = this.states.get(uri);
    clearTimeout(state?.timer);
    state?.ownEngine?.close("the document has changed");
    this.states.delete(uri);
  }

  private changed(document: TextDocument): void {
    const { uri } = document;
    const state: State = {};
    const delay = sizeOf(document) > LARGEST_SHARING ? PAUSE_MILLISECONDS : 0;
    this.forget(uri);
    this.states.set(uri, state);
    state.timer = setTimeout(() => void this.check(document, state), delay);
  }

  private async check({ uri, version }: TextDocument, state: State): Promise<void> {
    const source = await this.source(uri, Infinity);
    const diagnostics = await (source ? this.diagnostics(source) : Promise.resolve([])).catch(
      (error: Error) => {
        if (this.states.get(uri) === state)
          this.connection.console.error(`can't check ${uri}: ${error.message}`);
        return [];
      },
    );
    if (source && source.text.length > LARGEST_EXPLAINED) state.ownEngine?.close();
    if (this.states.get(uri) === state)
      await this.connection.sendDiagnostics({ uri, version, diagnostics });
  }
}

function sizeOf(document: TextDocument): number {
  return document.getText().length;
}
