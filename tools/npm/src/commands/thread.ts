// The worker of a command: it calls main.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { workerData } from "node:worker_threads";
import load from "command-wasm";
import { makeCalls } from "./calls";
import type { Start } from "./channel";
import { Relay } from "./relay";

const TIERING_BUDGET = { own: 40_000_000, made: 1_800_000 };

const start: Start = workerData;
const relay = new Relay(start);
let memory: WebAssembly.Memory;
let heap = new Uint8Array();

/** When the memory grows, the old view becomes empty. */
function currentHeap(): Uint8Array {
  if (heap.length === 0) heap = new Uint8Array(memory.buffer);
  return heap;
}

/**
 * V8 takes the interpreter for hot after a few dozen instructions, and Node doesn't exit while it
 * is being optimized. So that has to wait longer than the code that eso makes.
 */
function compile(): WebAssembly.Module {
  const { pack, folder = "", command } = start;
  const bytes = pack
    ? Buffer.from(pack.wasm, "base64")
    : readFileSync(join(folder, `${command}.wasm`));
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.own}`);
  const code = new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>);
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.made}`);
  return code;
}

void load({
  thisProgram: start.command,
  arguments: start.arguments,
  onExit: (status) => relay.send({ kind: "end", status }),
  quit(_status, reason) {
    if (reason.name !== "ExitStatus") throw reason;
    for (;;) relay.sleep(Infinity);
  },
  instantiateWasm(imports, receive) {
    const node = makeCalls(start, relay, currentHeap);
    const instance = new WebAssembly.Instance(compile(), { ...imports, node });
    memory = instance.exports.memory as WebAssembly.Memory;
    receive(instance);
    return instance.exports;
  },
});
