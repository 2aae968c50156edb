// eso in WebAssembly, with JavaScript's types. It holds at most one run.
import load, { type Wasm } from "eso-wasm";
import { OutputQueue } from "./output";
import { EncodedText, join } from "./text";
import {
  type Analysis,
  type Attempt,
  type Compiled,
  type Conversion,
  type Count,
  type Editing,
  type Explanation,
  type Language,
  LIMITS,
  type Listing,
  type Location,
  MOVES,
  type Move,
  NOTE_KINDS,
  type Program,
  type Progress,
  type Range,
  RUN_KINDS,
  type RunSettings,
  type Survey,
  type Unpacked,
  WORDS_IN_NOTE,
} from "./types";

const ANSWER_STREAM = 0;
const READ_END = 0;
const READ_LATER = -1;
const ALL_STOPS = 0;
const NO_NOTES = 0;
const USUAL_DIAGNOSTICS = 8;
const STRUCTURE = (["pair", "label", "variable", "function"] as const).reduce(
  (kinds, kind) => kinds | (1 << NOTE_KINDS.indexOf(kind)),
  0,
);
const WARM_UP: RunSettings = {
  kind: "plain",
  arguments: [],
  limits: { memory: 1 << 26 },
  outputKept: 0,
};
const WARM_UP_MILLISECONDS = 10;

export class Engine {
  private readonly bridge: number;
  private text = new EncodedText("");
  private answer: Uint8Array[] = [];

  private input: Uint8Array = new Uint8Array();
  private hasInputEnded = false;
  private output = new OutputQueue(0);

  static async open(code: WebAssembly.Module): Promise<Engine> {
    return new Engine(
      await load({
        instantiateWasm: (imports, receive) => WebAssembly.instantiate(code, imports).then(receive),
      }),
    );
  }

  private constructor(private readonly wasm: Wasm) {
    this.bridge = wasm._bridge_open(
      wasm.addFunction((_user, address, size) => this.read(address, size), "iiiii"),
      wasm.addFunction(
        (_user, stream, address, size) => this.write(stream, address, size),
        "iiiii",
      ),
    );
  }

  // ---- The source ----

  languages(): Language[] {
    this.wasm._bridge_languages(this.bridge);
    return this.takeJson();
  }

  check(program: Program, mostDiagnostics = USUAL_DIAGNOSTICS): Compiled {
    this.wasm._bridge_check(this.load(program), mostDiagnostics);
    return this.takeJson();
  }

  survey(program: Program, wanted = STRUCTURE): Survey {
    this.wasm._bridge_survey(this.load(program), wanted);
    const answer = this.takeBytes();
    const end = answer.length - this.text.bytes.length;
    if (end < 0) throw new Error("out of memory");
    const isOffset = (index: number) =>
      index % WORDS_IN_NOTE > 0 && index % WORDS_IN_NOTE < WORDS_IN_NOTE - 1;
    const notes = new Uint32Array(answer.buffer, 0, end / Uint32Array.BYTES_PER_ELEMENT).map(
      (word, index) => (isOffset(index) ? this.text.toUnits(word) : word),
    );
    return { notes, styles: this.text.spread(answer.slice(end)) };
  }

  analyze(program: Program): Analysis {
    return { styles: this.survey(program, NO_NOTES).styles, ...this.check(program) };
  }

  hint(program: Program, { from, to }: Range): Explanation[] {
    this.wasm._bridge_hint(this.load(program), this.text.toBytes(from), this.text.toBytes(to));
    return this.takeJson();
  }

  rename(program: Program, offset: number, name: string): Editing {
    this.wasm._bridge_rename(
      this.load(program),
      this.text.toBytes(offset),
      this.copyStrings([name]),
    );
    return this.takeJson();
  }

  format(program: Program, indent: number, usesTabs: boolean): Editing {
    this.wasm._bridge_format(this.load(program), indent, Number(usesTabs));
    return this.takeJson();
  }

  /** The text is empty for a comment. With `partsRuns` it is about what one step does. */
  explain(program: Program, offset: number, partsRuns: boolean): Explanation {
    this.wasm._bridge_explain(this.load(program), this.text.toBytes(offset), Number(partsRuns));
    return this.takeJson();
  }

  list(program: Program): Listing {
    this.wasm._bridge_list(this.load(program));
    return this.takeJson();
  }

  /** The result is empty if the program is refused. */
  save(program: Program): Uint8Array<ArrayBuffer> {
    this.wasm._bridge_save(this.load(program));
    return this.takeBytes();
  }

  unpack(file: Uint8Array, name: string): Unpacked {
    this.wasm._bridge_unpack(this.load({ source: file, name, options: {} }));
    const answer = this.takeBytes();
    const end = answer.indexOf("\n".charCodeAt(0));
    const json = new TextDecoder().decode(answer.subarray(0, end));
    return { ...JSON.parse(json), source: answer.subarray(end + 1) };
  }

  /** A #! line with the options, and those that the source has already. Empty if one is wrong. */
  describeOptions(program: Program): string {
    this.wasm._bridge_describe_options(this.load(program));
    return new TextDecoder().decode(this.takeBytes());
  }

  /** `spelling` is an index among the language's, or -1 for the source's own. */
  convert(program: Program, spelling: number, minifies: boolean): Conversion {
    this.wasm._bridge_convert(this.load(program), spelling, Number(minifies));
    return this.takeJson();
  }

  // ---- The run ----

