// Puts the page's parts together.
import { Console } from "./console";
import { byId, download } from "./dom";
import { type Draft, fromFragment, programOf, recall, store, toFragment } from "./draft";
import { SourceEditor } from "./editor/source";
import { RemoteEngine } from "./engine/remote";
import type { Count, Language, Moment, Progress } from "./engine/types";
import { Header } from "./header";
import { Inspector } from "./inspector";
import { MachinePanel } from "./machine/panel";
import { Runner } from "./runner";
import { Tabs } from "./tabs";
import { Toolbar } from "./toolbar";

const FIRST_EXAMPLE = "fizzbuzz.face";

/** An empty message takes the last one away. */
function notify(message: string, undo?: () => void): void {
  byId("notice-text", HTMLElement).textContent = message;
  byId("notice", HTMLElement).hidden = !message;
  Object.assign(byId("notice-undo", HTMLElement), { hidden: !undo, onclick: undo ?? null });
}

class Playground {
  private readonly input = byId("input-text", HTMLTextAreaElement);
  private readonly speed = byId("speed", HTMLSelectElement);
  private readonly machine = new MachinePanel(byId("machine", HTMLElement));
  private readonly console = new Console((bytes, isLast) => this.runner.answer(bytes, isLast));
  private readonly views = new Tabs(byId("views", HTMLElement), () => this.inspector.refresh());
  private readonly streams = new Tabs(byId("streams", HTMLElement), () => {});
  private readonly header: Header;
  private readonly editor: SourceEditor;
  private readonly inspector: Inspector;
  private readonly runner: Runner;
  private readonly toolbar: Toolbar;
  /** What the visitor last changed, which an example or a link only covers. */
  private own = recall();
  private isOpening = false;
  /** The open run is of an earlier source, so its offsets mean nothing. */
  private isRunStale = false;

  /** One engine answers questions about the source while the other runs it. */
  constructor(
    private readonly analyst: RemoteEngine,
    worker: RemoteEngine,
    languages: Language[],
  ) {
    this.header = new Header(languages, {
      onChange: () => this.programChanged(),
      onExample: (draft) => this.open(draft ?? this.own ?? this.draft),
      onConvert: (spelling, minifies, language) => this.convert(spelling, minifies, language),
    });
    this.editor = new SourceEditor(byId("source", HTMLElement), {
      onEdit: () => this.programChanged(),
      onCursor: () => this.cursorMoved(),
      onBreakpoints: () => this.breakpointsChanged(),
      explain: (offset) => analyst.call("explain", programOf(this.draft), offset),
    });
    this.inspector = new Inspector(analyst, this.editor, {
      program: () => programOf(this.draft),
      wantsBytecode: () => this.views.isShowing("bytecode"),
      onLanguage: (name) => this.header.showLanguage(name),
    });
    this.runner = new Runner(worker, {
      draft: () => this.draft,
      breakpoints: () => this.editor.breakpoints,
      speed: () => Number(this.speed.value),
      onStart: () => this.runStarted(),
      onProgress: (progress) => this.showProgress(progress),
      onStop: (counts) => this.runStopped(counts),
      onChange: () => this.toolbar.update(),
      onError: notify,
    });
    this.toolbar = new Toolbar(
      this.runner,
      () => this.editor.breakpoints.length > 0 || "hash-dump" in this.header.choices.options,
    );
    this.input.oninput = () => this.keep();
    byId("share", HTMLElement).onclick = () =>
      this.share().catch((error: Error) => notify(`No link: ${error.message}.`));
    byId("download", HTMLElement).onclick = () => this.download();
    byId("notice-close", HTMLElement).onclick = () => notify("");
    window.onhashchange = () => this.openLink();
  }

  async begin(): Promise<void> {
    if (this.own && !this.header.knows(this.own.language)) this.own = undefined;
    if (this.own) this.header.offerOwnProgram();
    this.open(this.own ?? this.header.example(FIRST_EXAMPLE));
    await this.openLink();
    this.toolbar.update();
  }

  // ---- The draft ----

  private get draft(): Draft {
    return { ...this.header.choices, source: this.editor.text, input: this.input.value };
  }

