// The package's API.
import { compileEngine, RemoteEngine } from "./engine/remote";
import { join } from "./engine/text";
import {
  nextSlice,
  optionsFrom,
  type Program,
  type Progress,
  type Report,
} from "./engine/types.js";

export type { Diagnostic, Report } from "./engine/types.js";

export interface RunOptions {
  /** A program's text, or the bytes of its file, which may be bytecode. */
  source: string | Uint8Array;
  /** As for `--lang`. Without it, a `#!` line or the extension of `name` gives the language. */
  lang?: string;
  /** The program's file name, for messages. */
  name?: string;
  /** esoc's long options, such as `{ "cell-bits": 16, "bang-input": true }`. */
  options?: Record<string, string | number | boolean>;
  /** The arguments of a face2018 program. */
  args?: string[];
  /** An iterable is asked for more whenever the program waits. */
  input?: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** In seconds of compiling and running. Waiting for `input` or `onOutput` doesn't count. */
  timeout?: number;
  /** Backward jumps and calls. */
  maxSteps?: number;
  /** In bytes. The default is 1 GiB. */
  maxMemory?: number;
  /** In bytes. The default is 64 MiB, or no limit with `onOutput`. */
  maxOutput?: number;
  /** Gets the output as it comes, in place of the result. The run waits for its promise. */
  onOutput?: (bytes: Uint8Array, stream: "stdout" | "stderr") => unknown;
  /** Ends the run at once, and rejects its promise with the reason. */
  signal?: AbortSignal;
}

export interface RunResult extends Report {
  /** Standard output, read as UTF-8. */
  output: string;
  stdout: Uint8Array;
  stderr: Uint8Array;
}

const DEFAULT_MEMORY = 1 << 30;
const DEFAULT_OUTPUT = 64 << 20;
/** WebAssembly never gives memory back, so an engine that has used more is not kept. */
const MOST_KEPT_MEMORY = 16 << 20;

let code: Promise<WebAssembly.Module> | undefined;
let idle: RemoteEngine | undefined;

async function takeEngine(): Promise<RemoteEngine> {
  code ??= compileEngine();
  const compiled = await code.catch((error) => {
    code = undefined;
    throw error;
  });
  const engine = idle ?? new RemoteEngine(compiled);
  idle = undefined;
  return engine;
}

function bytesOf(text: string | Uint8Array): Uint8Array {
  if (typeof text === "string") return new TextEncoder().encode(text);
  if (text instanceof Uint8Array) return text;
  throw new TypeError("source and input must be strings or Uint8Arrays");
}

function checkLimit(name: string, value: number): number {
  if (typeof value === "number" && value >= 0) return value;
  throw new RangeError(`${name} must be a number that is not negative`);
}

function programOf({ source, lang, name = "<code>", options }: RunOptions): Program {
  return {
    source: bytesOf(source),
    name,
    options: optionsFrom({ ...options, ...(lang && { lang }) }),
  };
}

async function* piecesOf({ input = "" }: RunOptions): AsyncGenerator<string | Uint8Array> {
  if (typeof input === "object" && Symbol.asyncIterator in input) yield* input;
  else yield input;
}

async function drive(engine: RemoteEngine, options: RunOptions): Promise<RunResult> {
  const { timeout, maxSteps, maxMemory, maxOutput, onOutput, signal } = options;
  const kept = { stdout: [] as Uint8Array[], stderr: [] as Uint8Array[] };
  const input = piecesOf(options);
  let progress: Progress = await engine.call("start", programOf(options), {
    kind: "recorded",
    arguments: options.args ?? [],
    limits: {
      memory: checkLimit("maxMemory", maxMemory ?? DEFAULT_MEMORY),
      steps: checkLimit("maxSteps", maxSteps ?? Infinity),
      microseconds: checkLimit("timeout", timeout ?? Infinity) * 1e6,
      output: checkLimit("maxOutput", maxOutput ?? (onOutput ? Infinity : DEFAULT_OUTPUT)),
    },
  });
  try {
    for (let slice = nextSlice(); !progress.report; slice = nextSlice(slice)) {
      const next = progress.status === "waiting" ? await input.next() : undefined;
      signal?.throwIfAborted();
      if (next) await engine.call("feed", bytesOf(next.done ? "" : next.value), !!next.done);
      progress = await engine.call("run", slice);
      for (const { stream, bytes } of progress.output) {
        const name = stream === 1 ? "stdout" : "stderr";
        signal?.throwIfAborted();
        if (onOutput) await onOutput(bytes, name);
        else kept[name].push(bytes);
      }
    }
  } finally {
    input.return(undefined).catch(() => undefined);
  }
  await engine.call("stop");
  const stdout = join(kept.stdout);
  const output = new TextDecoder("utf-8", { ignoreBOM: true }).decode(stdout);
  return { ...progress.report, output, stdout, stderr: join(kept.stderr) };
}

/**
 * Runs a program in a worker. The promise is fulfilled however the program ends, and also if it is
 * rejected or meets a limit: `verdict` says which.
 */
export async function run(options: RunOptions): Promise<RunResult> {
  const { signal } = options;
  const engine = await takeEngine();
  let onAbort = (): void => undefined;
  const abortion = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal?.reason);
  });
  signal?.addEventListener("abort", onAbort);
  try {
    signal?.throwIfAborted();
    const result = await Promise.race([drive(engine, options), abortion]);
    if (result.peak_memory + 64 * options.source.length <= MOST_KEPT_MEMORY) idle ??= engine;
    return result;
  } finally {
    signal?.removeEventListener("abort", onAbort);
    if (idle !== engine) engine.close();
  }
}
