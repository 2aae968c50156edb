// What the tests share.
import { readFileSync } from "node:fs";
import { join as joinPath } from "node:path";
import { Engine } from "../src/engine/engine";

// The bundler fills this in.
declare const PROJECT: string;

export function inProject(...path: string[]): string {
  return joinPath(PROJECT, ...path);
}

export function openEngine(): Promise<Engine> {
  return Engine.open(new WebAssembly.Module(readFileSync(inProject("build/wasm/eso.wasm"))));
}
