// Keeps what is shown about the source up to date: its colours, problems, bytecode and meanings.

import type { Command, Diagnostic, Program, RemoteEngine } from "esovm/engine";
import { byId, element } from "./dom";
import { BytecodeView } from "./editor/bytecode";
import type { SourceEditor } from "./editor/source";

/** Problems wait for a pause in the typing, so that half a command is not one. */
const PROBLEM_DELAY_MILLISECONDS = 300;

export interface InspectorHost {
  program(): Program;
  wantsBytecode(): boolean;
  /** The language that the source was compiled as, which may have been guessed. */
  onLanguage(name: string): void;
}

/** Runs the task when asked, but once at a time: the asks that come meanwhile count as one. */
function coalesced(task: () => Promise<void>): () => void {
  let asks = 0;
  return async () => {
    if (asks++ > 0) return;
    do {
      asks = 1;
      await task().catch(reportError);
    } while (--asks > 0);
  };
}

/** The page has no command line to pass them on. */
function withoutFlags(diagnostic: Diagnostic): Diagnostic {
  const message = diagnostic.message
    .replace(" (see --max-memory)", "")
    .replace(/; say which with --lang.*/, "; choose the one that you mean")
    .replace("pass --lang", "choose");
  return { ...diagnostic, message };
}

export class Inspector {
  private readonly problems = byId("problems", HTMLElement);
  private readonly meaning = byId("meaning", HTMLElement);
  private readonly bytecode: BytecodeView;
  private version = 0;
  private listedVersion = -1;
  private problemTimer: number | undefined;
  private diagnostics: Diagnostic[] = [];
  private ofRun: Diagnostic[] = [];
  private running: Command | undefined;

  constructor(
    private readonly engine: RemoteEngine,
    private readonly editor: SourceEditor,
    private readonly host: InspectorHost,
  ) {
    this.bytecode = new BytecodeView(byId("bytecode", HTMLElement), (range) =>
      editor.showLinked(range),
    );
  }

  programChanged(): void {
    this.version++;
    this.ofRun = [];
    window.clearTimeout(this.problemTimer);
    this.analyze();
  }

  /** Shows the meaning and the bytecode of the command that runs next, or else of the cursor's. */
  follow(running: Command | undefined): void {
    this.running = running;
    this.refresh();
  }

  /** Those of a run come before the compiler's. */
  showFault(diagnostics: Diagnostic[]): void {
    if (diagnostics.length + this.ofRun.length === 0) return;
    this.ofRun = diagnostics.map(withoutFlags);
    this.showProblems();
  }

  private showProblems(): void {
    const all = [...this.ofRun, ...this.diagnostics];
    this.editor.showDiagnostics(all);
    this.problems.replaceChildren(...all.map((diagnostic) => this.drawProblem(diagnostic)));
  }

  readonly refresh = coalesced(async () => {
    const { version } = this;
    const program = this.host.program();
    if (this.host.wantsBytecode() && this.listedVersion !== version) {
      this.bytecode.show(await this.engine.call("list", program));
      this.listedVersion = version;
    }
    const offset = this.running?.from ?? this.editor.cursor;
    const explain = (at: number) => this.engine.call("explain", program, at, Boolean(this.running));
    let explanation = await explain(offset);
    if (!explanation.text && offset > 0) explanation = await explain(offset - 1);
    if (version !== this.version) return;
    const rewritten = this.running?.rewritten;
    const command = rewritten ?? String(program.source.slice(explanation.from, explanation.to));
    const meaning = rewritten
      ? "the program has rewritten this command"
      : this.editor.describe(explanation);
    this.meaning.replaceChildren(
      ...(meaning ? [element("code", "", command), element("span", "", meaning)] : []),
    );
    if (this.host.wantsBytecode()) this.bytecode.link(this.running ?? explanation);
  });

  private readonly analyze = coalesced(async () => {
    const { version } = this;
    const { styles, language, diagnostics } = await this.engine.call(
      "analyze",
      this.host.program(),
    );
    if (version !== this.version) return;
    this.editor.showStyles(styles);
    this.diagnostics = diagnostics.map(withoutFlags);
    if (language) this.host.onLanguage(language);
    if (diagnostics.length === 0) this.showProblems();
    else
      this.problemTimer = window.setTimeout(() => this.showProblems(), PROBLEM_DELAY_MILLISECONDS);
    this.refresh();
  });

  private drawProblem(diagnostic: Diagnostic): HTMLElement {
    const { severity, message, line, column } = diagnostic;
    const place =
      line > 0 &&
      Object.assign(element("button", "place", `${line}:${column}`), {
        onclick: () => this.editor.goTo(diagnostic),
      });
    return element("li", severity, element("b", "", severity), place, element("span", "", message));
  }
}
