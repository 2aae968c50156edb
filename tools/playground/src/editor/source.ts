// The editor of the source. It knows no language: the engine says what to show.
import { defaultKeymap, history, historyKeymap, insertNewline } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  highlightSpecialChars,
  hoverTooltip,
  keymap,
  placeholder,
  type Tooltip,
} from "@codemirror/view";
import { type Count, type Diagnostic, type Explanation, type Range, STYLES } from "esovm/engine";
import { element, quantity } from "../dom";
import { breakpointGutter, breakpointsIn, setBreakpoints } from "./breakpoints";
import { markLayer, paintLayer, reveal, revealing } from "./marks";

const HEAT_LEVELS = 5;

export interface SourceHost {
  onEdit(): void;
  onCursor(): void;
  onBreakpoints(): void;
  explain(offset: number): Promise<Explanation>;
}

export class SourceEditor {
  private readonly styles = paintLayer(STYLES.map((style) => `style-${style}`));
  private readonly heat = paintLayer(
    Array.from({ length: HEAT_LEVELS + 1 }, (_, level) => (level ? `heat heat-${level}` : "")),
  );
  private readonly running = markLayer(Decoration.mark({ class: "running" }));
  private readonly runningLine = markLayer(Decoration.line({ class: "running-line" }));
  private readonly linked = markLayer(Decoration.mark({ class: "linked" }));
  private readonly extensions: Extension;
  private readonly view: EditorView;
  /** Of the programs that have been left, each of which has its own steps to undo. */
  private readonly states = new Map<string | undefined, EditorState>();
  private counts: Count[] = [];

  constructor(
    parent: HTMLElement,
    private readonly host: SourceHost,
  ) {
    this.extensions = [
      [this.styles, this.heat, this.running, this.runningLine, this.linked],
      breakpointGutter,
      history(),
      highlightSpecialChars(),
      placeholder("Write a program, or pick an example."),
      // White space may be an operand, so none is added unasked.
      keymap.of([{ key: "Enter", run: insertNewline }, ...defaultKeymap, ...historyKeymap]),
      hoverTooltip((_view, offset, side) => this.tooltipAt(side < 0 ? offset - 1 : offset)),
      revealing,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Source" }),
      EditorView.updateListener.of(({ docChanged, selectionSet, transactions }) => {
        if (docChanged) host.onEdit();
        else if (selectionSet) host.onCursor();
        else if (transactions.some(({ effects }) => effects.some((one) => one.is(setBreakpoints))))
          host.onBreakpoints();
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another program. The keys tell it, and the one that is left, from all others. */
  open(text: string, breakpointLines: number[], keys: { last?: string; next?: string }): void {
    this.showHeat([]);
    if (keys.last) this.states.set(keys.last, this.view.state);
    let state = this.states.get(keys.next);
    if (state?.doc.toString() !== text)
      state = EditorState.create({ doc: text, extensions: this.extensions });
    const { doc } = state;
    const starts = breakpointLines.flatMap((line) =>
      line >= 1 && line <= doc.lines ? doc.line(line).from : [],
    );
    this.view.setState(
      state.update({ effects: setBreakpoints.of(starts) }, setDiagnostics(state, [])).state,
    );
    this.view.scrollDOM.scrollTop = 0;
  }

  get cursor(): number {
    return this.view.state.selection.main.head;
  }

  get breakpoints(): number[] {
    return breakpointsIn(this.view.state);
  }

  get breakpointLines(): number[] {
    return this.breakpoints.map((offset) => this.view.state.doc.lineAt(offset).number);
  }

  /** Returns whether there were any. */
  dropBreakpointsAfter(offset: number): boolean {
    const kept = this.breakpoints.filter((start) => start <= offset);
    if (kept.length === this.breakpoints.length) return false;
    this.view.dispatch({ effects: setBreakpoints.of(kept) });
    return true;
  }

  focus(): void {
    this.view.focus();
  }

  goTo(diagnostic: Diagnostic): void {
    this.view.dispatch({
      selection: { anchor: this.rangeOf(diagnostic).from },
      scrollIntoView: true,
    });
    this.view.focus();
  }

  showStyles(styles: Uint8Array): void {
    this.view.dispatch({ effects: this.styles.set(styles) });
  }

  showDiagnostics(diagnostics: Diagnostic[]): void {
    const marks = diagnostics
      .filter(({ line }) => line > 0)
      .map((one) => ({
        ...this.rangeOf(one),
        message: one.message,
        severity: one.severity === "note" ? ("info" as const) : one.severity,
      }));
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  showRunning(command: Range | undefined): void {
    const ranges = command ? [command] : [];
    this.view.dispatch({ effects: [this.running.set(ranges), this.runningLine.set(ranges)] });
    if (command) reveal(this.view, command.from);
  }

  showLinked(range: Range | undefined): void {
    this.view.dispatch({ effects: this.linked.set(range ? [range] : []) });
    if (range && range.from < range.to) reveal(this.view, range.from);
  }

  /** The scale is logarithmic, up to the highest count. */
  showHeat(counts: Count[]): void {
    if (counts.length + this.counts.length === 0) return;
    const levels = new Uint8Array(this.view.state.doc.length);
    const top = Math.log(counts.reduce((most, { count }) => Math.max(most, count), 2));
    for (const { from, to, count } of counts)
      levels.fill(1 + Math.round(((HEAT_LEVELS - 1) * Math.log(count)) / top), from, to);
    this.counts = counts;
    this.view.dispatch({ effects: this.heat.set(levels) });
  }

  /** With how often the command ran, after a profiled run. */
  describe({ text, from }: Explanation): string {
    const count = this.counts.find((one) => one.from <= from && from < one.to)?.count;
    return text && count ? `${text} · ran ${quantity(count, "time")}` : text;
  }

  private offsetAt(line: number, column: number): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    return from + [...text.slice(0, 2 * column)].slice(0, column - 1).join("").length;
  }

  private rangeOf({ line, column, end_line, end_column }: Diagnostic): Range {
    return { from: this.offsetAt(line, column), to: this.offsetAt(end_line, end_column) };
  }

  private async tooltipAt(offset: number): Promise<Tooltip | null> {
    const explanation = await this.host.explain(Math.max(offset, 0));
    const dom = element("div", "explanation", this.describe(explanation));
    return explanation.text
      ? { pos: explanation.from, end: explanation.to, above: true, create: () => ({ dom }) }
      : null;
  }
}
