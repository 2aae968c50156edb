// What the visitor has typed and chosen, in a link and in the browser's storage.
import { join } from "./engine/text";
import type { Program } from "./engine/types";

export interface Draft {
  language: string;
  source: string;
  options: Record<string, string>;
  input: string;
  arguments: string;
}

const STORAGE_KEY = "eso-draft";
const LINK_PREFIX = "#1.";
const LARGEST_DRAFT = 16 << 20;

export function programOf(draft: Draft): Program {
  return {
    source: draft.source,
    name: "program",
    options: { ...draft.options, lang: draft.language },
  };
}

function parse(json: string): Draft {
  const draft = JSON.parse(json);
  const texts = [
    draft.language,
    draft.source,
    draft.input,
    draft.arguments,
    ...Object.values(draft.options),
  ];
  if (texts.some((text) => typeof text !== "string")) throw new TypeError("this is no draft");
  return draft;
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

export async function toFragment(draft: Draft): Promise<string> {
  const packed = await transform(
    new TextEncoder().encode(JSON.stringify(draft)),
    new CompressionStream("deflate"),
  );
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Returns nothing if it is damaged. */
export async function fromFragment(fragment: string): Promise<Draft | undefined> {
  if (!fragment.startsWith(LINK_PREFIX)) return undefined;
  try {
    const binary = atob(
      fragment.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"),
    );
    const packed = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return parse(
      new TextDecoder().decode(await transform(packed, new DecompressionStream("deflate"))),
    );
  } catch {
    return undefined;
  }
}

// ---- Storage: each tab keeps its own draft, and a new one starts from the latest ----

/** Returns false if the browser refuses. */
export function store(draft: Draft): boolean {
  try {
    for (const storage of [sessionStorage, localStorage])
      storage.setItem(STORAGE_KEY, JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

export function recall(): Draft | undefined {
  try {
    return parse(sessionStorage.getItem(STORAGE_KEY) ?? localStorage.getItem(STORAGE_KEY) ?? "");
  } catch {
    return undefined;
  }
}
