// What the tests share.
import { readFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { Engine } from "../src/engine/engine";

// The bundler fills these in.
declare const PROJECT: string;
declare const WASM_FOLDER: string;

export function inProject(...path: string[]): string {
  return joinPath(PROJECT, ...path);
}

export function openEngine(): Promise<Engine> {
  // Emscripten's code expects a worker.
  Object.assign(globalThis, { self: { location: { href: "" } } });
  return Engine.open(new WebAssembly.Module(readFileSync(joinPath(WASM_FOLDER, "eso.wasm"))));
}
