// The visitor's programs, in the browser's storage. Each has a key of its own, so that two tabs
// never write over each other's.
import { checked, type Draft, isSameDraft } from "./draft";

export interface Entry {
  /** Absent for an example or a link that has not been changed. */
  id?: string;
  name: string;
  draft: Draft;
  /** The numbers of their lines. */
  breakpoints: number[];
  /** When it was last stored. */
  time: number;
}

const PREFIX = "eso-program:";
/** What a tab shows. Another may have changed or deleted that program since. */
const TAB_KEY = "eso-tab";
/** The one draft of release 1.0, for the tab and for the browser. */
const DRAFT_KEY = "eso-draft";

export function newEntry(name: string, draft: Draft): Entry {
  return { name, draft, breakpoints: [], time: 0 };
}

/** A browser may refuse its storage altogether, and anything may be in it. */
function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function read(storage: () => Storage, key: string): Entry | undefined {
  return attempt(() => {
    const { id, name, draft, breakpoints, time }: Entry = JSON.parse(storage().getItem(key) ?? "");
    return { id, name: String(name), draft: checked(draft), breakpoints: [...breakpoints], time };
  });
}

export class Library {
  /** Those that the browser has refused last only as long as the page. */
  private readonly refused = new Map<string, Entry>();

  get hasRefused(): boolean {
    return this.refused.size > 0;
  }

  /** The latest first. */
  list(): Entry[] {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    const stored = keys.flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
    return [...new Set([...this.refused.keys(), ...stored])]
      .flatMap((id) => this.get(id) ?? [])
      .sort((one, other) => other.time - one.time);
  }

  get(id: string): Entry | undefined {
    return this.refused.get(id) ?? read(() => localStorage, PREFIX + id);
  }

  find(draft: Draft): Entry | undefined {
    return this.list().find((entry) => isSameDraft(entry.draft, draft));
  }

  /** One that is new, or that another tab has changed meanwhile, gets an id and a free name. */
  put(entry: Entry): void {
    const stored = entry.id && read(() => localStorage, PREFIX + entry.id);
    if (!entry.id || (stored && stored.time !== entry.time)) {
      entry.id = Date.now().toString(36) + Math.random().toString(36).slice(2);
      entry.name = this.freeName(entry.name);
    }
    const { id } = entry;
    const time = Math.max(Date.now(), entry.time + 1);
    this.refused.set(id, entry);
    attempt(() => {
      localStorage.setItem(PREFIX + id, JSON.stringify({ ...entry, time }));
      entry.time = time;
      this.refused.delete(id);
    });
  }

  remove(id: string): void {
    this.refused.delete(id);
    attempt(() => localStorage.removeItem(PREFIX + id));
  }

  rememberForTab(entry: Entry): void {
    attempt(() => {
      sessionStorage.removeItem(TAB_KEY);
      sessionStorage.setItem(TAB_KEY, JSON.stringify(entry));
    });
  }

  /** What this tab has last shown, or for a new one the latest program. */
  recall(): Entry | undefined {
    this.takeOverDraft(() => localStorage);
    return (
      this.takeOverDraft(() => sessionStorage) ??
      read(() => sessionStorage, TAB_KEY) ??
      this.list()[0]
    );
  }

  private takeOverDraft(storage: () => Storage): Entry | undefined {
    const draft = attempt(() => checked(JSON.parse(storage().getItem(DRAFT_KEY) ?? "")));
    if (!draft) return undefined;
    const entry = this.find(draft) ?? newEntry("program", draft);
    if (!entry.id) this.put(entry);
    if (!this.hasRefused) storage().removeItem(DRAFT_KEY);
    return entry;
  }

  private freeName(name: string): string {
    const taken = new Set(this.list().map((entry) => entry.name));
    const stem = name.replace(/ \d+$/, "");
    for (let number = 2; taken.has(name); number++) name = `${stem} ${number}`;
    return name;
  }
}
