// face's machine: each block, with an arrow from each of its variables, and their origins.

import type { Block, Blocks, Pointer } from "esovm/engine";
import { classes, element, quantity } from "../dom";
import { character } from "./cells";

function arrows(pointers: Pointer[], before: Pointer[] | undefined): HTMLElement {
  const chips = pointers.map(({ name, position, origin }) => {
    const hasMoved =
      before !== undefined && before.find((old) => old.name === name)?.position !== position;
    const chip = element("b", classes({ chip: true, moved: hasMoved }), name);
    chip.title = `${name} is at byte ${position}, and its origin at byte ${origin}`;
    return chip;
  });
  return element("span", classes({ arrows: true, empty: chips.length === 0 }), ...chips);
}

function gap(): HTMLElement {
  return element("li", "cell gap", element("span", "arrows empty"), element("span", "value", "…"));
}

/** The offsets of the elements that are drawn, with one wherever a pointer or an origin has strayed. */
function offsetsOf({ elements, pointers, elementSize }: Block): number[] {
  const pointed = pointers
    .flatMap(({ position, origin }) => [position, origin])
    .map((at) => Math.floor(at / elementSize) * elementSize);
  return [...new Set([...elements.map(({ offset }) => offset), ...pointed])].sort((x, y) => x - y);
}

function drawStrip(
  block: Block,
  before: Block | undefined,
  oldPointers: Pointer[] | undefined,
): HTMLElement {
  const strip = element("ol", "strip");
  let next = 0;
  for (const offset of offsetsOf(block)) {
    const isHere = (at: number) => at >= offset && at < offset + block.elementSize;
    const value = block.elements.find((one) => one.offset === offset)?.value;
    const old =
      before?.elementSize === block.elementSize
        ? before.elements.find((one) => one.offset === offset)?.value
        : undefined;
    const origins = block.pointers.filter(({ origin }) => isHere(origin)).map(({ name }) => name);
    const isText = !block.isOnHeap && block.elementSize === 1;
    if (offset > next) strip.append(gap());
    next = Math.max(next, offset + block.elementSize);
    strip.append(
      element(
        "li",
        classes({
          cell: true,
          zero: value === "0",
          outside: value === undefined,
          changed: block.isOnHeap && value !== (old ?? value),
        }),
        arrows(
          block.pointers.filter(({ position }) => isHere(position)),
          oldPointers,
        ),
        element(
          "span",
          "value",
          value === undefined ? "outside" : (isText && character(value)) || value,
        ),
        element(
          "span",
          "index",
          String(offset),
          block.isOnHeap &&
            block.elementSize === 1 &&
            element("span", "character", ` ${character(value ?? 0)}`),
        ),
        origins.length > 0 &&
          Object.assign(element("span", "origin", origins.join(" ")), {
            title: `the origin of ${origins.join(", ")}`,
          }),
      ),
    );
  }
  if (next + block.elementSize <= block.size) strip.append(gap());
  return strip;
}

function drawBlock(block: Block, before: Blocks | undefined, old: Block | undefined): HTMLElement {
  const oldPointers = before && (old?.pointers ?? []);
  if (!block.isOnHeap && block.size === 0)
    return element(
      "li",
      "block",
      element("h3", "", "\u00a0"),
      element(
        "div",
        "cell",
        arrows(block.pointers, oldPointers),
        element("span", "value", block.name),
      ),
    );
  const references = element(
    "span",
    classes({
      references: true,
      changed: before !== undefined && old?.references !== block.references,
    }),
    quantity(block.references, "reference"),
  );
  const title = block.isOnHeap
    ? element("h3", "", `${quantity(block.size, "byte")} · `, references)
    : element("h3", "", block.name);
  return element("li", "block", title, drawStrip(block, old, oldPointers));
}

function drawFreed(block: Block): HTMLElement {
  return element(
    "li",
    "block freed",
    element("h3", "", `${quantity(block.size, "byte")} · freed`),
    element("p", "", `${block.pointers.map(({ name }) => name).join(", ")} had the last reference`),
  );
}

/**
 * A block's address says nothing, so it is known by its variables, apart from those that the command
 * in between has `replaced`. With `showsFreed`, that command has just run.
 */
export function drawBlocks(
  machine: Blocks,
  before: Blocks | undefined,
  replaced: string[],
  showsFreed: boolean,
): Node[] {
  const isSame = (one: Block, other: Block) =>
    one.name === other.name &&
    (!one.isOnHeap ||
      one.pointers.some(
        ({ name }) =>
          !replaced.includes(name) && other.pointers.some((pointer) => pointer.name === name),
      ));
  const isGone = (old: Block) =>
    old.isOnHeap && !machine.blocks.some((block) => isSame(block, old));
  const freed = (showsFreed && before?.blocks.filter(isGone)) || [];
  const blocks = [...machine.blocks].sort((x, y) => Number(y.isOnHeap) - Number(x.isOnHeap));
  const legend = element(
    "p",
    "settings",
    element("span", "", element("span", "index", "mode"), ` ${machine.mode}`),
    element("span", "index", "▼ position"),
    element("span", "index", "△ origin"),
  );
  if (blocks.length + freed.length === 0)
    return [legend, element("p", "quiet", "Every variable is null.")];
  return [
    legend,
    element(
      "ul",
      "blocks",
      ...freed.map(drawFreed),
      ...blocks.map((block) =>
        drawBlock(
          block,
          before,
          before?.blocks.find((old) => isSame(block, old)),
        ),
      ),
    ),
  ];
}
