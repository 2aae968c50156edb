// An engine in a worker of its own.
import type { Engine } from "./engine";

export interface Call {
  method: keyof Engine;
  parameters: unknown[];
}

export type Reply = { result: unknown } | { error: string };

export class RemoteEngine {
  private worker: Worker;
  /** In the order of the calls, which is that of the replies. */
  private waiting: ((reply: Reply) => void)[] = [];

  constructor(private readonly code: WebAssembly.Module) {
    this.worker = this.spawn();
  }

  call<Method extends keyof Engine>(
    method: Method,
    ...parameters: Parameters<Engine[Method]>
  ): Promise<ReturnType<Engine[Method]>> {
    this.worker.postMessage({ method, parameters } satisfies Call);
    return new Promise((resolve, reject) =>
      this.waiting.push((reply) =>
        "error" in reply
          ? reject(new Error(reply.error))
          : resolve(reply.result as ReturnType<Engine[Method]>),
      ),
    );
  }

  /** Spares the other engines a slow start, and ends this one. */
  async warmUpAndClose(): Promise<void> {
    await this.call("warmUp").catch(() => undefined);
    this.worker.terminate();
  }

  /** Ends whatever the engine is doing. The calls that are open fail. */
  restart(error: string): void {
    this.worker.terminate();
    this.fail(error);
    this.worker = this.spawn();
  }

  private fail(error: string): void {
    for (const settle of this.waiting.splice(0)) settle({ error });
  }

  private spawn(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.postMessage(this.code);
    worker.onerror = () => this.fail("the worker can't be loaded");
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("error" in data) this.restart(data.error);
      else this.waiting.shift()?.(data);
    };
    return worker;
  }
}