  start(program: Program, settings: RunSettings): Progress {
    this.input = new Uint8Array();
    this.hasInputEnded = false;
    this.output = new OutputQueue(settings.outputKept ?? Infinity);
    for (const [index, name] of LIMITS.entries())
      this.wasm._bridge_limit(this.bridge, index, settings.limits[name] ?? Infinity);
    this.wasm._bridge_start(
      this.load(program),
      RUN_KINDS.indexOf(settings.kind),
      this.copyStrings(settings.arguments),
      settings.arguments.length,
      settings.stress ?? 0,
    );
    return this.takeProgress();
  }

  feed(bytes: Uint8Array, isLast: boolean): void {
    this.input = join([this.input, bytes]);
    this.hasInputEnded ||= isLast;
  }

  run(milliseconds: number): Progress {
    this.wasm._bridge_run(this.bridge, milliseconds);
    return this.takeProgress();
  }

  /** The count is for "back" and "in". With 0 milliseconds it takes all the time that it needs. */
  move(move: Move, count: number, milliseconds: number): Progress {
    this.wasm._bridge_move(this.bridge, MOVES.indexOf(move), count, milliseconds);
    return this.takeProgress();
  }

  backtrace(): (Location & { depth: number })[] {
    this.wasm._bridge_backtrace(this.bridge);
    return this.takeJson();
  }

  /** The column 0 means the whole line. */
  addBreakpoint(
    { line, column }: Location,
    condition: string,
  ): Attempt<Location & { stop: number }> {
    this.wasm._bridge_break(this.bridge, line, column, this.copyStrings([condition]));
    return this.takeJson();
  }

  addWatch(place: string): Attempt<{ stop: number }> {
    this.wasm._bridge_watch(this.bridge, this.copyStrings([place]));
    return this.takeJson();
  }

  deleteStop(stop: number): void {
    this.wasm._bridge_delete(this.bridge, stop);
  }

  /** In place of all stops. */
  setBreakpoints(lines: number[]): void {
    this.deleteStop(ALL_STOPS);
    for (const line of lines) this.addBreakpoint({ line, column: 0 }, "");
  }

  /** Sets the place first, if there is a value. */
  evaluate(place: string, value?: string): Attempt<{ text: string }> {
    const newValue = value === undefined ? 0 : this.copyStrings([value]);
    this.wasm._bridge_evaluate(this.bridge, this.copyStrings([place]), newValue);
    return this.takeJson();
  }

  readMemory(
    place: string,
    offset: number,
    count: number,
  ): Attempt<{ address: number; bytes: number[] }> {
    this.wasm._bridge_read(this.bridge, this.copyStrings([place]), offset, count);
    return this.takeJson();
  }

  stop(): Count[] {
    this.wasm._bridge_stop(this.bridge);
    return this.takeJson();
  }

  /**
   * A browser compiles eso as it is used, which would be most of a short first run. All workers
   * share what it compiles, so one that is otherwise idle can run some programs for the others.
   */
  warmUp(programs: readonly { name: string; source: string }[]): void {
    for (const { name, source } of [...programs, ...programs]) {
      const { status } = this.start({ name, source, options: {} }, WARM_UP);
      if (status === "paused") this.run(WARM_UP_MILLISECONDS);
    }
    this.stop();
  }

  // ---- Crossing over ----

  private copy(bytes: Uint8Array): number {
    const address = this.wasm._malloc(bytes.length + 1);
    if (!address) throw new Error("out of memory");
    this.wasm.HEAPU8.set(bytes, address);
    this.wasm.HEAPU8[address + bytes.length] = 0;
    return address;
  }

  private copyStrings(strings: string[]): number {
    return this.copy(
      new TextEncoder().encode(strings.map((text) => `${text.replaceAll("\0", "")}\0`).join("")),
    );
  }

  /** Returns the bridge. */
  private load(program: Program): number {
    this.text = new EncodedText(program.source);
    const { bytes } = this.text;
    const settings = this.copyStrings(Object.entries(program.options).flat());
    this.wasm._bridge_load(
      this.bridge,
      this.copy(bytes),
      bytes.length,
      this.copyStrings([program.name]),
      settings,
    );
    return this.bridge;
  }

  private read(address: number, size: number): number {
    const bytes = this.input.subarray(0, size);
    this.wasm.HEAPU8.set(bytes, address);
    this.input = this.input.subarray(bytes.length);
    return bytes.length || (this.hasInputEnded ? READ_END : READ_LATER);
  }

  private write(stream: number, address: number, size: number): number {
    const bytes = this.wasm.HEAPU8.subarray(address, address + size);
    if (stream === ANSWER_STREAM) this.answer.push(bytes.slice());
    else this.output.add(stream, bytes);
    return Number(true);
  }

  private takeBytes(): Uint8Array<ArrayBuffer> {
    return join(this.answer.splice(0));
  }

  private takeJson<Answer>(): Answer {
    if (this.answer.length === 0) throw new Error("out of memory");
    return this.inUnits(JSON.parse(new TextDecoder().decode(this.takeBytes())));
  }

  /** Changes each range in it. A reviver would take ten times as long as parsing. */
  private inUnits<Value>(value: Value): Value {
    if (typeof value !== "object" || value === null) return value;
    if ("from" in value && "to" in value) {
      value.from = this.text.toUnits(Number(value.from));
      value.to = this.text.toUnits(Number(value.to));
    } else {
      for (const part of Object.values(value)) this.inUnits(part);
    }
    return value;
  }

  private takeProgress(): Progress {
    return { ...this.takeJson<Progress>(), output: this.output.take() };
  }
}
