// A command's C runs in a worker, where it may block. The main thread gets the signals, and owns
// each standard stream that is no file. This is what the two say to each other.
import type { MessagePort } from "node:worker_threads";

/** What a script from --emit exe holds. The first two are code, and the next two base64. */
export interface Pack {
  launcher: string;
  thread: string;
  wasm: string;
  bytecode: string;
  takesKeys: boolean;
}

export interface Start {
  command: string;
  /** With the files of the package. A script has a pack instead. */
  folder?: string;
  pack?: Pack;
  arguments: string[];
  /** For each standard stream, whether the main thread has it, and whether it is a terminal. */
  streams: { isRelayed: boolean; isTerminal: boolean }[];
  events: MessagePort;
  /** Its one number counts the events. */
  bell: Int32Array;
}

export type Request =
  | { kind: "read" }
  | { kind: "write"; descriptor: number; bytes: Uint8Array }
  | { kind: "keys"; takes: boolean }
  | { kind: "columns" }
  | { kind: "umask"; mask: number }
  | { kind: "signal taken" }
  | { kind: "end"; status: number; signal?: number };

export type Event =
  | { kind: "input"; bytes: Uint8Array; error?: string | undefined }
  | { kind: "written"; descriptor: number; error?: string | undefined }
  | { kind: "signal"; number: number }
  | { kind: "answer"; value: number };
