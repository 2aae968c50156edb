// Typing to a running program. The line under the terminal is always there, so nothing that is typed
// ahead is lost, and the focus can stay in it.
import { byId } from "./dom";
import type { Screen } from "./screen";

const HINTS = {
  closed: "While a program runs, type its input here",
  ended: "The input has ended",
  prepared: "The program reads the Input tab",
  lines: "Type a line of input",
  keys: "Each key goes to the program at once",
};

/** What a terminal sends for the keys that put nothing into the line. */
const SEQUENCES: Record<string, string> = {
  ArrowUp: "\x1b[A",
  ArrowDown: "\x1b[B",
  ArrowRight: "\x1b[C",
  ArrowLeft: "\x1b[D",
  Backspace: "\x7f",
  Escape: "\x1b",
};

export type InputMode = keyof typeof HINTS;

export interface KeyboardHost {
  onInput(bytes: Uint8Array, isLast: boolean): void;
  onInterrupt(): void;
}

export class Keyboard {
  private readonly line = byId("prompt-line", HTMLTextAreaElement);
  private readonly buttons = [byId("prompt-send", HTMLElement), byId("prompt-end", HTMLElement)];
  private mode: InputMode = "closed";

  constructor(
    private readonly screen: Screen,
    private readonly host: KeyboardHost,
  ) {
    const { line } = this;
    const { terminal } = screen;
    line.oninput = () =>
      this.send(this.mode === "keys" ? line.value.length : line.value.lastIndexOf("\n") + 1);
    line.onkeydown = (event) => this.takeKey(event);
    for (const [index, button] of this.buttons.entries()) {
      button.onmousedown = (event) => event.preventDefault();
      button.onclick = () => {
        this.sendLine(index > 0);
        line.focus();
      };
    }
    terminal.attachCustomKeyEventHandler(
      (event) => this.mode === "keys" && event.key !== "Tab" && !this.takeControl(event),
    );
    terminal.onData((text) => this.sendKeys(text.replaceAll("\r", "\n")));
    document.addEventListener("keydown", (event) => this.redirect(event), { capture: true });
    this.listen("closed");
  }

  listen(mode: InputMode): void {
    this.mode = mode;
    this.line.placeholder = HINTS[mode];
    for (const button of this.buttons) button.setAttribute("aria-disabled", String(!this.isOpen));
    // Only then are the terminal's answers to a program's questions of any use.
    this.screen.terminal.options.disableStdin = mode !== "keys";
  }

  focus(): void {
    this.line.focus();
  }

  private get isOpen(): boolean {
    return this.mode === "lines" || this.mode === "keys";
  }

  /** The first so many characters of the line. */
  private send(count: number, isLast = false): void {
    if (!this.isOpen || (count === 0 && !isLast)) return;
    const bytes = new TextEncoder().encode(this.line.value.slice(0, count));
    this.line.value = this.line.value.slice(count);
    if (this.mode === "lines") this.screen.echo(bytes);
    if (isLast) this.listen("ended");
    this.host.onInput(bytes, isLast);
  }

  private sendLine(isLast: boolean): void {
    if (this.isOpen && !isLast) this.line.value += "\n";
    this.send(this.line.value.length, isLast);
  }

  private sendKeys(text: string): void {
    if (this.mode === "keys") this.host.onInput(new TextEncoder().encode(text), false);
  }

  /** Returns whether it is one of the two keys that a terminal takes for itself. */
  private takeControl(event: KeyboardEvent): boolean {
    const { selectionStart, selectionEnd } = this.line;
    const copies = selectionStart !== selectionEnd || this.screen.terminal.hasSelection();
    if (!event.ctrlKey || !["c", "d"].includes(event.key)) return false;
    if (event.type !== "keydown" || (event.key === "c" && copies)) return true;
    event.preventDefault();
    if (event.key === "c") this.host.onInterrupt();
    else this.sendLine(true);
    return true;
  }

  private takeKey(event: KeyboardEvent): void {
    if (this.takeControl(event) || event.isComposing) return;
    const sequence = this.mode === "keys" && SEQUENCES[event.key];
    if (sequence) this.sendKeys(sequence);
    else if (event.key === "Enter") this.sendLine(false);
    else return;
    event.preventDefault();
  }

  /** What is typed at the terminal, or straight after a click on Run, is meant for the program. */
  private redirect({ target, key, ctrlKey, metaKey }: KeyboardEvent): void {
    if (!this.isOpen || !(target instanceof HTMLElement)) return;
    const isPrinting = key.length === 1 && !ctrlKey && !metaKey;
    if (target.matches("body, nav button, #enlarge")) {
      if (isPrinting && key !== " ") this.focus();
    } else if (this.mode === "lines" && target.closest("#terminal")) {
      if (isPrinting || (key.length === 1 && key !== "c") || key === "Enter" || key === "Backspace")
        this.line.focus();
    }
  }
}
