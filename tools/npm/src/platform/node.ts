// As browser.ts, for Node.
import { readFile } from "node:fs/promises";
import { parentPort, Worker } from "node:worker_threads";
import type { Thread } from "./browser";

export function readCode(): Promise<Uint8Array<ArrayBuffer>> {
  return readFile(new URL("eso.wasm", import.meta.url)) as Promise<Uint8Array<ArrayBuffer>>;
}

export function startThread(receive: (message: unknown) => void, onError: () => void): Thread {
  const worker = new Worker(new URL("node_worker.js", import.meta.url), { execArgv: [] });
  worker.on("message", receive).on("error", onError);
  return {
    post: (message) => worker.postMessage(message),
    terminate: () => void worker.terminate(),
    hold: (holds) => (holds ? worker.ref() : worker.unref()),
  };
}

export function listenToParent(receive: (message: unknown) => void): void {
  parentPort?.on("message", receive);
}

export function postToParent(message: unknown, transfer: ArrayBuffer[]): void {
  parentPort?.postMessage(message, transfer);
}
