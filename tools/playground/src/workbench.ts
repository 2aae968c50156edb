// The program at hand, and the ways in which one is opened, kept and passed on. Opening never
// replaces a program: what is opened becomes another.

import type { Language, Program, RemoteEngine } from "esovm/engine";
import { byId, download } from "./dom";
import {
  type Draft,
  emptyDraft,
  fromFragment,
  isSameDraft,
  LONGEST_LINK,
  toFragment,
} from "./draft";
import type { SourceEditor } from "./editor/source";
import { bytesOf, draftFrom, inputFrom, stemOf, withOptions } from "./files";
import { Header } from "./header";
import { InputPanel } from "./input";
import { type Entry, Library, newEntry } from "./library";
import { notify } from "./notice";

const FIRST_EXAMPLE = "fizzbuzz.face";

export interface WorkbenchHost {
  onOpen(): void;
  /** The source, the language or an option has changed. */
  onChange(): void;
  onInput(isFromFile: boolean): void;
}

export class Workbench {
  readonly header: Header;
  readonly input = new InputPanel(() => this.inputChanged(false));
  private readonly library = new Library();
  private entry: Entry;
  /** Counts what the visitor has changed or opened, which makes a slow answer out of date. */
  private version = 0;

  constructor(
    private readonly engine: RemoteEngine,
    private readonly editor: SourceEditor,
    private readonly languages: Language[],
    private readonly host: WorkbenchHost,
  ) {
    this.header = new Header(languages, {
      onChange: () => this.changed(),
      onName: () => this.keep(),
      onProgram: (id) => this.open(this.library.get(id) ?? this.entry),
      onExample: (name) => this.open(this.example(name)),
      onConvert: (spelling, minifies) => void this.convert(spelling, minifies),
    });
    this.entry = this.example(FIRST_EXAMPLE);
    window.onhashchange = () => this.openLink();
    window.onstorage = () => this.showPrograms();
  }

  async begin(): Promise<void> {
    const recalled = this.library.recall();
    this.show(recalled && this.knows(recalled.draft) ? recalled : this.entry);
    await this.openLink();
  }

  get draft(): Draft {
    return { ...this.header.choices, source: this.editor.text, ...this.input.value };
  }

  get program(): Program & { source: string } {
    return { source: this.editor.text, name: "program", options: this.header.flags };
  }

  // ---- Keeping ----

  changed(): void {
    this.keep();
    this.host.onChange();
  }

  breakpointsChanged(): void {
    this.entry.breakpoints = this.editor.breakpointLines;
    this.store(this.entry.id !== undefined);
  }

  private inputChanged(isFromFile: boolean): void {
    this.keep();
    this.host.onInput(isFromFile);
  }

  private keep(): void {
    this.leave();
    const { draft, editor, header } = this;
    Object.assign(this.entry, { name: header.name, draft, breakpoints: editor.breakpointLines });
    this.store(true);
  }

  private store(isOwn: boolean): void {
    const { id } = this.entry;
    if (isOwn) this.library.put(this.entry);
    this.library.rememberForTab(this.entry);
    if (id !== this.entry.id) this.showPrograms();
    else this.header.showName(this.entry);
    const { hasRefused } = this.library;
    byId("unsaved", HTMLElement).hidden = !hasRefused;
    window.onbeforeunload = hasRefused ? (event) => event.preventDefault() : null;
  }

  private showPrograms(): void {
    this.header.showPrograms(this.library.list(), this.entry);
  }

  /** What was said of the program as it was, and its link, no longer hold. */
  private leave(): void {
    this.version++;
    notify("");
    if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  }

  // ---- Opening ----

  private knows({ language }: Draft): boolean {
    return this.languages.some(({ name }) => name === language);
  }

  private example(name: string): Entry {
    return newEntry(name, this.header.example(name));
  }

  private show(entry: Entry): void {
    const last = this.entry.id;
    this.version++;
    this.entry = entry;
    this.header.choices = entry.draft;
    this.input.value = entry.draft;
    this.editor.open(entry.draft.source, entry.breakpoints, { last, next: entry.id });
    this.showPrograms();
    this.store(false);
    this.host.onOpen();
  }

  private open(entry: Entry): void {
    this.leave();
    this.show(entry);
  }

  private add(name: string, draft: Draft): Entry {
    const entry = newEntry(name, draft);
    this.library.put(entry);
    this.open(entry);
    return entry;
  }

  create(): void {
    this.add("program", emptyDraft(this.draft.language));
    this.editor.focus();
  }

