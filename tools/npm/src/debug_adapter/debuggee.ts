// A program in the debugger. It moves a slice at a time, so that requests get their turn.
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { compileEngine, RemoteEngine } from "../engine/remote";
import {
  describe,
  type Moment,
  type Move,
  nextSlice,
  optionsFrom,
  type Program,
  type Progress,
} from "../engine/types";
import { Lines } from "../lines";

export interface Launch {
  program: string;
  cwd?: string;
  args?: string[];
  /** Without it, input is typed in the console. */
  input?: string;
  /** esoc's long options. */
  options?: Record<string, string | number | boolean>;
  stopOnEntry?: boolean;
  noDebug?: boolean;
}

export interface Listener {
  onOutput(text: string, category: "stdout" | "stderr" | "console"): void;
  onStop(reason: string, stop?: number, text?: string): void;
  onEnd(status: number): void;
}

const MEMORY_LIMIT = 1 << 30;
/** Of each slice. A console can't take more. */
const OUTPUT_KEPT = 1 << 18;
export const FAULT_STATUS = 70;
const END_OF_INPUT = "^D";

function decode(bytes: Uint8Array): string {
  const mark = (bytes[0] ?? 0) * 0x100 + (bytes[1] ?? 0);
  return new TextDecoder(
    mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8",
  ).decode(bytes);
}

export class Debuggee {
  private readonly decoders = [1, 2].map(() => new TextDecoder("utf-8", { ignoreBOM: true }));
  private outputSeen = 0;
  private hasPrompted = false;
  private isMoving = false;
  private mustPause = false;
  /** Set while a move waits for input. */
  private wake: (() => void) | undefined;

  static async open(launch: Launch, listener: Listener): Promise<Debuggee> {
    if (typeof launch.program !== "string")
      throw new Error("'program' must name the file to debug");
    const path = resolve(launch.cwd ?? "", launch.program);
    const source = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
      throw new Error(
        `can't read '${path}': ${code === "ENOENT" ? "there is no such file" : code}`,
      );
    });
    const program = { source, name: path, options: optionsFrom(launch.options) };
    const engine = new RemoteEngine(await compileEngine());
    const progress = await engine.call("start", program, {
      kind: launch.noDebug ? "plain" : "debugged",
      arguments: launch.args ?? [],
      limits: { memory: MEMORY_LIMIT },
      outputKept: OUTPUT_KEPT,
    });
    const debuggee = new Debuggee(
      launch,
      listener,
      engine,
      program,
      new Lines(decode(source)),
      progress,
    );
    debuggee.show(progress);
    if (progress.status === "refused") throw new Error(debuggee.error);
    if (launch.input !== undefined)
      await engine.call("feed", new TextEncoder().encode(launch.input), true);
    return debuggee;
  }

  private constructor(
    private readonly launch: Launch,
    private readonly listener: Listener,
    readonly engine: RemoteEngine,
    readonly program: Program,
    readonly lines: Lines,
    private progress: Progress,
  ) {}

  get moment(): Moment | undefined {
    return this.progress.debugger;
  }

  get isWaiting(): boolean {
    return this.wake !== undefined;
  }

  get error(): string {
    const error = this.progress.diagnostics.find(({ severity }) => severity === "error");
    return error ? describe(error) : "";
  }

  async begin(): Promise<void> {
    if (this.moment) this.progress = await this.engine.call("move", "restart", 0, 0);
    if (this.progress.status === "paused" && this.moment?.isAtBreakpoint)
      this.listener.onStop("breakpoint", this.moment.stop);
    else if (this.progress.status === "paused" && this.moment && this.launch.stopOnEntry)
      this.listener.onStop("entry");
    else await this.move("on");
  }

  /** It ends by telling the listener. */
  async move(move: Move): Promise<void> {
    if (this.isMoving) return;
    if (this.progress.status === "faulted" && move !== "back" && move !== "reverse")
      return this.listener.onEnd(FAULT_STATUS);
    this.isMoving = true;
    this.mustPause = false;
    try {
      await this.finish(move);
    } finally {
      this.isMoving = false;
    }
    const { status, exitStatus } = this.progress;
    if (status === "ended") this.listener.onEnd(exitStatus);
    else if (status === "faulted" && !this.moment) this.listener.onEnd(FAULT_STATUS);
    else if (status === "faulted") this.listener.onStop("exception", undefined, this.error);
    else if (this.moment?.isAtBreakpoint) this.listener.onStop("breakpoint", this.moment.stop);
    else this.listener.onStop(this.mustPause ? "pause" : move === "reverse" ? "entry" : "step");
  }

  pause(): void {
    this.mustPause = this.moment !== undefined;
    this.wake?.();
  }

  async type(line: string): Promise<void> {
    const isLast = line === END_OF_INPUT;
    await this.engine.call("feed", new TextEncoder().encode(isLast ? "" : `${line}\n`), isLast);
    this.wake?.();
  }

  /** After a change to the machine. */
  async refresh(): Promise<void> {
    if (!this.isMoving) this.progress = await this.engine.call("move", "in", 0, 0);
  }

  private async finish(move: Move): Promise<void> {
    const start = this.moment?.time;
    for (let slice = nextSlice(); ; slice = nextSlice(slice)) {
      const isUnderWay = (move === "over" || move === "out") && this.moment?.time !== start;
      this.progress = await (this.moment
        ? this.engine.call("move", isUnderWay ? "resume" : move, 1, slice)
        : this.engine.call("run", slice));
      this.show(this.progress);
      const { status } = this.progress;
      if (status === "waiting" && !this.mustPause) await this.awaitInput();
      const isUnfinished =
        this.moment?.isUnfinished ?? (status === "paused" || status === "waiting");
      if (!isUnfinished || this.mustPause) return;
    }
  }

  private async awaitInput(): Promise<void> {
    if (!this.hasPrompted)
      this.listener.onOutput(
        `The program reads: type a line here, or ${END_OF_INPUT} to end its input.\n`,
        "console",
      );
    this.hasPrompted = true;
    await new Promise<void>((wake) => {
      this.wake = wake;
    });
    this.wake = undefined;
  }

  private show({ output, diagnostics }: Progress): void {
    for (const { stream, bytes, start } of output) {
      if (start > this.outputSeen)
        this.listener.onOutput(`\n(${start - this.outputSeen} bytes are not shown)\n`, "console");
      this.outputSeen = start + bytes.length;
      const text = this.decoders[stream - 1]?.decode(bytes, { stream: true });
      if (text) this.listener.onOutput(text, stream === 1 ? "stdout" : "stderr");
    }
    for (const diagnostic of diagnostics)
      this.listener.onOutput(`${describe(diagnostic)}\n`, "stderr");
  }
}
