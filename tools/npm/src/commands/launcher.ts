// The main thread of a command.
import { fstatSync } from "node:fs";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { isatty } from "node:tty";
import { MessageChannel, Worker } from "node:worker_threads";
import type { Event, Pack, Request, Start } from "./channel";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
const STATUS = { internal: 70, unwritable: 74, limit: 124, signalled: 128 };
const CTRL_C = 3;
/** For the worker to notice a signal, and for the last output of a run that was cut short. */
const PATIENCE_MILLISECONDS = 1000;

function isFile(descriptor: number): boolean {
  try {
    const status = fstatSync(descriptor);
    return status.isFile() || status.isDirectory() || status.isCharacterDevice();
  } catch {
    return false; // not every system has a status for a pipe
  }
}

/** A read or write of a file never waits for long, so the worker does it by itself. */
function describeStream(descriptor: number): Start["streams"][number] {
  const isTerminal = isatty(descriptor);
  return { isTerminal, isRelayed: isTerminal || !isFile(descriptor) };
}

class Launcher {
  private readonly channel = new MessageChannel();
  private readonly bell = new Int32Array(new SharedArrayBuffer(4));
  private input: NodeJS.ReadStream | undefined;
  private lastWrite: Promise<unknown> = Promise.resolve();
  private watchdog: NodeJS.Timeout | undefined;

  constructor(thread: string, start: Partial<Start>) {
    const { port2: events } = this.channel;
    const streams = [0, 1, 2].map(describeStream);
    const worker = new Worker(thread, {
      eval: Boolean(start.pack),
      workerData: { ...start, arguments: process.argv.slice(2), streams, events, bell: this.bell },
      transferList: [events],
      execArgv: [],
      stdout: true,
      stderr: true,
    });
    worker.on("message", (request: Request) => this.serve(request));
    worker.on("error", (error: Error) => {
      process.stderr.write(`${start.command}: error: ${error.message}\n`);
      process.exit(STATUS.internal);
    });
    for (const name of SIGNALS) process.on(name, () => this.signal(constants.signals[name]));
  }

  private send(event: Event): void {
    this.channel.port1.postMessage(event);
    Atomics.add(this.bell, 0, 1);
    Atomics.notify(this.bell, 0);
  }

  private serve(request: Request): void {
    if (request.kind === "read") this.openInput().resume();
    else if (request.kind === "write") this.write(request.descriptor, request.bytes);
    else if (request.kind === "keys") this.takeKeys(request.takes);
    else if (request.kind === "columns") this.send({ kind: "answer", value: columns() });
    else if (request.kind === "umask") this.send({ kind: "answer", value: umask(request.mask) });
    else if (request.kind === "signal taken") this.calm();
    else void this.end(request.status, request.signal);
  }

  private openInput(): NodeJS.ReadStream {
    const none = new Uint8Array();
    this.input ??= process.stdin
      .pause()
      .on("data", (bytes: Buffer) => this.receive(bytes))
      .on("end", () => this.send({ kind: "input", bytes: none }))
      .on("error", ({ code }: NodeJS.ErrnoException) =>
        this.send({ kind: "input", bytes: none, error: code }),
      );
    return this.input;
  }

  /** A raw terminal sends no signal and no newline, so it is read all the time. */
  private receive(bytes: Buffer): void {
    if (!this.input?.isRaw) {
      this.input?.pause();
      this.send({ kind: "input", bytes });
    } else if (bytes.includes(CTRL_C)) {
      this.signal(constants.signals.SIGINT);
    } else {
      const keys = Buffer.from(bytes.toString("latin1").replaceAll("\r", "\n"), "latin1");
      this.send({ kind: "input", bytes: keys });
    }
  }

  private takeKeys(takes: boolean): void {
    const input = this.openInput().setRawMode(takes);
    if (takes) input.resume();
    else input.pause();
  }

  private write(descriptor: number, bytes: Uint8Array): void {
    const stream = descriptor === 1 ? process.stdout : process.stderr;
    if (stream.listenerCount("error") === 0) stream.on("error", () => undefined);
    this.lastWrite = new Promise((done) =>
      stream.write(bytes, (error?: NodeJS.ErrnoException | null) => {
        this.send({ kind: "written", descriptor, error: error?.code });
        done(descriptor === 1 && error);
      }),
    );
  }

  private signal(number: number): void {
    this.send({ kind: "signal", number });
    this.watchdog ??= setTimeout(() => this.die(number), PATIENCE_MILLISECONDS);
  }

  private calm(): void {
    clearTimeout(this.watchdog);
    this.watchdog = undefined;
  }

  private die(signal: number): void {
    if (this.input?.isRaw) this.input.setRawMode(false);
    for (const name of SIGNALS) process.removeAllListeners(name);
    // Node ignores SIGPIPE, so the status is the one that a shell would show.
    if (SIGNALS.some((name) => constants.signals[name] === signal))
      process.kill(process.pid, signal);
    else process.exit(STATUS.signalled + signal);
  }

  private async end(status: number, signal?: number): Promise<void> {
    const waits = [this.lastWrite];
    if (signal || status === STATUS.limit)
      waits.push(new Promise((done) => setTimeout(done, PATIENCE_MILLISECONDS)));
    const hasFailed = await Promise.race(waits);
    if (signal) this.die(signal);
    else process.exit(hasFailed && status === 0 ? STATUS.unwritable : status);
  }
}

function columns(): number {
  return process.stdout.columns || 80;
}

function umask(mask: number): number {
  return process.umask(mask);
}

export function launch(folder: string, command: string): void {
  new Launcher(join(folder, `${command}_thread.cjs`), { command, folder });
}

export function launchPack(pack: Pack): void {
  const command = basename(process.argv[1] ?? "eso");
  new Launcher(pack.thread, { command, pack });
}
