// The requests of the Debug Adapter Protocol.
import { realpath } from "node:fs/promises";
import { basename } from "node:path";
import { Handles } from "@vscode/debugadapter";
import type { DebugProtocol as Protocol } from "@vscode/debugprotocol";
import { type Attempt, type Location, type Move, type Note, readNotes } from "../engine/types";
import { Debuggee, FAULT_STATUS, type Launch } from "./debuggee";
import { scopesOf, type Variable } from "./variables";

const THREAD = 1;
const CAPABILITIES: Protocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsStepBack: true,
  supportsSetVariable: true,
  supportsSetExpression: true,
  supportsReadMemoryRequest: true,
};

function orThrow<Result extends object>(attempt: Attempt<Result>): Result {
  if ("problem" in attempt) throw new Error(attempt.problem);
  return attempt;
}

/** The engine puts the place's name before it. */
function valueIn({ text }: { text: string }): string {
  return text.slice(text.indexOf(" = ", 1) + " = ".length);
}

export class Requests {
  private launched: Debuggee | undefined;
  private readonly lists = new Handles<Variable[]>();
  private breakpoints: number[] = [];
  private watches: number[] = [];
  private definitions: Note[] | undefined;
  /** The client's numbers for the first line and the first column. */
  private first = { line: 1, column: 1 };
  /** Its events must come after the answer. */
  private sequel: (() => unknown) | undefined;

  private readonly handlers: Record<string, (parameters: never) => unknown> = {
    initialize: this.initialize,
    launch: this.launch,
    configurationDone: () => this.later(() => this.debuggee.begin()),
    setBreakpoints: this.setBreakpoints,
    setExceptionBreakpoints: () => undefined,
    dataBreakpointInfo: this.dataBreakpointInfo,
    setDataBreakpoints: this.setDataBreakpoints,
    continue: () => this.move("on"),
    stepIn: () => this.move("in"),
    next: () => this.move("over"),
    stepOut: () => this.move("out"),
    stepBack: () => this.move("back"),
    reverseContinue: () => this.move("reverse"),
    pause: () => this.later(() => this.debuggee.pause()),
    threads: () => ({ threads: [{ id: THREAD, name: "program" }] }),
    stackTrace: this.stackTrace,
    scopes: this.scopes,
    variables: this.variables,
    evaluate: this.evaluate,
    setVariable: this.setVariable,
    setExpression: this.setExpression,
    readMemory: this.readMemory,
  };

  constructor(private readonly send: (event: string, body?: object) => void) {}

  /** Returns the body of the response. */
  async answer(command: string, parameters: unknown): Promise<unknown> {
    if (!Object.hasOwn(this.handlers, command)) throw new Error(`'${command}' is not supported`);
    return this.handlers[command]?.call(this, parameters as never);
  }

  afterAnswer(): void {
    const { sequel } = this;
    this.sequel = undefined;
    Promise.resolve()
      .then(sequel)
      .catch((error: Error) => {
        this.send("output", { category: "stderr", output: `esodap: error: ${error.message}\n` });
        this.end(FAULT_STATUS);
      });
  }

  private get debuggee(): Debuggee {
    if (!this.launched) throw new Error("no program has been launched");
    return this.launched;
  }

  /** One that has been launched with `noDebug` has no debugger. */
  private get engine(): Debuggee["engine"] {
    if (!this.debuggee.moment) throw new Error("the program runs without the debugger");
    return this.debuggee.engine;
  }

  private later(sequel: () => unknown): object {
    this.sequel = sequel;
    return {};
  }

  // ---- The run ----

  private initialize({
    linesStartAt1 = true,
    columnsStartAt1 = true,
  }: Protocol.InitializeRequestArguments) {
    this.first = { line: Number(linesStartAt1), column: Number(columnsStartAt1) };
    return CAPABILITIES;
  }

  private async launch(launch: Launch) {
    this.launched = await Debuggee.open(launch, {
      onOutput: (output, category) => this.send("output", { output, category }),
      onStop: (reason, stop, text) => {
        this.lists.reset();
        this.send("stopped", {
          reason: stop && this.watches.includes(stop) ? "data breakpoint" : reason,
          threadId: THREAD,
          allThreadsStopped: true,
          hitBreakpointIds: stop ? [stop] : undefined,
          text,
        });
      },
      onEnd: (status) => this.end(status),
    });
    this.send("initialized");
  }

  private move(move: Move) {
    const { debuggee } = this;
    return this.later(() => debuggee.move(move));
  }

  private end(exitCode: number): void {
    this.send("exited", { exitCode });
    this.send("terminated");
  }

  // ---- Stops ----

  private toClient({ line, column }: Location): Location {
    const position = this.debuggee.lines.positionOf(line, column);
    return {
      line: position.line + this.first.line,
      column: position.character + this.first.column,
    };
  }

  private async deleteStops(stops: number[]): Promise<void> {
    for (const stop of stops.splice(0)) await this.engine.call("deleteStop", stop);
  }

