// What differs between a browser and Node. The bundler puts one of the two in place of "platform".

export interface Thread {
  post(message: unknown): void;
  terminate(): void;
  /** Whether it keeps the process from ending. */
  hold(holds: boolean): void;
}

export async function readCode(): Promise<Uint8Array<ArrayBuffer>> {
  const response = await fetch(new URL("eso.wasm", import.meta.url)).catch(() => undefined);
  const code = new Uint8Array((await response?.arrayBuffer()) ?? new ArrayBuffer(0));
  // A server may answer with a page of its own for a file that it lacks.
  if (new TextDecoder().decode(code.subarray(0, 4)) === "\0asm") return code;
  const answer = response ? `answers with status ${response.status}` : "doesn't answer";
  throw new Error(`the file eso.wasm is missing from the site, whose server ${answer}`);
}

export function startThread(receive: (message: unknown) => void, onError: () => void): Thread {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => receive(data);
  worker.onerror = onError;
  return {
    post: (message) => worker.postMessage(message),
    terminate: () => worker.terminate(),
    hold: () => undefined,
  };
}

export function listenToParent(receive: (message: unknown) => void): void {
  self.onmessage = ({ data }) => receive(data);
}

export function postToParent(message: unknown, transfer: ArrayBuffer[]): void {
  self.postMessage(message, { transfer });
}
