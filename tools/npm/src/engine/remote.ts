// An engine in a worker of its own.
import { readCode, startThread } from "platform";
import type { Thread } from "../platform/browser";
import type { Engine } from "./engine";

export interface Call {
  method: keyof Engine;
  parameters: unknown[];
}

export type Reply = { result: unknown } | { error: string };

export async function compileEngine(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await readCode()).catch((error: Error) => {
    throw new Error(`eso.wasm is damaged, or this browser is too old (${error.message})`);
  });
}

export class RemoteEngine {
  /** It is started again by the first call after `close`. */
  private thread: Thread | undefined;
  /** In the order of the calls, which is that of the replies. */
  private waiting: ((reply: Reply) => void)[] = [];

  constructor(private readonly code: WebAssembly.Module) {
    this.thread = this.spawn();
  }

  call<Method extends keyof Engine>(
    method: Method,
    ...parameters: Parameters<Engine[Method]>
  ): Promise<ReturnType<Engine[Method]>> {
    this.thread ??= this.spawn();
    this.thread.post({ method, parameters } satisfies Call);
    this.thread.hold(true);
    return new Promise((resolve, reject) =>
      this.waiting.push((reply) =>
        "error" in reply
          ? reject(new Error(reply.error))
          : resolve(reply.result as ReturnType<Engine[Method]>),
      ),
    );
  }

  /** Ends whatever the engine is doing, and frees its memory. The calls that are open fail. */
  close(error = "the engine was closed"): void {
    this.thread?.terminate();
    this.thread = undefined;
    for (const settle of this.waiting.splice(0)) settle({ error });
  }

  private receive(reply: Reply): void {
    if ("error" in reply) this.close(reply.error);
    else this.waiting.shift()?.(reply);
    this.thread?.hold(this.waiting.length > 0);
  }

  private spawn(): Thread {
    const thread = startThread(
      (reply) => thread === this.thread && this.receive(reply as Reply),
      () => thread === this.thread && this.close("the worker can't be loaded"),
    );
    thread.post(this.code);
    thread.hold(false);
    return thread;
  }
}
