// The worker's side of remote.ts. The first message has the code, and each later one a call.
import { Engine } from "./engine";
import type { Call, Reply } from "./remote";

let opening: Promise<Engine>;

async function answer({ method, parameters }: Call): Promise<Reply> {
  try {
    const engine = await opening;
    return { result: Reflect.apply(engine[method], engine, parameters) };
  } catch (error) {
    return { error: String(error) };
  }
}

self.onmessage = ({ data }: MessageEvent<WebAssembly.Module | Call>) => {
  if (data instanceof WebAssembly.Module) opening = Engine.open(data);
  else void answer(data).then((reply) => self.postMessage(reply));
};
