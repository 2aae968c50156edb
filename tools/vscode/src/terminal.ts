// Running a program in a terminal of the editor. No shell or process is involved, so it works alike
// on every system, and for a document that has not been saved.
import { basename } from "node:path";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import * as vscode from "vscode";
import { describe } from "../../npm/src/engine/types";
import { languageOf } from "../../npm/src/lines";

const KEYS = { interrupt: "\x03", end: "\x04", erase: "\x7f", escape: "\x1b" };
/** A terminal takes no more, and the editor would keep the rest. */
const BYTES_PER_MILLISECOND = 2000;

class Run implements vscode.Pseudoterminal {
  private readonly screen = new vscode.EventEmitter<string>();
  readonly onDidWrite = this.screen.event;
  private readonly input = new PassThrough();
  private readonly abortion = new AbortController();
  private line: string[] = [];

  constructor(
    private readonly library: string,
    private readonly document: vscode.TextDocument,
  ) {}

  async open(): Promise<void> {
    const { run }: typeof import("esovm") = await import(pathToFileURL(this.library).href);
    const decoder = new TextDecoder();
    const source = this.document.getText();
    const ending = await run({
      source,
      name: basename(this.document.fileName),
      // A #! line may name another language.
      ...(source.startsWith("#!") && !this.document.isUntitled
        ? {}
        : { lang: languageOf(this.document.languageId) }),
      input: this.input,
      signal: this.abortion.signal,
      onOutput: async (bytes) => {
        this.write(decoder.decode(bytes, { stream: true }));
        if (bytes.length > BYTES_PER_MILLISECOND) await sleep(bytes.length / BYTES_PER_MILLISECOND);
      },
    }).then(
      ({ diagnostics, verdict, status, seconds }) => [
        ...diagnostics.map(describe),
        `${verdict}, status ${status}: ${seconds.toFixed(3)} s`,
      ],
      (error: Error) => [this.abortion.signal.aborted ? "interrupted" : error.message],
    );
    this.abortion.abort();
    this.write(`\n\x1b[0;2m${ending.join("\n")}\x1b[0m\n`);
  }

  close(): void {
    this.abortion.abort();
  }

  /** As a terminal's own line editing. The sequences of other keys are dropped. */
  handleInput(keys: string): void {
    for (const key of keys.startsWith(KEYS.escape) ? "" : keys) {
      if (key === KEYS.interrupt) this.abortion.abort();
      if (this.abortion.signal.aborted || this.input.writableEnded) return;
      if (key === KEYS.end && this.line.length === 0) this.input.end();
      else if (key === KEYS.erase) this.write(this.line.pop() ? "\b \b" : "");
      else this.type(key === "\r" ? "\n" : key);
    }
  }

  private type(key: string): void {
    if (key !== KEYS.end) {
      this.line.push(key);
      this.write(key);
    }
    if (key === "\n" || key === KEYS.end) this.input.write(this.line.splice(0).join(""));
  }

  private write(text: string): void {
    this.screen.fire(text.replaceAll("\n", "\r\n"));
  }
}

/** Each run takes the place of the last. */
export class RunTerminal {
  private terminal: vscode.Terminal | undefined;

  constructor(private readonly library: string) {}

  run(document: vscode.TextDocument): void {
    const name = basename(document.fileName);
    const last = this.terminal;
    this.terminal = vscode.window.createTerminal({ name, pty: new Run(this.library, document) });
    this.terminal.show();
    last?.dispose();
  }

  dispose(): void {
    this.terminal?.dispose();
  }
}
