// reg's machine: the registers with their selections, the variables, the stack and the memory.

import type { Register, Registers } from "esovm/engine";
import { classes, element, quantity } from "../dom";
import { character, section } from "./cells";

function drawRegisters(
  registers: Register[],
  before: Register[] | undefined,
  selections: Register[] = [],
): HTMLElement {
  const items = registers.map(({ name, value }, index) => {
    const roles = selections.filter((selection) => Number(selection.value) === index);
    const hasChanged =
      before !== undefined && before.find((old) => old.name === name)?.value !== value;
    return element(
      "li",
      classes({
        register: true,
        zero: value === "0",
        changed: hasChanged,
        selected: roles.length > 0,
      }),
      element(
        "span",
        "index",
        name,
        ...roles.map((role) => element("b", `chip ${role.name}`, role.name)),
      ),
      element("span", "value", value),
    );
  });
  return element("ul", "registers", ...items);
}

function drawStack({ stack, depth }: Registers, before: Registers | undefined): HTMLElement {
  if (depth === 0) return element("p", "quiet", "empty");
  const more =
    depth > stack.length &&
    element("li", "quiet", `and ${quantity(depth - stack.length, "value")} more`);
  const pushed = depth - (before?.depth ?? depth);
  const values = stack.map((value, index) => {
    const changed = index < pushed || (before?.stack[index - pushed] ?? value) !== value;
    return element("li", classes({ value: true, changed }), value);
  });
  return element("ol", "stack", ...values, more);
}

function drawMemory(
  { memory, pointer, hiddenRows }: Registers,
  before: Registers | undefined,
): HTMLElement {
  const rows = memory.map(({ address, bytes }) => {
    // A row that was not shown held nothing, unless some were left out.
    const unseen = before?.hiddenRows === 0 ? bytes.map(() => 0) : bytes;
    const old = before?.memory.find((row) => row.address === address)?.bytes ?? unseen;
    const cells = bytes.map((byte, index) =>
      element(
        "td",
        classes({
          zero: byte === 0,
          changed: byte !== old[index],
          pointed: address + index === pointer,
        }),
        byte.toString(16).padStart(2, "0"),
      ),
    );
    const text = bytes.map((byte) => character(byte) || "·").join("");
    return element(
      "tr",
      "",
      element("th", "index", address.toString(16).padStart(4, "0")),
      ...cells,
      element("td", "character", text),
    );
  });
  const more = `and ${quantity(hiddenRows, "row")} more in use; each shows while a register points at it`;
  return element(
    "div",
    "",
    element("table", "memory", ...rows),
    hiddenRows > 0 && element("p", "quiet more", more),
  );
}

export function drawRegisterMachine(machine: Registers, before: Registers | undefined): Node[] {
  const others = (state: Registers) => [...state.pointers, ...state.settings];
  return [
    drawRegisters(machine.registers, before?.registers, machine.selections),
    element(
      "p",
      "settings",
      ...others(machine).map(({ name, value }, index) => {
        const changed = before !== undefined && others(before)[index]?.value !== value;
        return element("span", classes({ changed }), element("span", "index", name), ` ${value}`);
      }),
    ),
    element(
      "div",
      "columns",
      section("Memory", drawMemory(machine, before)),
      section("Stack, from the top", drawStack(machine, before)),
      machine.variables.length > 0 &&
        section("Variables", drawRegisters(machine.variables, before?.variables)),
    ),
  ];
}
