// Breakpoints, which are shown on the lines' numbers.
import {
  type EditorState,
  type Extension,
  RangeSet,
  StateEffect,
  StateField,
  type Transaction,
} from "@codemirror/state";
import {
  type EditorView,
  GutterMarker,
  gutterLineClass,
  keymap,
  lineNumbers,
} from "@codemirror/view";

const marker = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

export const setBreakpoints = StateEffect.define<number[]>();

/** A breakpoint moves with the text that began its line, and goes if the rest of the line does. */
function follow(offset: number, { changes, startState: { doc } }: Transaction): number[] {
  const end = Math.min(doc.lineAt(offset).to + 1, doc.length);
  const now = changes.mapPos(offset, 1);
  return end > offset && now >= changes.mapPos(end, -1) ? [] : [now];
}

const field = StateField.define<number[]>({
  create: () => [],
  update(offsets, transaction) {
    const chosen = transaction.effects.find((one) => one.is(setBreakpoints));
    if (chosen) return chosen.value;
    return transaction.docChanged ? offsets.flatMap((at) => follow(at, transaction)) : offsets;
  },
});

/** The starts of their lines. */
export function breakpointsIn(state: EditorState): number[] {
  const starts = new Set(state.field(field).map((at) => state.doc.lineAt(at).from));
  return [...starts].sort((one, other) => one - other);
}

function toggle(view: EditorView, offset: number): boolean {
  const start = view.state.doc.lineAt(offset).from;
  const starts = new Set(breakpointsIn(view.state));
  if (!starts.delete(start)) starts.add(start);
  view.dispatch({ effects: setBreakpoints.of([...starts]) });
  return true;
}

export const breakpointGutter: Extension = [
  field,
  gutterLineClass.compute([field], (state) =>
    RangeSet.of(breakpointsIn(state).map((at) => marker.range(at))),
  ),
  lineNumbers({ domEventHandlers: { mousedown: (view, line) => toggle(view, line.from) } }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];
