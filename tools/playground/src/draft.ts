// A program with all that it needs to run, and the link that holds one.
import { join } from "esovm/engine";

export interface Draft {
  language: string;
  source: string;
  /** Also those of other languages, which come back with them. */
  options: Record<string, string>;
  input: string;
  arguments: string;
  /** The program gets each key at once. */
  keys?: boolean;
  /** In place of `input`, for bytes that a text field would change. */
  inputFile?: { name: string; base64: string };
}

const LINK_PREFIX = "#1.";
const LARGEST_DRAFT = 16 << 20;
/** Firefox opens no longer address. */
export const LONGEST_LINK = 1_000_000;

export function emptyDraft(language: string): Draft {
  return { language, source: "", options: {}, input: "", arguments: "" };
}

/** Takes what a link or the storage holds, and leaves out all else. Throws if it is no draft. */
export function checked(draft: Draft): Draft {
  const { language, source, options, input, keys, inputFile } = draft;
  const ofFile = inputFile ? [inputFile.name, inputFile.base64] : [];
  const texts = [language, source, input, draft.arguments, ...Object.values(options), ...ofFile];
  if (texts.some((text) => typeof text !== "string")) throw new TypeError("this is no draft");
  if (inputFile) atob(inputFile.base64);
  return {
    language,
    source,
    options,
    input,
    arguments: draft.arguments,
    ...(keys && { keys: true }),
    ...(inputFile && { inputFile }),
  };
}

export function isSameDraft(one: Draft, other: Draft): boolean {
  return JSON.stringify(checked(one)) === JSON.stringify(checked(other));
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

/** Nothing if the program is to be typed to. */
export function inputOf({
  input,
  inputFile,
}: Pick<Draft, "input" | "inputFile">): Uint8Array | undefined {
  if (inputFile) return fromBase64(inputFile.base64);
  return input ? new TextEncoder().encode(input) : undefined;
}

// ---- Links: the prefix, then the JSON in zlib's format, which has a checksum, as base64url ----

async function transform(
  bytes: Uint8Array<ArrayBuffer>,
  stream: GenericTransformStream,
): Promise<Uint8Array> {
  const reader = new Blob([bytes]).stream().pipeThrough<Uint8Array>(stream).getReader();
  const pieces: Uint8Array[] = [];
  for (let size = 0; size <= LARGEST_DRAFT; ) {
    const { value } = await reader.read();
    if (!value) return join(pieces);
    pieces.push(value);
    size += value.length;
  }
  throw new RangeError("the program is too large for a link");
}

/** Returns nothing if no link could hold it. */
export async function toFragment(draft: Draft): Promise<string | undefined> {
  const json = new TextEncoder().encode(JSON.stringify(draft));
  if (json.length > LARGEST_DRAFT) return undefined;
  const packed = await transform(json, new CompressionStream("deflate"));
  if (packed.length > LONGEST_LINK) return undefined;
  const base64 = toBase64(packed);
  return LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Returns nothing if it is damaged. */
export async function fromFragment(fragment: string): Promise<Draft | undefined> {
  if (!fragment.startsWith(LINK_PREFIX)) return undefined;
  try {
    const base64 = fragment.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const json = await transform(fromBase64(base64), new DecompressionStream("deflate"));
    return checked(JSON.parse(new TextDecoder().decode(json)));
  } catch {
    return undefined;
  }
}
