// Drives a run. It asks for one slice at a time, so that a program can't outrun the page.
import { OUTPUT_KEPT } from "./console";
import { type Draft, programOf } from "./draft";
import type { RemoteEngine } from "./engine/remote";
import type { Count, Progress, RunKind } from "./engine/types";

const MEMORY_LIMIT = 256 << 20;
/** A browser swaps in its better code only between calls, so the first slices are short. */
const SLICE_MILLISECONDS = { first: 2, longest: 32 };
const PATIENCE_MILLISECONDS = 1000;
const FRAMES_PER_SECOND = 50;

export type Activity = "running" | "playing" | "stepping";

export interface RunnerHost {
  draft(): Draft;
  breakpoints(): number[];
  /** In commands a second. */
  speed(): number;
  onStart(): void;
  onProgress(progress: Progress): void;
  /** The run is over. There are counts if it was profiled. */
  onStop(counts: Count[]): void;
  onChange(): void;
  onError(message: string): void;
}

export class Runner {
  /** Of the run that is open. */
  kind: RunKind | undefined;
  /** It stays set while the program waits for input. */
  activity: Activity | undefined;
  progress: Progress | undefined;
  /** Spent in running at full speed. */
  milliseconds = 0;
  private queue = Promise.resolve();

  constructor(
    private readonly engine: RemoteEngine,
    private readonly host: RunnerHost,
  ) {}

  get hasEnded(): boolean {
    return !["paused", "waiting"].includes(this.progress?.status ?? "paused");
  }

  /** Goes on with the open run, or else starts one of the kind. */
  go(activity: Activity, kind: RunKind): void {
    // A step that waits its turn while the program ends must not start it again.
    const mayStart = !this.kind || this.hasEnded;
    this.activity = activity;
    this.enqueue(async () => {
      const isNew = mayStart && (!this.kind || this.hasEnded);
      if (isNew) await this.start(kind);
      if (this.kind && !(isNew && this.staysAtStart(activity))) await this.proceed(activity);
      if (this.hasEnded && this.kind !== "debugged") await this.close();
      if (this.activity === activity && this.progress?.status !== "waiting")
        this.activity = undefined;
    });
  }

  back(): void {
    this.activity = undefined;
    this.enqueue(async () => {
      if (this.kind === "debugged") this.note(await this.engine.call("step", -1));
    });
  }

  pause(): void {
    this.activity = undefined;
    this.host.onChange();
  }

  answer(bytes: Uint8Array, isLast: boolean): void {
    this.enqueue(() => this.engine.call("feed", bytes, isLast));
    if (this.kind) this.go(this.activity ?? "stepping", this.kind);
  }

  updateBreakpoints(): void {
    if (this.kind === "debugged") void this.engine.call("setBreakpoints", this.host.breakpoints());
  }

  stop(): void {
    if (!this.kind && !this.activity) return;
    this.activity = undefined;
    const watchdog = setTimeout(
      () => this.engine.restart("it was stopped in the middle of a command"),
      PATIENCE_MILLISECONDS,
    );
    this.enqueue(async () => {
      clearTimeout(watchdog);
      await this.close();
    });
  }

  /** Stops, and leaves no status. */
  forget(): void {
    this.stop();
    this.enqueue(async () => {
      this.progress = undefined;
    });
  }

  private enqueue(task: () => Promise<void>): void {
    this.host.onChange();
    this.queue = this.queue
      .then(task)
      .catch((error: Error) => {
        this.kind = this.activity = this.progress = undefined;
        this.host.onStop([]);
        this.host.onError(`The run is lost: ${error.message}.`);
      })
      .then(() => this.host.onChange());
  }

  private async start(kind: RunKind): Promise<void> {
    const draft = this.host.draft();
    const words = [...draft.arguments.matchAll(/"([^"]*)"|\S+/g)].map(
      ([word, quoted]) => quoted ?? word,
    );
    const settings = {
      kind,
      arguments: words,
      memoryLimit: MEMORY_LIMIT,
      outputLimit: OUTPUT_KEPT,
    };
    this.kind = kind;
    this.progress = undefined;
    this.host.onStart();
    const before = performance.now();
    const progress = await this.engine.call("start", programOf(draft), settings);
    this.milliseconds = performance.now() - before;
    this.note(progress);
    if (progress.status === "refused") return this.close();
    await this.engine.call("feed", new TextEncoder().encode(draft.input), draft.input !== "");
    this.updateBreakpoints();
  }

  /** The first step only shows the start, and a breakpoint may be on the first command. */
  private staysAtStart(activity: Activity): boolean {
    const first = this.progress?.debugger?.command?.from ?? -1;
    return (
      activity === "stepping" ||
      (activity === "running" && this.host.breakpoints().some((offset) => offset <= first))
    );
  }

  private async proceed(activity: Activity): Promise<void> {
    if (activity === "stepping" && !this.hasEnded)
      return this.note(await this.engine.call("step", 1));
    let slice = SLICE_MILLISECONDS.first;
    while (this.activity === activity && !this.hasEnded) {
      const before = performance.now();
      const count = Math.ceil(this.host.speed() / FRAMES_PER_SECOND);
      const progress = await (activity === "running"
        ? this.engine.call("run", slice)
        : this.engine.call("step", count));
      if (activity === "running") this.milliseconds += performance.now() - before;
      slice = Math.min(2 * slice, SLICE_MILLISECONDS.longest);
      this.note(progress);
      if (progress.status !== "paused" || progress.debugger?.isAtBreakpoint) return;
      if (activity === "playing")
        await this.waitWhilePlaying(before + (1000 * count) / this.host.speed());
    }
  }

  private async waitWhilePlaying(until: number): Promise<void> {
    while (this.activity === "playing" && performance.now() < until)
      await new Promise((wake) =>
        setTimeout(wake, Math.min(until - performance.now(), 1000 / FRAMES_PER_SECOND)),
      );
  }

  private note(progress: Progress): void {
    this.progress = progress;
    this.host.onProgress(progress);
    this.host.onChange();
  }

  private async close(): Promise<void> {
    if (!this.kind) return;
    const counts = await this.engine.call("stop");
    this.kind = undefined;
    this.host.onStop(counts);
  }
}
