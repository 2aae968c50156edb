// The colours and marks on a text.
import { type Extension, RangeSetBuilder, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import type { Range } from "esovm/engine";

export interface Layer<Value> {
  extension: Extension;
  set(value: Value): StateEffect<Value>;
}

/** Gives each offset one of the classes, or none for "". Only what is in view is drawn. */
export function paintLayer(classNames: readonly string[]): Layer<Uint8Array> {
  const effect = StateEffect.define<Uint8Array>();
  const marks = classNames.map((name) => name && Decoration.mark({ class: name }));

  function paint(view: EditorView, indices: Uint8Array): DecorationSet {
    const builder = new RangeSetBuilder<Decoration>();
    for (const { from, to } of view.visibleRanges) {
      for (let start = from, end = from; start < Math.min(to, indices.length); start = end) {
        while (end < to && indices[end] === indices[start]) end++;
        const mark = marks[indices[start] ?? 0];
        if (mark) builder.add(start, end, mark);
      }
    }
    return builder.finish();
  }

  class Painter {
    decorations = Decoration.none;
    /** Absent after an edit. The old colours then move with the text until new ones come. */
    indices: Uint8Array | undefined;

    update(update: ViewUpdate): void {
      const fresh = update.transactions
        .flatMap(({ effects }) => effects)
        .find((one) => one.is(effect));
      this.indices = fresh?.value ?? (update.docChanged ? undefined : this.indices);
      if (!this.indices) this.decorations = this.decorations.map(update.changes);
      else if (fresh || update.viewportChanged) this.decorations = paint(update.view, this.indices);
    }
  }

  return {
    extension: ViewPlugin.fromClass(Painter, { decorations: (painter) => painter.decorations }),
    set: (indices) => effect.of(indices),
  };
}

/** Marks a few ranges, until the next edit. With a line decoration, their first lines. */
export function markLayer(decoration: Decoration): Layer<readonly Range[]> {
  const effect = StateEffect.define<readonly Range[]>();
  const extension = StateField.define({
    create: () => Decoration.none,
    update(marks, { effects, docChanged, newDoc }) {
      const ranges = effects.find((one) => one.is(effect))?.value as readonly Range[] | undefined;
      if (!ranges) return docChanged ? Decoration.none : marks;
      const valid = ranges.filter(({ from, to }) => from < to && to <= newDoc.length);
      return Decoration.set(
        valid.map(({ from, to }) =>
          decoration.point
            ? decoration.range(newDoc.lineAt(from).from)
            : decoration.range(from, to),
        ),
        true,
      );
    },
    provide: (field) => EditorView.decorations.from(field),
  });
  return { extension, set: (ranges) => effect.of(ranges) };
}

const REVEAL_MARGIN = 24;

/** Scrolls to an offset. With `revealing`, that leaves the page where it is. */
export function reveal(view: EditorView, offset: number): void {
  const effects = EditorView.scrollIntoView(Math.min(offset, view.state.doc.length), {
    yMargin: REVEAL_MARGIN,
  });
  view.dispatch({ effects });
}

export const revealing = EditorView.scrollHandler.of((_view, _range, { yMargin }) => {
  const { scrollX, scrollY } = window;
  if (yMargin === REVEAL_MARGIN) queueMicrotask(() => window.scrollTo(scrollX, scrollY));
  return false;
});
