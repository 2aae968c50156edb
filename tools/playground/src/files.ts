// What the page makes of a file that it is given, and the files that it gives.

import type { Language, Program, RemoteEngine } from "esovm/engine";
import { type Draft, emptyDraft, toBase64 } from "./draft";

const LARGEST_FILE = 16 << 20;
/** In bytes. A text field is slow with more. */
const LONGEST_INPUT_TEXT = 1 << 16;
const OWN_OPTIONS = /^#! ?\/.*esovm.*/;

export function languageOf(name: string, languages: Language[]): Language | undefined {
  return languages.find(({ extensions }) =>
    extensions.some((extension) => name.toLowerCase().endsWith(`.${extension}`)),
  );
}

/** Without the extension, which the language gives. */
export function stemOf(name: string): string {
  return name.replace(/(?<=.)\.[a-z]+(?=( \d+)?$)/i, "");
}

export async function bytesOf(file: File): Promise<Uint8Array> {
  if (file.size > LARGEST_FILE) throw new Error("it is larger than the page's limit of 16 MiB");
  return new Uint8Array(await file.arrayBuffer());
}

function decode(bytes: Uint8Array, encoding: string, ignoreBOM: boolean): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** On a tape any other byte is a comment, but elsewhere the program would change with it. */
function editable(bytes: Uint8Array, text: string | undefined, isTape: boolean): string {
  if (isTape) return (text ?? new TextDecoder("windows-1252").decode(bytes)).replaceAll("\r", "");
  if (text === undefined) throw new Error("it is not UTF-8, and the editor would change its bytes");
  if (text.includes("\r")) throw new Error("it has a carriage return that the editor would change");
  return text;
}

/** As the commands read one: see "Source files" in their manual. */
function sourceText(bytes: Uint8Array): string | undefined {
  const mark = bytes.subarray(0, 2).join();
  const encoding = mark === "255,254" ? "utf-16le" : mark === "254,255" ? "utf-16be" : "utf-8";
  const text = decode(bytes, encoding, false);
  return text?.replaceAll(text.includes("\n") ? "\r\n" : "\r", "\n");
}

/** Returns nothing if the file is no program. Throws if it is one that can't be opened. */
export async function draftFrom(
  name: string,
  bytes: Uint8Array,
  engine: RemoteEngine,
  languages: Language[],
): Promise<Draft | undefined> {
  const isTape = (language: string) =>
    languages.some((one) => one.name === language && one.spellings.length > 0);
  const { language, options, source, diagnostics } = await engine.call("unpack", bytes, name);
  if (language && options) {
    const text = decode(source, "utf-8", true);
    const isPlain = isTape(language) && !("bang-input" in options);
    return { ...emptyDraft(language), options, source: editable(source, text, isPlain) };
  }
  if (diagnostics[0]) throw new Error(diagnostics[0].message);
  const text = sourceText(bytes);
  const named = languageOf(name, languages) ?? (OWN_OPTIONS.test(text ?? "") && languages[0]);
  if (!named) return undefined;
  const keys = /^#!.* --keys\b/.test(text ?? "");
  return { ...emptyDraft(named.name), source: editable(bytes, text, isTape(named.name)), keys };
}

export function inputFrom(name: string, bytes: Uint8Array): Pick<Draft, "input" | "inputFile"> {
  const text = bytes.length <= LONGEST_INPUT_TEXT ? decode(bytes, "utf-8", true) : undefined;
  return text && !/[\0\r]/.test(text)
    ? { input: text, inputFile: undefined }
    : { input: "", inputFile: { name, base64: toBase64(bytes) } };
}

/** The source, with a #! line if it needs more than its extension says. */
export async function withOptions(
  program: Program & { source: string },
  isImplied: boolean,
  takesKeys: boolean,
  engine: RemoteEngine,
): Promise<string> {
  const { source } = program;
  const options = { ...program.options };
  // The editor's text is the same either way, unless it has such a line already.
  if (!source.startsWith("#!")) delete options["raw-source"];
  if (isImplied && !takesKeys && Object.keys(options).length === 1) return source;
  const line = await engine.call("describeOptions", { ...program, options });
  if (!line) throw new Error("one of its options is wrong");
  const head = line.trimEnd() + (takesKeys ? " --keys" : "");
  return `${head}\n${source.replace(/^#! ?\/.*\n?/, "")}`;
}