  delete(): void {
    const { entry } = this;
    if (!entry.id) {
      notify("This is not one of your programs, so there is nothing to delete.");
      return;
    }
    this.library.remove(entry.id);
    this.open(this.library.list()[0] ?? this.example(FIRST_EXAMPLE));
    notify(`“${entry.name}” is deleted.`, () => {
      this.library.put(entry);
      this.open(entry);
    });
  }

  private async openLink(): Promise<void> {
    const { hash } = location;
    if (hash.length <= 1) return;
    const draft = await fromFragment(hash);
    if (hash !== location.hash) return;
    if (!draft || !this.knows(draft)) {
      this.leave();
      return notify("This link is damaged or cut short, so its program can't be shown.");
    }
    notify("");
    if (isSameDraft(draft, this.draft)) return;
    this.show(this.library.find(draft) ?? newEntry("from a link", draft));
  }

  /** Programs come first, so that a file that comes with one is its input. */
  async openFiles(files: File[], areInput: boolean): Promise<void> {
    const inputs: [string, Uint8Array][] = [];
    const troubles: string[] = [];
    for (const file of files) {
      try {
        const bytes = await bytesOf(file);
        const draft = !areInput && (await draftFrom(file.name, bytes, this.engine, this.languages));
        const known = draft && this.library.find(draft);
        if (known) this.open(known);
        else if (draft) this.add(file.name, draft);
        else inputs.push([file.name, bytes]);
      } catch (error) {
        troubles.push(`${file.name} can't be opened: ${(error as Error).message}.`);
      }
    }
    if (inputs[0]) this.takeInput(...inputs[0]);
    if (inputs[1]) troubles.push(`Only ${inputs[0]?.[0]} is taken as the input.`);
    if (troubles.length > 0) notify(troubles.join(" "));
  }

  private takeInput(name: string, bytes: Uint8Array): void {
    const before = this.input.value;
    this.input.value = inputFrom(name, bytes);
    this.inputChanged(true);
    notify(`${name} is now the input.`, () => {
      this.input.value = before;
      this.inputChanged(true);
    });
  }

  private async convert(spelling: number, minifies: boolean): Promise<void> {
    const { entry, draft, version } = this;
    const { text, diagnostics } = await this.engine.call(
      "convert",
      this.program,
      spelling,
      minifies,
    );
    if (version !== this.version) return;
    const error = diagnostics.find(({ severity }) => severity === "error");
    const to = this.languages.flatMap(({ spellings }) => spellings)[spelling];
    if (error || text === undefined || !to)
      return notify(`It can't be converted: ${error?.message}.`);
    const name = `${stemOf(entry.name)}, ${minifies ? "minified" : to.name}`;
    const made = this.add(name, { ...draft, source: text, language: to.language, options: {} });
    notify(`Converted, as a new program. “${entry.name}” is unchanged.`, () => {
      this.library.remove(made.id ?? "");
      this.open(entry);
    });
  }

  // ---- Passing on ----

  async share(): Promise<void> {
    const { version } = this;
    const fragment = await toFragment(this.draft);
    if (version !== this.version) return;
    const link = fragment && new URL(fragment, location.href).href;
    if (!link || link.length > LONGEST_LINK)
      return notify("This is too long for a link that browsers open. Save it as a file instead.");
    history.replaceState(null, "", link);
    const contents = "It holds the program, its options and its input.";
    try {
      await navigator.clipboard.writeText(link);
      notify(`The link is copied. ${contents}`);
    } catch {
      notify(`The link is in the address bar. ${contents}`);
    }
  }

  async save(): Promise<void> {
    const { draft, entry } = this;
    const own = this.languages.find(({ name }) => name === draft.language)?.extensions[0];
    const shared = this.languages.find(({ name }) => draft.language.startsWith(name))
      ?.extensions[0];
    try {
      const text = await withOptions(
        this.program,
        own !== undefined,
        draft.keys ?? false,
        this.engine,
      );
      download(`${stemOf(entry.name)}.${own ?? shared}`, new TextEncoder().encode(text));
    } catch (error) {
      notify(`It can't be saved: ${(error as Error).message}.`);
    }
  }

  async saveBytecode(): Promise<void> {
    const name = `${stemOf(this.entry.name)}.bc`;
    const bytes = await this.engine.call("save", this.program);
    if (bytes.length > 0) download(name, bytes);
    else notify("There is no bytecode while the source has errors.");
  }
}
