// The terminal on which the program's output is shown, with what was typed to it.
import { FitAddon } from "@xterm/addon-fit";
import { Terminal } from "@xterm/xterm";
import type { Output } from "esovm/engine";
import { byId, quantity } from "./dom";

/** In bytes: the most that is taken of a slice, and kept for the debugger to go back in. */
export const OUTPUT_KEPT = 1 << 17;
const LINES_KEPT = 5000;
const TEXT_SIZES = { smallest: 4, legible: 7, usual: 13, largest: 24 };
/** A program that places the cursor expects the first. One that goes past the second is probing. */
const SCREENS = { usual: { cols: 80, rows: 24 }, largest: { cols: 200, rows: 60 } };
/** A line up to this long is taken for part of a picture or a page, which should not wrap. */
const WIDEST_LINE = 132;
const ESCAPE = "\x1b";
const HYPERLINK = 8;
const TYPED = 0;
/** By stream. */
const COLOURS = [`${ESCAPE}[34m`, "", `${ESCAPE}[31m`];

export class Screen {
  readonly terminal = new Terminal({
    convertEol: true,
    cursorInactiveStyle: "none",
    scrollback: LINES_KEPT,
    screenReaderMode: true,
    minimumContrastRatio: 3,
    logLevel: "off",
  });
  private readonly fitter = new FitAddon();
  private readonly holder = byId("terminal", HTMLElement);
  /** What the visitor has chosen. */
  private textSize?: number;
  /** What the program has shown that it needs. */
  private least = { cols: 1, rows: 1 };
  private widestLine = 0;
  private column = 0;
  private pieces: Output[] = [];
  private end = 0;
  /** What follows has been taken back by the debugger. */
  private shownEnd = 0;

  constructor() {
    this.terminal.loadAddon(this.fitter);
    // Nothing else is wired to the page, so a program can't set its title or the clipboard either.
    this.terminal.parser.registerOscHandler(HYPERLINK, () => true);
    this.takeTheme();
    this.terminal.open(this.holder);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.takeTheme();
    new ResizeObserver(() => this.fit()).observe(this.holder);
    byId("smaller", HTMLElement).onclick = () => this.zoom(-1);
    byId("larger", HTMLElement).onclick = () => this.zoom(1);
  }

  clear(): void {
    this.pieces = [];
    this.end = 0;
    this.least = { cols: 1, rows: 1 };
    this.widestLine = this.column = 0;
    this.redraw(0);
    this.fit();
  }

  echo(bytes: Uint8Array): void {
    const piece = { stream: TYPED, bytes, start: this.end };
    this.pieces.push(piece);
    if (this.shownEnd === this.end) this.write(piece);
    this.terminal.scrollToBottom();
  }

  /** Resolves once the terminal has taken it in, so that a program can't run ahead of it. */
  add(output: Output[], shownEnd?: number): Promise<void> | undefined {
    const wasAtEnd = this.shownEnd === this.end;
    for (const piece of output) {
      this.pieces.push(piece);
      this.end = piece.start + piece.bytes.length;
      if (piece.bytes.includes(ESCAPE.charCodeAt(0))) this.makeRoomForCursor(piece.bytes);
      else this.makeRoomForLines(piece.bytes);
    }
    shownEnd ??= this.end;
    if (shownEnd === this.shownEnd) return undefined;
    if (wasAtEnd && shownEnd === this.end) {
      for (const piece of output) this.write(piece);
      this.count(shownEnd);
    } else {
      this.redraw(shownEnd);
    }
    const isKept = ({ start, bytes }: Output) => start + bytes.length >= this.end - OUTPUT_KEPT;
    this.pieces.splice(0, this.pieces.findIndex(isKept));
    return new Promise((done) => this.terminal.write("", done));
  }

  private write({ stream, bytes }: Output): void {
    const colour = COLOURS[stream];
    if (colour) this.terminal.write(colour);
    this.terminal.write(bytes);
    if (colour) this.terminal.write(`${ESCAPE}[39m`);
  }

  private redraw(end: number): void {
    this.terminal.write(`${ESCAPE}c`);
    for (const piece of this.pieces) {
      const { stream, bytes, start } = piece;
      if (stream === TYPED ? start <= end : start < end)
        this.write(stream === TYPED ? piece : { ...piece, bytes: bytes.subarray(0, end - start) });
    }
    this.count(end);
  }

  /** A terminal shows nothing for most control characters, so this says that there is something. */
  private count(end: number): void {
    this.shownEnd = end;
    byId("output-size", HTMLElement).textContent = end ? quantity(end, "byte") : "";
  }

  // ---- Sizes and colours ----

  private makeRoomForLines(bytes: Uint8Array): void {
    const before = this.widestLine;
    const lines = new TextDecoder().decode(bytes).split("\n");
    for (const [index, { length }] of lines.entries()) {
      this.column = length + (index === 0 ? this.column : 0);
      if (index + 1 < lines.length && this.column <= WIDEST_LINE)
        this.widestLine = Math.max(this.widestLine, this.column);
    }
    if (this.widestLine > Math.max(before, this.terminal.cols)) this.fit();
  }

  private makeRoomForCursor(bytes: Uint8Array): void {
    const { usual, largest } = SCREENS;
    const before = this.least;
    const text = new TextDecoder("latin1").decode(bytes);
    for (const [, row = "", column = ""] of text.matchAll(
      RegExp(`${ESCAPE}\\[(\\d*);?(\\d*)[Hf]`, "g"),
    )) {
      if (Number(row) > largest.rows || Number(column) > largest.cols) continue;
      const cols = Math.max(this.least.cols, usual.cols, Number(column));
      const rows = Math.max(this.least.rows, usual.rows, Number(row));
      if (cols > this.least.cols || rows > this.least.rows) this.least = { cols, rows };
    }
    if (this.least !== before) this.fit();
  }

  /** The text shrinks until the screen that the program needs is in view, and if it can, its lines. */
  private fit(): void {
    if (this.holder.clientWidth === 0) return;
    const { least, textSize } = this;
    const { smallest, legible, usual } = TEXT_SIZES;
    const wanted = { ...least, cols: Math.max(least.cols, this.widestLine) };
    if (textSize || !this.shrinkTo(wanted, usual, legible))
      this.shrinkTo(least, textSize ?? usual, smallest);
    const { cols, rows } = this.fitter.proposeDimensions() ?? this.terminal;
    if (cols > 0 && rows > 0)
      this.terminal.resize(Math.max(cols, least.cols), Math.max(rows, least.rows));
  }

  private shrinkTo(screen: { cols: number; rows: number }, from: number, to: number): boolean {
    for (let size = from; size >= to; size--) {
      this.terminal.options.fontSize = size;
      const { cols, rows } = this.fitter.proposeDimensions() ?? this.terminal;
      if (cols >= screen.cols && rows >= screen.rows) return true;
    }
    return false;
  }

  private zoom(change: number): void {
    const size = (this.terminal.options.fontSize ?? TEXT_SIZES.usual) + change;
    this.textSize = Math.min(Math.max(size, TEXT_SIZES.smallest), TEXT_SIZES.largest);
    this.fit();
  }

  private takeTheme(): void {
    const style = getComputedStyle(document.documentElement);
    const variable = (name: string) => style.getPropertyValue(`--${name}`).trim();
    this.terminal.options.fontFamily = variable("mono");
    this.terminal.options.theme = {
      background: variable("paper"),
      foreground: variable("ink"),
      cursor: variable("accent"),
      selectionBackground: variable("lit"),
      blue: variable("accent"),
      red: variable("error"),
    };
  }
}
