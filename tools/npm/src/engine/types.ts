// What the engine takes and gives. Offsets count UTF-16 code units, as the editor's do.

export interface Range {
  from: number;
  to: number;
}

export interface Program {
  source: string | Uint8Array;
  /** For messages. Without the option `lang`, its extension gives the language. */
  name: string;
  /** esoc's long options. A flag has the value "". */
  options: Record<string, string>;
}

/** A flag may be true or false there. */
export function optionsFrom(
  options: Record<string, string | number | boolean> = {},
): Program["options"] {
  const given = Object.entries(options)
    .filter(([, value]) => value !== false && value !== undefined)
    .map(([option, value]) => [option, value === true ? "" : String(value)]);
  return Object.fromEntries(given);
}

export interface Option {
  name: string;
  standard: string;
  isFlag: boolean;
  choices: string[];
}

export interface Language {
  name: string;
  extensions: string[];
  card: string;
  takesArguments: boolean;
  options: Option[];
  /** What it can be converted to. */
  spellings: { name: string; language: string }[];
}

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  code: string;
  message: string;
  file: string;
  /** 0 if no place is to blame. */
  line: number;
  /** In characters. */
  column: number;
  /** Of the place just after the text that is meant. */
  end_line: number;
  end_column: number;
  /** What to put in place of that text. */
  replacement?: string;
}

/** As the first line of esovm's message. */
export function describe({ file, line, column, severity, message }: Diagnostic): string {
  return `${line ? `${file}:${line}:${column}: ` : ""}${severity}: ${message}`;
}

export interface Compiled {
  /** Absent if the program is refused. */
  language?: string;
  diagnostics: Diagnostic[];
}

/** In the order of compiler/legend.h. */
export const STYLES = [
  "comment",
  "command",
  "pointer",
  "control",
  "stream",
  "operand",
  "data",
] as const;

export type Analysis = Compiled & Pick<Survey, "styles">;

export interface Explanation extends Range {
  text: string;
}

/** In the order of compiler/legend.h, which says what they mean. */
export const NOTE_KINDS = ["command", "pair", "hint", "label", "variable", "function"] as const;
export const WORDS_IN_NOTE = 6;

export interface Note {
  kind: (typeof NOTE_KINDS)[number];
  range: Range;
  other: Range;
  number: number;
}

export interface Survey {
  /** An index in STYLES for each offset. */
  styles: Uint8Array;
  /** Of brackets and names. They are packed, since there may be a million. */
  notes: Uint32Array;
}

export function readNotes(words: Uint32Array): Note[] {
  return Array.from({ length: words.length / WORDS_IN_NOTE }, (_, index) => {
    const word = (number: number) => words[index * WORDS_IN_NOTE + number] ?? 0;
    return {
      kind: NOTE_KINDS[word(0)] ?? "command",
      range: { from: word(1), to: word(2) },
      other: { from: word(3), to: word(4) },
      number: word(5),
    };
  });
}

export interface Editing {
  refusal?: string;
  edits: (Range & { text: string })[];
}

export interface Listing extends Compiled {
  /** A heading, and then a line for each of the ranges. */
  text?: string;
  ranges?: Range[];
}

/** What a bytecode file was compiled from. For another file there is nothing. */
export interface Unpacked extends Compiled {
  options?: Record<string, string>;
  source: Uint8Array;
}

export interface Conversion extends Compiled {
  /** It needs no options. */
  text?: string;
}

// ---- Running ----

/** In the order of bridge/bridge.h. */
export const RUN_KINDS = ["plain", "recorded", "profiled", "debugged"] as const;
export type RunKind = (typeof RUN_KINDS)[number];

/** In the order of eso_limit. */
export const LIMITS = ["memory", "steps", "microseconds", "output"] as const;

/** In milliseconds. V8 swaps in its better code only between calls, so the first are short. */
export function nextSlice(last = 1): number {
  return Math.min(2 * last, 32);
}

export interface RunSettings {
  kind: RunKind;
  arguments: string[];
  limits: Partial<Record<(typeof LIMITS)[number], number>>;
  /** Of a slice's output, only about this many of the last bytes are kept. */
  outputKept?: number;
  stress?: number;
}

export interface Output {
  /** 1 or 2. */
  stream: number;
  bytes: Uint8Array;
  /** How many bytes the program had written to both streams before these. */
  start: number;
}

export interface Progress {
  status: "refused" | "paused" | "waiting" | "ended" | "faulted";
  exitStatus: number;
  diagnostics: Diagnostic[];
  output: Output[];
  debugger?: Moment;
  /** Once a recorded run is over. */
  report?: Report;
}

/** What `esovm --report` writes. */
export interface Report {
  /** "finished", "rejected", or the code of the error, such as "fault" or "time-limit". */
  verdict: string;
  /** The one that esovm would exit with. */
  status: number;
  steps: number;
  seconds: number;
  peak_memory: number;
  output_bytes: number;
  diagnostics: Diagnostic[];
}

export interface Command extends Range {
  /** The variables that it gives another block. One that is resized stays the same block. */
  replaces: string[];
  /** Its text, if the program has changed that. */
  rewritten?: string;
}

export interface Moment {
  /** How many commands have run. */
  time: number;
  /** How many bytes they have written. */
  written: number;
  isAtBreakpoint: boolean;
  /** The number of that breakpoint or watch. */
  stop?: number;
  /** The move has run out of time, or waits for input. */
  isUnfinished: boolean;
  command?: Command;
  machine?: Tape | Registers | Blocks;
}

/** In the order of bridge/bridge.h. */
export const MOVES = ["restart", "back", "reverse", "in", "on", "over", "out", "resume"] as const;
export type Move = (typeof MOVES)[number];

/** Both count from 1, and the column in characters. */
export interface Location {
  line: number;
  column: number;
}

export type Attempt<Result> = Result | { problem: string };

export interface Count extends Range {
  count: number;
}

// ---- The machine ----

export interface Tape {
  view: "tape";
  head: number;
  first: number;
  cells: string[];
}

export interface Register {
  name: string;
  value: string;
}

export interface Registers {
  view: "registers";
  registers: Register[];
  /** The value of each is an index in `registers`. */
  selections: Register[];
  pointers: Register[];
  settings: Register[];
  variables: Register[];
  depth: number;
  /** From the top down. */
  stack: string[];
  pointer: number;
  memory: { address: number; bytes: number[] }[];
  /** How many more rows are in use. */
  hiddenRows: number;
}

export interface Pointer {
  name: string;
  position: number;
  origin: number;
}

export interface Block {
  name: string;
  isOnHeap: boolean;
  size: number;
  references: number;
  pointers: Pointer[];
  elementSize: number;
  elements: { offset: number; value: string }[];
}

export interface Blocks {
  view: "blocks";
  mode: string;
  blocks: Block[];
}
