// Puts the page's parts together.

import type { Count, Language, Moment, Progress } from "esovm/engine";
import { compileEngine, RemoteEngine } from "esovm/engine";
import { byId } from "./dom";
import { SourceEditor } from "./editor/source";
import { setUpFileMenu } from "./file_menu";
import { Inspector } from "./inspector";
import { Keyboard } from "./keyboard";
import { MachinePanel } from "./machine/panel";
import { notify } from "./notice";
import { bringIntoView, setUpPanes } from "./panes";
import { Runner } from "./runner";
import { Screen } from "./screen";
import { Tabs } from "./tabs";
import { Toolbar } from "./toolbar";
import { Workbench } from "./workbench";

class Playground {
  private readonly speed = byId("speed", HTMLSelectElement);
  private readonly machine = new MachinePanel(byId("machine", HTMLElement));
  private readonly screen = new Screen();
  private readonly keyboard = new Keyboard(this.screen, {
    onInput: (bytes, isLast) => this.runner.answer(bytes, isLast),
    onInterrupt: () => this.runner.stop(),
  });
  private readonly views = new Tabs(byId("views", HTMLElement), () => this.inspector.refresh());
  private readonly streams = new Tabs(byId("streams", HTMLElement), () => {});
  private readonly editor: SourceEditor;
  private readonly bench: Workbench;
  private readonly inspector: Inspector;
  private readonly runner: Runner;
  private readonly toolbar: Toolbar;
  /** The open run is of an earlier source, so its offsets mean nothing. */
  private isRunStale = false;
  /** The notice is about the open run, and goes with it. */
  private hasRunNotice = false;

  /** One engine answers questions about the source while the other runs it. */
  constructor(
    private readonly analyst: RemoteEngine,
    worker: RemoteEngine,
    languages: Language[],
  ) {
    this.editor = new SourceEditor(byId("source", HTMLElement), {
      onEdit: () => this.bench.changed(),
      onCursor: () => this.cursorMoved(),
      onBreakpoints: () => void this.breakpointsChanged(),
      explain: (offset) => analyst.call("explain", this.bench.program, offset, false),
    });
    this.bench = new Workbench(analyst, this.editor, languages, {
      onOpen: () => this.programOpened(),
      onChange: () => this.programChanged(),
      onInput: (isFromFile) => this.inputChanged(isFromFile),
    });
    this.inspector = new Inspector(analyst, this.editor, {
      program: () => this.bench.program,
      wantsBytecode: () => this.views.isShowing("bytecode"),
      onLanguage: (name) => this.bench.header.showLanguage(name),
    });
    this.runner = new Runner(worker, {
      draft: () => this.bench.draft,
      program: () => this.bench.program,
      breakpoints: () => this.editor.breakpoints,
      breakpointLines: () => this.editor.breakpointLines,
      speed: () => Number(this.speed.value),
      onStart: () => this.runStarted(),
      onProgress: (progress) => this.showProgress(progress),
      onStop: (counts) => this.runStopped(counts),
      onChange: () => this.toolbar.update(),
      onError: notify,
    });
    this.toolbar = new Toolbar(
      this.runner,
      () => this.editor.breakpoints.length > 0 || "hash-dump" in this.bench.header.flags,
    );
    setUpFileMenu(this.bench);
    setUpPanes();
  }

  async begin(): Promise<void> {
    await this.bench.begin();
    this.toolbar.update();
  }

  // ---- The program ----

  private programOpened(): void {
    this.programChanged();
    this.showMoment(undefined);
    this.screen.clear();
    this.streams.mark("input", !this.bench.input.isEmpty);
  }

  private programChanged(): void {
    this.isRunStale = true;
    this.hasRunNotice = false;
    this.runner.forget();
    this.showHeat([]);
    this.inspector.programChanged();
  }

  private inputChanged(isFromFile: boolean): void {
    this.streams.mark("input", !this.bench.input.isEmpty);
    this.showHeat([]);
    if (isFromFile) this.streams.show("input");
    else if (this.runner.kind) this.notifyOfRun("The new input counts from the next Run.");
  }

  private async breakpointsChanged(): Promise<void> {
    this.bench.breakpointsChanged();
    this.runner.updateBreakpoints();
    if (this.runner.kind && this.runner.kind !== "debugged")
      this.notifyOfRun("Breakpoints take effect at the next Run.");
    const { program } = this.bench;
    const { styles } = await this.analyst.call("analyze", program);
    const end = styles.findLastIndex((style) => style > 0);
    if (program.source === this.editor.text && this.editor.dropBreakpointsAfter(end))
      notify("There is no command on that line or after it, so nothing could stop there.");
  }

  private cursorMoved(): void {
    this.editor.showLinked(undefined);
    this.inspector.follow(undefined);
  }

  // ---- The run ----

  private notifyOfRun(message: string): void {
    notify(message);
    this.hasRunNotice = true;
  }

  private runStarted(): void {
    const { keys } = this.bench.draft;
    this.isRunStale = false;
    notify("");
    this.screen.clear();
    this.keyboard.listen(!this.bench.input.isEmpty ? "prepared" : keys ? "keys" : "lines");
    this.showHeat([]);
    this.showMoment(undefined);
    this.inspector.showFault([]);
    this.streams.show("output");
    const isDebugged = this.runner.kind === "debugged";
    if (isDebugged && this.views.isShowing("commands")) this.views.show("machine");
    bringIntoView(isDebugged ? "source-panel" : "stream-panel");
  }

  private async showProgress(progress: Progress): Promise<void> {
    const { status, output, diagnostics, debugger: moment } = progress;
    if (this.isRunStale) return;
    if (moment) this.showMoment(moment);
    this.inspector.showFault(status === "faulted" ? diagnostics : []);
    if (status === "faulted" || status === "refused") bringIntoView("source-panel");
    // Whoever is editing the Input tab stays there.
    if (status === "waiting" && !document.activeElement?.closest("#input")) {
      this.streams.show("output");
      this.keyboard.focus();
    }
    await this.screen.add(output, moment?.written);
  }

  private runStopped(counts: Count[]): void {
    if (this.hasRunNotice) notify("");
    this.hasRunNotice = false;
    this.keyboard.listen("closed");
    this.showMoment(undefined);
    if (!this.isRunStale) this.showHeat(counts);
  }

  private showMoment(moment: Moment | undefined): void {
    document.body.classList.toggle("debugging", moment !== undefined);
    this.machine.show(moment);
    this.editor.showRunning(moment?.command);
    this.inspector.follow(moment?.command);
  }

  private showHeat(counts: Count[]): void {
    this.editor.showHeat(counts);
    const most = counts.reduce((highest, { count }) => Math.max(highest, count), 0);
    byId("heat-scale", HTMLElement).hidden = most === 0;
    byId("heat-most", HTMLElement).textContent = `${most.toLocaleString("en")}×`;
  }
}

async function main(): Promise<void> {
  const code = await compileEngine();
  const analyst = new RemoteEngine(code);
  await new Playground(analyst, new RemoteEngine(code), await analyst.call("languages")).begin();
  document.body.removeAttribute("aria-busy");
  const spare = new RemoteEngine(code);
  await spare.call("warmUp", EXAMPLES).catch(() => undefined);
  spare.close();
}

main().catch((error: Error) => notify(`The playground can't start: ${error.message}.`));
