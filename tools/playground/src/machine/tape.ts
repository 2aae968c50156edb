// The tape, as a strip of cells that wraps.

import type { Tape } from "esovm/engine";
import { classes, element } from "../dom";
import { character } from "./cells";

/** The strip starts and ends at multiples of this, so that it seldom shifts under the eye. */
const STRETCH = 16;

export function drawTape({ head, first, cells }: Tape, before: Tape | undefined): Node[] {
  const inUse = cells.flatMap((value, index) =>
    value !== "0" || [0, head].includes(first + index) ? [first + index] : [],
  );
  const start =
    Math.max(Math.floor(Math.min(...inUse) / STRETCH), Math.ceil(first / STRETCH)) * STRETCH;
  const end =
    Math.min(
      Math.floor(Math.max(...inUse) / STRETCH) + 1,
      Math.floor((first + cells.length) / STRETCH),
    ) * STRETCH;
  const strip = element("ol", "tape");
  for (let cell = start; cell < end; cell++) {
    const value = cells[cell - first] ?? "";
    const old = before?.cells[cell - before.first] ?? value;
    const item = element(
      "li",
      classes({ cell: true, focus: cell === head, zero: value === "0", changed: value !== old }),
      element("span", "index", String(cell)),
      element("span", "value", value),
      element("span", "character", character(value)),
    );
    if (cell === head) item.setAttribute("aria-current", "true");
    strip.append(item);
  }
  return [strip];
}
