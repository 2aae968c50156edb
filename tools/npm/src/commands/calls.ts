// The functions of commands/node.h.
import * as fs from "node:fs";
import * as path from "node:path";
import type { Start } from "./channel";
import type { Relay } from "./relay";
import { makeScript, SCRIPT_HEAD } from "./script";

type Call = (...numbers: number[]) => unknown;

export function makeCalls(
  start: Start,
  relay: Relay,
  heap: () => Uint8Array,
): WebAssembly.ModuleImports {
  const bytesAt = (address: number, size: number) => heap().subarray(address, address + size);
  const textAt = (address: number) =>
    Buffer.from(heap().subarray(address, heap().indexOf(0, address))).toString();
  const isRelayed = (descriptor: number) => start.streams[descriptor]?.isRelayed ?? false;
  const { folder = "", pack } = start;
  let error = "";
  let hasKeys = false;

  function give(text: string | Buffer | undefined, address: number, capacity: number): number {
    if (text === undefined) return -1;
    const bytes = Buffer.from(text);
    if (bytes.length >= capacity) return bytes.length;
    heap().set(bytes, address);
    heap()[address + bytes.length] = 0;
    return bytes.length;
  }

  function giveStatus({ dev, ino, mode, uid, gid, size }: fs.BigIntStats, address: number): void {
    new BigUint64Array(heap().buffer, address).set([dev, ino, mode, uid, gid, size]);
  }

  function flagsOf(names: string): number {
    return names
      .split(" ")
      .reduce((flags, name) => flags | fs.constants[name as keyof typeof fs.constants], 0);
  }

  const calls = {
    error: (to, capacity) => give(error, to, capacity),
    getenv: (name, to, capacity) => give(process.env[textAt(name)], to, capacity),
    readlink: (name, to, capacity) => give(fs.readlinkSync(textAt(name)), to, capacity),
    realpath: (name, to, capacity) => give(fs.realpathSync(textAt(name)), to, capacity),
    readdir: (name, to, capacity) => give(fs.readdirSync(textAt(name)).join("\0"), to, capacity),
    stat: (name, to) => giveStatus(fs.statSync(textAt(name), { bigint: true }), to),
    lstat: (name, to) => giveStatus(fs.lstatSync(textAt(name), { bigint: true }), to),
    fstat: (descriptor, to) => giveStatus(fs.fstatSync(descriptor, { bigint: true }), to),
    open: (name, flags, mode) => fs.openSync(textAt(name), flagsOf(textAt(flags)), mode),
    close: (descriptor) => fs.closeSync(descriptor),
    fsync: (descriptor) => fs.fsyncSync(descriptor),
    fchmod: (descriptor, mode) => fs.fchmodSync(descriptor, mode),
    fchown: (descriptor, owner, group) => fs.fchownSync(descriptor, owner, group),
    access: (name, writes) => fs.accessSync(textAt(name), writes ? fs.constants.W_OK : 0),
    rename: (from, to) => fs.renameSync(textAt(from), textAt(to)),
    unlink: (name) => fs.unlinkSync(textAt(name)),
    umask: (mask) => relay.ask({ kind: "umask", mask }),

    read: (descriptor, to, size) =>
      isRelayed(descriptor)
        ? relay.read(bytesAt(to, size))
        : fs.readSync(descriptor, bytesAt(to, size)),
    write: (descriptor, from, size) =>
      isRelayed(descriptor)
        ? relay.write(descriptor, bytesAt(from, size))
        : fs.writeSync(descriptor, bytesAt(from, size)),
    isReady: (descriptor) => !isRelayed(descriptor) || relay.isReady(descriptor),
    sleep: (milliseconds) => relay.sleep(milliseconds),
    takeSignal: () => relay.takeSignal(),
    die(signal) {
      relay.send({ kind: "end", status: 0, signal });
      for (;;) relay.sleep(Infinity);
    },

    isatty: (descriptor) => start.streams[descriptor]?.isTerminal ?? false,
    columns: () => relay.ask({ kind: "columns" }),
    takeKeys(takes) {
      if (!start.streams[0]?.isTerminal || hasKeys === Boolean(takes)) return;
      hasKeys = !hasKeys;
      relay.send({ kind: "keys", takes: hasKeys });
    },
    isSeparator: (byte) => ["/", path.sep].includes(String.fromCharCode(byte)),
    isAbsolute: (name) => path.isAbsolute(textAt(name)),

    ownProgram: (to, capacity) => give(pack && Buffer.from(pack.bytecode, "base64"), to, capacity),
    ownsKeys: () => pack?.takesKeys,
    pack: (from, size, takesKeys, to, capacity) =>
      give(makeScript(folder, bytesAt(from, size), Boolean(takesKeys)), to, capacity),
    isPacked: (from, size) =>
      Buffer.from(bytesAt(from, Math.min(size, SCRIPT_HEAD.length))).toString() === SCRIPT_HEAD,
  } satisfies Record<string, Call>;

  const guard =
    (call: Call) =>
    (...numbers: number[]) => {
      try {
        return Number(call(...numbers) ?? 0);
      } catch (thrown) {
        error = String((thrown as NodeJS.ErrnoException).code);
        return -1;
      }
    };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, guard(call)]));
}