  private async setBreakpoints({
    source,
    breakpoints: wanted = [],
  }: Protocol.SetBreakpointsArguments) {
    const { program, lines, moment } = this.debuggee;
    const [asked, own] = await Promise.all(
      [source.path ?? "", program.name].map((path) => realpath(path).catch(() => path)),
    );
    if (asked !== own || !moment)
      return {
        breakpoints: wanted.map(() => ({ verified: false, message: "this is not being debugged" })),
      };
    await this.deleteStops(this.breakpoints);
    const breakpoints: Protocol.Breakpoint[] = [];
    for (const { line, column, condition = "" } of wanted) {
      const position = {
        line: line - this.first.line,
        character: (column ?? 0) - this.first.column,
      };
      const place = {
        line: position.line + 1,
        column: column === undefined ? 0 : lines.columnOf(position),
      };
      const set = await this.engine.call("addBreakpoint", place, condition.trim());
      if ("problem" in set) {
        breakpoints.push({ verified: false, line, message: set.problem });
        continue;
      }
      const found = this.toClient(set);
      this.breakpoints.push(set.stop);
      breakpoints.push({
        id: set.stop,
        verified: true,
        ...(column === undefined ? { line: found.line } : found),
      });
    }
    return { breakpoints };
  }

  private placeOf(list: number | undefined, name: string): string | undefined {
    return list ? this.lists.get(list, []).find((variable) => variable.name === name)?.place : name;
  }

  private async dataBreakpointInfo({
    variablesReference,
    name,
  }: Protocol.DataBreakpointInfoArguments) {
    const place = this.placeOf(variablesReference, name);
    const exists =
      place !== undefined && !("problem" in (await this.engine.call("evaluate", place)));
    return exists
      ? { dataId: place, description: name, accessTypes: ["write"] }
      : { dataId: null, description: "this can't be watched" };
  }

  private async setDataBreakpoints({ breakpoints: wanted }: Protocol.SetDataBreakpointsArguments) {
    await this.deleteStops(this.watches);
    const breakpoints: Protocol.Breakpoint[] = [];
    for (const { dataId, condition } of wanted) {
      const set = condition
        ? { problem: "a watch takes no condition" }
        : await this.engine.call("addWatch", dataId);
      if ("stop" in set) this.watches.push(set.stop);
      breakpoints.push(
        "stop" in set
          ? { id: set.stop, verified: true }
          : { verified: false, message: set.problem },
      );
    }
    return { breakpoints };
  }

  // ---- The state ----

  /** The function that holds a place, or else the last label before it. */
  private async routineAt({ line, column }: Location): Promise<string> {
    const { lines, program } = this.debuggee;
    const offset = lines.offsetAt(lines.positionOf(line, column));
    this.definitions ??= readNotes(
      (await this.engine.call("survey", { ...program, source: lines.text })).notes,
    ).filter(
      ({ kind, other }) => (kind === "label" || kind === "function") && other.to > other.from,
    );
    const { range } =
      this.definitions.findLast(
        ({ kind, other }) => other.from <= offset && (kind === "label" || offset < other.to),
      ) ?? {};
    return range ? lines.text.slice(range.from, range.to) : "function";
  }

  private async stackTrace({ startFrame = 0, levels }: Protocol.StackTraceArguments) {
    const path = this.debuggee.program.name;
    const frames = await this.engine.call("backtrace");
    const stackFrames: Protocol.StackFrame[] = [];
    for (const frame of frames.slice(startFrame, levels ? startFrame + levels : undefined)) {
      const name = frame.depth === 0 ? "main" : await this.routineAt(frame);
      stackFrames.push({
        id: frame.depth + 1,
        name,
        source: { name: basename(path), path },
        ...this.toClient(frame),
      });
    }
    return { stackFrames, totalFrames: frames.length };
  }

  /** All frames share the machine. */
  private scopes() {
    const { moment } = this.debuggee;
    const scopes = (moment ? scopesOf(moment) : []).map(({ name, children = [] }) => ({
      name,
      variablesReference: this.lists.create(children),
      expensive: false,
    }));
    return { scopes };
  }

  private variables({ variablesReference }: Protocol.VariablesArguments) {
    const variables = this.lists
      .get(variablesReference, [])
      .map(({ name, value, place, memory, children }) => ({
        name,
        value,
        evaluateName: place,
        memoryReference: memory,
        presentationHint: place === undefined ? { attributes: ["readOnly"] } : undefined,
        variablesReference: children ? this.lists.create(children) : 0,
      }));
    return { variables };
  }

  private async evaluate({ expression, context }: Protocol.EvaluateArguments) {
    if (context === "repl" && this.debuggee.isWaiting) {
      await this.debuggee.type(expression);
      return { result: "", variablesReference: 0 };
    }
    const result = valueIn(orThrow(await this.engine.call("evaluate", expression.trim())));
    return { result, variablesReference: 0 };
  }

  private async setExpression({ expression, value }: Protocol.SetExpressionArguments) {
    // An editor starts from the value as it was shown.
    const number = value.match(/^\s*('.'|\S*)/)?.[1] ?? "";
    const shown = valueIn(orThrow(await this.engine.call("evaluate", expression, number)));
    await this.debuggee.refresh();
    this.later(() => this.send("invalidated", { areas: ["variables"] }));
    return { value: shown };
  }

  private setVariable({ variablesReference, name, value }: Protocol.SetVariableArguments) {
    const expression = this.placeOf(variablesReference, name);
    if (expression === undefined) throw new Error("this can't be set");
    return this.setExpression({ expression, value });
  }

  private async readMemory({ memoryReference, offset = 0, count }: Protocol.ReadMemoryArguments) {
    const { address, bytes } = orThrow(
      await this.engine.call("readMemory", memoryReference, offset, count),
    );
    return { address: String(address), data: Buffer.from(bytes).toString("base64") };
  }
}
