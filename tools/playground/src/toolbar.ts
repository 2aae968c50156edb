// The buttons and keys that drive a run, and the line that says how it stands.
import { byId, quantity } from "./dom";
import type { Runner } from "./runner";

function duration(milliseconds: number): string {
  return milliseconds < 1000
    ? `${Math.ceil(milliseconds)} ms`
    : `${(milliseconds / 1000).toFixed(2)} s`;
}

function describe({ kind, activity, progress, milliseconds }: Runner): string {
  const moment = progress?.debugger;
  const when = `after ${moment ? quantity(moment.time, "command") : duration(milliseconds)}`;
  if (!progress) return activity ? "Compiling…" : "";
  if (progress.status === "refused") return "Not run: see the errors under the source";
  if (progress.status === "ended") return `Ended with status ${progress.exitStatus} ${when}`;
  if (progress.status === "faulted") return `Faulted ${when}`;
  if (!kind) return `Stopped ${when}`;
  if (progress.status === "waiting") return "Waiting for input";
  if (activity === "running" && !moment) return "Running…";
  if (activity === "running" || activity === "playing") return `Running, ${when}`;
  return `${moment?.isAtBreakpoint ? "At a breakpoint" : "Paused"} ${when}`;
}

export class Toolbar {
  private readonly run = byId("run", HTMLButtonElement);
  private readonly stop = byId("stop", HTMLButtonElement);
  private readonly back = byId("back", HTMLButtonElement);
  private readonly step = byId("step", HTMLButtonElement);
  private readonly play = byId("play", HTMLButtonElement);
  private readonly profile = byId("profile", HTMLButtonElement);
  private readonly status = byId("status", HTMLElement);

  constructor(
    private readonly runner: Runner,
    hasBreakpoints: () => boolean,
  ) {
    const toggle = (activity: "running" | "playing", debugs: boolean) =>
      this.isBusyWith(activity)
        ? runner.pause()
        : runner.go(activity, debugs ? "debugged" : "plain");
    const actions = new Map([
      [this.run, () => toggle("running", hasBreakpoints())],
      [this.stop, () => runner.stop()],
      [this.back, () => runner.back()],
      [this.step, () => runner.go("stepping", "debugged")],
      [this.play, () => toggle("playing", true)],
      [this.profile, () => runner.go("running", "profiled")],
    ]);
    // A button that is disabled in earnest would lose the focus.
    for (const [button, action] of actions)
      button.onclick = () => button.getAttribute("aria-disabled") !== "true" && action();
    document.addEventListener("keydown", (event) => this.takeKey(event), { capture: true });
  }

  update(): void {
    const { kind, activity, progress, hasEnded } = this.runner;
    const isDebugging = kind === "debugged";
    const isClosed = !kind && !activity;
    const enable = (button: HTMLElement, isEnabled: boolean) =>
      button.setAttribute("aria-disabled", String(!isEnabled));
    enable(this.run, isClosed || isDebugging);
    enable(this.stop, !isClosed);
    enable(
      this.back,
      isDebugging && Boolean(progress?.debugger?.time || progress?.status === "faulted"),
    );
    enable(this.step, !kind || (isDebugging && !hasEnded));
    enable(this.play, isClosed || isDebugging);
    enable(this.profile, isClosed || (isDebugging && hasEnded));
    this.label(
      this.run,
      !isDebugging || hasEnded ? "Run" : this.isBusyWith("running") ? "Pause" : "Continue",
    );
    this.label(this.play, this.isBusyWith("playing") ? "Pause" : "Play");
    this.status.setAttribute(
      "aria-busy",
      String(activity !== undefined && progress?.status !== "waiting"),
    );
    this.status.dataset.status = progress?.status ?? "";
    this.status.textContent = describe(this.runner);
  }

  private label(button: HTMLElement, text: string): void {
    if (button.dataset.label !== text) button.dataset.label = button.textContent = text;
  }

  private isBusyWith(activity: string): boolean {
    return this.runner.activity === activity;
  }

  private takeKey(event: KeyboardEvent): void {
    const hasCommandKey = event.ctrlKey || event.metaKey;
    const button =
      event.key === "F8"
        ? event.shiftKey
          ? this.back
          : this.step
        : hasCommandKey && event.key === "Enter"
          ? this.run
          : hasCommandKey && event.key === "."
            ? this.stop
            : undefined;
    if (!button) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  }
}
