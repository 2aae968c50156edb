// eso in WebAssembly, with JavaScript's types. It holds at most one run.
import load, { type Wasm } from "eso-wasm";
import { OutputQueue } from "./output";
import { EncodedText, join } from "./text";
import {
  type Analysis,
  type Compiled,
  type Conversion,
  type Count,
  type Explanation,
  type Language,
  LIMITS,
  type Listing,
  type Program,
  type Progress,
  RUN_KINDS,
  type RunSettings,
  type Unpacked,
} from "./types";

const ANSWER_STREAM = 0;
const READ_END = 0;
const READ_LATER = -1;
const NONE = -1;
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

  analyze(program: Program): Analysis {
    this.wasm._bridge_highlight(this.load(program));
    const styles = this.text.spread(this.takeBytes());
    this.wasm._bridge_check(this.bridge);
    return { ...this.takeJson<Compiled>(), styles };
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

  /** Goes back if the count is negative. */
  step(count: number): Progress {
    this.wasm._bridge_step(this.bridge, count);
    return this.takeProgress();
  }

  /** Each offset is the start of a line. */
  setBreakpoints(offsets: number[]): void {
    this.wasm._bridge_break(this.bridge, NONE);
    for (const offset of offsets) this.wasm._bridge_break(this.bridge, this.text.toBytes(offset));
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
    return JSON.parse(new TextDecoder().decode(this.takeBytes()), (key, value) =>
      key === "from" || key === "to" ? this.text.toUnits(value) : value,
    );
  }

  private takeProgress(): Progress {
    return { ...this.takeJson<Progress>(), output: this.output.take() };
  }
}
