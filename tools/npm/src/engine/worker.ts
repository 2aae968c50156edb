// The worker's side of remote.ts. The first message has the code, and each later one a call.
import { listenToParent, postToParent } from "platform";
import { Engine } from "./engine";
import type { Call, Reply } from "./remote";
import type { Progress } from "./types";

let opening: Promise<Engine>;

async function answer({ method, parameters }: Call): Promise<Reply> {
  try {
    const engine = await opening;
    return { result: Reflect.apply(engine[method], engine, parameters) };
  } catch (error) {
    return { error: String(error) };
  }
}

/** A program's output is handed over, not copied. */
function buffersOf(reply: Reply): ArrayBuffer[] {
  const progress = "result" in reply ? (reply.result as Partial<Progress> | undefined) : undefined;
  return progress?.output?.map(({ bytes }) => bytes.buffer as ArrayBuffer) ?? [];
}

listenToParent((message) => {
  if (message instanceof WebAssembly.Module) opening = Engine.open(message);
  else void answer(message as Call).then((reply) => postToParent(reply, buffersOf(reply)));
});
