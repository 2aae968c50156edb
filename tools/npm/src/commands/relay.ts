// The worker's side of channel.ts. It waits where C expects to.
import { parentPort, receiveMessageOnPort } from "node:worker_threads";
import type { Event, Request, Start } from "./channel";

function failure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

export class Relay {
  private heard = 0;
  /** When the last sleep ended. An event since then may be what the next would wait for. */
  private heardAwake = 0;
  private readonly answers: number[] = [];
  private readonly signals: number[] = [];
  /** An empty one is the end, and stays. */
  private readonly inputs: { bytes: Uint8Array; error?: string | undefined }[] = [];
  private isReading = false;
  /** One write to either stream is under way at most, so that they keep their order. */
  private isWriting = false;
  private readonly writeErrors: (string | undefined)[] = [];

  constructor(private readonly start: Start) {}

  send(request: Request): void {
    parentPort?.postMessage(request);
  }

  ask(request: Request): number {
    this.send(request);
    for (this.listen(); this.answers.length === 0; this.listen()) this.sleep(Infinity);
    return this.answers.shift() ?? 0;
  }

  sleep(milliseconds: number): void {
    Atomics.wait(this.start.bell, 0, this.heardAwake, milliseconds);
    this.heardAwake = Atomics.load(this.start.bell, 0);
  }

  takeSignal(): number {
    this.listen();
    if (this.signals.length > 0) this.send({ kind: "signal taken" });
    return this.signals.shift() ?? 0;
  }

  isReady(descriptor: number): boolean {
    this.listen();
    if (descriptor !== 0) return !this.isWriting;
    if (this.inputs.length === 0 && !this.isReading) this.send({ kind: "read" });
    this.isReading = this.inputs.length === 0;
    return !this.isReading;
  }

  read(into: Uint8Array): number {
    const [input] = this.inputs;
    if (input?.error) throw failure(input.error);
    if (!input?.bytes.length) return 0;
    const bytes = input.bytes.subarray(0, into.length);
    into.set(bytes);
    input.bytes = input.bytes.subarray(bytes.length);
    if (input.bytes.length === 0) this.inputs.shift();
    return bytes.length;
  }

  /** A failure shows at the next one. */
  write(descriptor: number, bytes: Uint8Array): number {
    const error = this.writeErrors[descriptor];
    if (error) throw failure(error);
    this.isWriting = true;
    this.send({ kind: "write", descriptor, bytes: bytes.slice() });
    return bytes.length;
  }

  private listen(): void {
    for (const rung = Atomics.load(this.start.bell, 0); this.heard !== rung; ) {
      this.heard = (this.heard + 1) | 0;
      const event = receiveMessageOnPort(this.start.events)?.message as Event;
      if (event.kind === "answer") this.answers.push(event.value);
      else if (event.kind === "signal") this.signals.push(event.number);
      else if (event.kind === "input") this.inputs.push(event);
      else this.writeErrors[event.descriptor] = event.error;
      this.isWriting &&= event.kind !== "written";
      this.isReading &&= event.kind !== "input";
    }
  }
}
