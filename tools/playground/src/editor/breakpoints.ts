// Breakpoints, which are shown on the lines' numbers.
import {
  type EditorState,
  type Extension,
  RangeSet,
  StateEffect,
  StateField,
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

function offsetsIn(markers: RangeSet<GutterMarker>): number[] {
  const offsets = [];
  for (const cursor = markers.iter(); cursor.value; cursor.next()) offsets.push(cursor.from);
  return offsets;
}

const field = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(markers, { effects, docChanged, changes, newDoc }) {
    const chosen = effects.find((one) => one.is(setBreakpoints))?.value as number[] | undefined;
    if (!chosen && !docChanged) return markers;
    const starts = new Set(
      (chosen ?? offsetsIn(markers.map(changes))).map((at) => newDoc.lineAt(at).from),
    );
    return RangeSet.of(
      [...starts].map((at) => marker.range(at)),
      true,
    );
  },
  provide: (self) => gutterLineClass.from(self),
});

/** The starts of their lines. */
export function breakpointsIn(state: EditorState): number[] {
  return offsetsIn(state.field(field));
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
  lineNumbers({ domEventHandlers: { mousedown: (view, line) => toggle(view, line.from) } }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];
