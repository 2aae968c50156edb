// The listing of the bytecode, whose lines are linked to the source.
import { standardKeymap } from "@codemirror/commands";
import { EditorState } from "@codemirror/state";
import { Decoration, EditorView, keymap, MatchDecorator, ViewPlugin } from "@codemirror/view";
import type { Listing, Range } from "esovm/engine";
import { markLayer, reveal, revealing } from "./marks";

const FIRST_LINE = 2;

function colouring(regexp: RegExp, className: string) {
  const decorator = new MatchDecorator({
    regexp,
    decoration: Decoration.mark({ class: className }),
  });
  return ViewPlugin.define(
    (view) => ({
      decorations: decorator.createDeco(view),
      update(update) {
        this.decorations = decorator.updateDeco(update, this.decorations);
      },
    }),
    { decorations: ({ decorations }) => decorations },
  );
}

export class BytecodeView {
  private readonly linked = markLayer(Decoration.line({ class: "linked" }));
  private readonly view: EditorView;
  private ranges: Range[] = [];

  constructor(parent: HTMLElement, onChoose: (source: Range | undefined) => void) {
    this.view = new EditorView({
      parent,
      extensions: [
        this.linked,
        revealing,
        colouring(/^;.*|^ *\d+ +(\d+:\d+)?/g, "style-comment"),
        colouring(/@\d+$/g, "style-control"),
        keymap.of(standardKeymap),
        EditorState.readOnly.of(true),
        EditorView.contentAttributes.of({ "aria-label": "Bytecode", inputmode: "none" }),
        EditorView.updateListener.of(({ selectionSet, state }) => {
          if (!selectionSet) return;
          const range =
            this.ranges[state.doc.lineAt(state.selection.main.head).number - FIRST_LINE];
          this.mark((other) => other === range);
          onChoose(range);
        }),
      ],
    });
  }

  show({
    text = "; There is no bytecode while the source has errors.",
    ranges = [],
  }: Listing): void {
    this.ranges = ranges;
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text.trimEnd() },
    });
  }

  /** Shows what comes of a command. One without code of its own went into its neighbour's. */
  link({ from, to }: Range): void {
    const starts = this.ranges.flatMap((range) => (range.from < range.to ? range.from : []));
    const before = starts.reduce((last, start) => (start < to ? Math.max(last, start) : last), -1);
    const after = starts.reduce((first, start) => Math.min(first, start), Infinity);
    const span =
      before < 0 && to > 0 ? { from: after, to: after + 1 } : { from: Math.min(from, before), to };
    const first = this.mark(
      (range) => range.from < Math.min(range.to, span.to) && span.from < range.to,
    );
    if (first) reveal(this.view, first.from);
  }

  private mark(isLinked: (range: Range) => boolean): Range | undefined {
    const lines = this.ranges.flatMap((range, index) =>
      isLinked(range) ? [this.view.state.doc.line(index + FIRST_LINE)] : [],
    );
    this.view.dispatch({ effects: this.linked.set(lines) });
    return lines[0];
  }
}
