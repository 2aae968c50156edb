// A text as eso reads it, and the ways between eso's places and those of the editors' protocols.
import { type Position, type Range, TextDocument } from "vscode-languageserver-textdocument";
import type { Range as Offsets } from "./engine/types";

/** eso's are `.reg` files too. */
export function isRegistryFile(text: string): boolean {
  return /^\W{0,4}(Windows Registry Editor|REGEDIT4)/.test(text.slice(0, 80).replaceAll("\0", ""));
}

/** For an editor's id. VS Code's for reg has a prefix, since other extensions take "reg". */
export function languageOf(languageId: string): string {
  return languageId.replace(/^eso-/, "");
}

export class Lines {
  /** Its line ends are newlines, which changes no position. */
  readonly text: string;
  /** As the original has it. */
  readonly lineEnd: string;
  private readonly document: TextDocument;

  constructor(text: string) {
    this.text = text.replace(/\r\n?/g, "\n");
    this.lineEnd = this.text.length < text.length ? "\r\n" : "\n";
    this.document = TextDocument.create("", "", 0, this.text);
  }

  offsetAt(position: Position): number {
    return this.document.offsetAt(position);
  }

  positionAt(offset: number): Position {
    return this.document.positionAt(offset);
  }

  rangeOf({ from, to }: Offsets): Range {
    return { start: this.positionAt(from), end: this.positionAt(to) };
  }

  offsetsOf({ start, end }: Range): Offsets {
    return { from: this.offsetAt(start), to: this.offsetAt(end) };
  }

  /** eso counts from 1, and in characters, where the protocols count in UTF-16. */
  positionOf(line: number, column: number): Position {
    const start = this.offsetAt({ line: Math.max(line - 1, 0), character: 0 });
    let end = start + Math.max(column - 1, 0);
    const pair = /[\ud800-\udbff]/g;
    const stretch = this.text.slice(start, end + column);
    while (pair.test(stretch) && start + pair.lastIndex <= end) end++;
    return this.positionAt(end);
  }

  columnOf(position: Position): number {
    const start = this.offsetAt({ line: position.line, character: 0 });
    return [...this.text.slice(start, this.offsetAt(position))].length + 1;
  }
}
