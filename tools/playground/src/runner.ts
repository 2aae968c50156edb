// Drives a run. It asks for one slice at a time, so that a program can't outrun the page.

import type { Count, Program, Progress, RunKind } from "esovm/engine";
import { nextSlice, type RemoteEngine } from "esovm/engine";
import { type Draft, inputOf } from "./draft";
import { OUTPUT_KEPT } from "./screen";

const MEMORY_LIMIT = 256 << 20;
const PATIENCE_MILLISECONDS = 1000;
const FRAMES_PER_SECOND = 50;

export type Activity = "running" | "playing" | "stepping";

export interface RunnerHost {
  draft(): Draft;
  program(): Program;
  /** As offsets, and as the numbers of their lines. */
  breakpoints(): number[];
  breakpointLines(): number[];
  /** In commands a second. */
  speed(): number;
  onStart(): void;
  /** The run goes on once this has resolved. */
  onProgress(progress: Progress): Promise<void>;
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
      // The first step only shows the start.
      await this.carryOn(activity, isNew && (activity === "stepping" || this.isAtBreakpoint));
    });
  }

  back(): void {
    this.activity = undefined;
    this.enqueue(async () => {
      if (this.kind === "debugged") await this.note(await this.engine.call("move", "back", 1, 0));
    });
  }

  pause(): void {
    this.activity = undefined;
    this.host.onChange();
  }

  /** It reaches the program between two slices, whether or not that is waiting. */
  answer(bytes: Uint8Array, isLast: boolean): void {
    this.engine.call("feed", bytes, isLast).catch(() => undefined); // a lost run is reported anyway
    this.enqueue(async () => {
      if (this.kind && this.activity && this.progress?.status === "waiting")
        await this.carryOn(this.activity);
    });
  }

  updateBreakpoints(): void {
    if (this.kind === "debugged")
      void this.engine.call("setBreakpoints", this.host.breakpointLines());
  }

  stop(): void {
    if (!this.kind && !this.activity) return;
    this.activity = undefined;
    const watchdog = setTimeout(
      () => this.engine.close("it was stopped in the middle of a command"),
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

  private get isAtBreakpoint(): boolean {
    return this.progress?.debugger?.isAtBreakpoint ?? false;
  }

  private async carryOn(activity: Activity, stays = false): Promise<void> {
    if (this.kind && !stays) await this.proceed(activity);
    if (this.hasEnded && this.kind !== "debugged") await this.close();
    if (this.activity === activity && this.progress?.status !== "waiting")
      this.activity = undefined;
  }

  private async start(kind: RunKind): Promise<void> {
    const draft = this.host.draft();
    const words = [...draft.arguments.matchAll(/"([^"]*)"|\S+/g)].map(
      ([word, quoted]) => quoted ?? word,
    );
    const settings = {
      kind,
      arguments: words,
      limits: { memory: MEMORY_LIMIT },
      outputKept: OUTPUT_KEPT,
    };
    this.kind = kind;
    this.progress = undefined;
    this.host.onStart();
    const before = performance.now();
    const progress = await this.engine.call("start", this.host.program(), settings);
    this.milliseconds = performance.now() - before;
    const { debugger: moment } = progress;
    const first = moment?.command?.from ?? -1;
    if (moment) moment.isAtBreakpoint = this.host.breakpoints().some((offset) => offset <= first);
    await this.note(progress);
    if (progress.status === "refused") return this.close();
    const input = inputOf(draft);
    if (input) await this.engine.call("feed", input, true);
    this.updateBreakpoints();
  }

  private async proceed(activity: Activity): Promise<void> {
    if (activity === "stepping" && !this.hasEnded)
      return this.note(await this.engine.call("move", "in", 1, 0));
    let slice = nextSlice();
    while (this.activity === activity && !this.hasEnded) {
      const before = performance.now();
      const count = Math.ceil(this.host.speed() / FRAMES_PER_SECOND);
      const progress = await (activity === "running"
        ? this.engine.call("run", slice)
        : this.engine.call("move", "in", count, 0));
      if (activity === "running") this.milliseconds += performance.now() - before;
      slice = nextSlice(slice);
      await this.note(progress);
      if (progress.status !== "paused" || this.isAtBreakpoint) return;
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

  private async note(progress: Progress): Promise<void> {
    this.progress = progress;
    await this.host.onProgress(progress);
    this.host.onChange();
  }

  private async close(): Promise<void> {
    if (!this.kind) return;
    const counts = await this.engine.call("stop");
    this.kind = undefined;
    this.host.onStop(counts);
  }
}
