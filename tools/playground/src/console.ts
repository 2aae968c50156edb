// The program's output, with what was typed to it.
import { byId, element } from "./dom";
import { join } from "./engine/text";
import type { Output } from "./engine/types";

/** In bytes. A browser takes long to lay out more. */
export const OUTPUT_KEPT = 1 << 17;
const REDRAW_MILLISECONDS = 60;
const TYPED = 0;
const CLASSES = ["typed", "output", "errors"];

/** Control characters become their pictures, such as ␀. */
function visible(bytes: Uint8Array): string {
  return new TextDecoder("utf-8", { ignoreBOM: true })
    .decode(bytes)
    .replaceAll("\r\n", "\n")
    .replace(/[^\t\n -\uffff]/g, (control) => String.fromCharCode(0x2400 + control.charCodeAt(0)));
}

export class Console {
  private readonly view = byId("output", HTMLElement);
  private readonly text = byId("output-text", HTMLElement);
  private readonly dropped = byId("output-dropped", HTMLElement);
  private readonly prompt = byId("prompt", HTMLFormElement);
  private readonly line = byId("prompt-line", HTMLInputElement);
  private pieces: Output[] = [];
  private end = 0;
  /** What follows has been taken back by the debugger. */
  private shownEnd = Infinity;
  private redraw: number | undefined;
  private pause = REDRAW_MILLISECONDS;

  constructor(onAnswer: (bytes: Uint8Array, isLast: boolean) => void) {
    const answer = (isLast: boolean) => {
      const bytes = new TextEncoder().encode(this.line.value + (isLast ? "" : "\n"));
      this.line.value = "";
      this.pieces.push({ stream: TYPED, bytes, start: this.end });
      this.draw();
      onAnswer(bytes, isLast);
    };
    this.prompt.onsubmit = (event) => {
      event.preventDefault();
      answer(false);
    };
    this.line.onkeydown = (event) => {
      if (event.ctrlKey && event.key === "d") {
        event.preventDefault();
        answer(true);
      }
    };
    byId("prompt-end", HTMLButtonElement).onclick = () => answer(true);
  }

  clear(): void {
    this.line.value = "";
    this.pieces = [];
    this.end = 0;
    this.draw();
  }

  add(output: Output[], shownEnd = Infinity): void {
    if (output.length === 0 && shownEnd === this.shownEnd) return;
    this.shownEnd = shownEnd;
    for (const piece of output) {
      this.pieces.push(piece);
      this.end = piece.start + piece.bytes.length;
    }
    const kept = this.pieces.findIndex(
      (piece) => piece.start + piece.bytes.length >= this.end - OUTPUT_KEPT,
    );
    this.pieces.splice(0, kept);
    this.redraw ??= window.setTimeout(() => this.draw(), this.pause);
  }

  /** Shows at once what has been added. */
  flush(): void {
    if (this.redraw !== undefined) this.draw();
  }

  set isAsking(isAsking: boolean) {
    if (this.prompt.hidden !== isAsking) return;
    this.prompt.hidden = !isAsking;
    if (isAsking) this.line.focus();
  }

  private draw(): void {
    const start = performance.now();
    window.clearTimeout(this.redraw);
    this.redraw = undefined;
    // Neighbours are decoded together, since a character may be split between them.
    const runs: { stream: number; pieces: Uint8Array[] }[] = [];
    for (const { stream, bytes, start } of this.pieces) {
      if (start + Number(stream !== TYPED) > this.shownEnd) break;
      if (runs.at(-1)?.stream !== stream) runs.push({ stream, pieces: [] });
      runs.at(-1)?.pieces.push(stream === TYPED ? bytes : bytes.subarray(0, this.shownEnd - start));
    }
    const { scrollTop, scrollHeight, clientHeight } = this.view;
    const follows = scrollTop + clientHeight >= scrollHeight - 4;
    this.dropped.hidden = !this.pieces[0]?.start;
    this.text.replaceChildren(
      ...runs.map(({ stream, pieces }) => element("span", CLASSES[stream], visible(join(pieces)))),
    );
    if (follows) this.view.scrollTop = this.view.scrollHeight;
    // However much there is to draw, it takes only a small share of the page's time.
    this.pause = Math.max(REDRAW_MILLISECONDS, 5 * (performance.now() - start));
  }
}