  /** What was stored stays so until the visitor changes something. */
  private open(draft: Draft): void {
    this.isOpening = true;
    this.header.choices = draft;
    this.input.value = draft.input;
    this.markInput();
    this.editor.text = draft.source;
    this.programChanged();
    this.console.clear();
    this.isOpening = false;
  }

  private replace(draft: Draft): void {
    this.open(draft);
    this.keep();
  }

  private keep(): void {
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
    this.markInput();
    this.own = this.draft;
    this.header.offerOwnProgram();
    notify(
      store(this.own) ? "" : "The browser won't store this program, so a reload would lose it.",
    );
  }

  private markInput(): void {
    this.streams.mark("input", this.input.value !== "");
  }

  private programChanged(): void {
    this.isRunStale = true;
    this.runner.forget();
    this.showHeat([]);
    this.inspector.programChanged();
    byId("examples", HTMLSelectElement).value = "";
    if (!this.isOpening) this.keep();
  }

  private breakpointsChanged(): void {
    this.runner.updateBreakpoints();
    if (this.runner.kind && this.runner.kind !== "debugged")
      notify("Breakpoints take effect at the next Run.");
  }

  private cursorMoved(): void {
    this.editor.showLinked(undefined);
    this.inspector.follow(undefined);
  }

  private async openLink(): Promise<void> {
    if (location.hash.length <= 1) return;
    const draft = await fromFragment(location.hash);
    const isSound = draft !== undefined && this.header.knows(draft.language);
    if (isSound) this.open(draft);
    notify(isSound ? "" : "This link is damaged or cut short, so its program can't be shown.");
  }

  private async share(): Promise<void> {
    history.replaceState(null, "", await toFragment(this.draft));
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied. It holds the program, its options and its input.");
    } catch {
      notify("The link is in the address bar. It holds the program, its options and its input.");
    }
  }

  private async download(): Promise<void> {
    const bytes = await this.analyst.call("save", programOf(this.draft));
    if (bytes.length > 0) download("program.bc", bytes);
    else notify("There is no bytecode while the source has errors.");
  }

  private async convert(spelling: number, minifies: boolean, language: string): Promise<void> {
    const before = this.draft;
    const { text, diagnostics } = await this.analyst.call(
      "convert",
      programOf(this.draft),
      spelling,
      minifies,
    );
    const error = diagnostics.find(({ severity }) => severity === "error");
    if (error || text === undefined) return notify(`It can't be converted: ${error?.message}.`);
    this.replace({ ...before, source: text, language, options: {} });
    notify("Converted.", () => this.replace(before));
  }

  // ---- The run ----

  private runStarted(): void {
    this.isRunStale = false;
    this.console.clear();
    this.showHeat([]);
    this.showMoment(undefined);
    this.inspector.showFault([]);
    this.streams.show("output");
    if (this.runner.kind !== "debugged") return;
    if (this.views.isShowing("commands")) this.views.show("machine");
    byId("source-panel", HTMLElement).scrollIntoView({ block: "nearest" });
  }

  private showProgress({ status, output, diagnostics, debugger: moment }: Progress): void {
    if (this.isRunStale) return;
    this.console.add(output, moment?.written);
    if (status !== "paused" || this.runner.activity !== "running") this.console.flush();
    if (status === "waiting") this.streams.show("output");
    this.console.isAsking = status === "waiting";
    if (moment) this.showMoment(moment);
    this.inspector.showFault(status === "faulted" ? diagnostics : []);
  }

  private runStopped(counts: Count[]): void {
    this.console.flush();
    this.console.isAsking = false;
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
  const response = await fetch(new URL("eso.wasm", import.meta.url));
  const code = await WebAssembly.compile(await response.arrayBuffer());
  const analyst = new RemoteEngine(code);
  await new Playground(analyst, new RemoteEngine(code), await analyst.call("languages")).begin();
  document.body.removeAttribute("aria-busy");
  await new RemoteEngine(code).warmUpAndClose();
}

main().catch((error: Error) =>
  notify(`The playground can't start in this browser: ${error.message}`),
);
