// A machine's state, as scopes of variables.
import type { Block, Blocks, Moment, Register, Registers, Tape } from "../engine/types";

export interface Variable {
  name: string;
  value: string;
  /** Its name in the REPL, if it can be set and watched. */
  place?: string;
  /** The place whose bytes show its memory. */
  memory?: string;
  children?: Variable[];
}

const CELLS_AROUND_HEAD = 4;

function withCharacter(value: string): string {
  const code = Number(value);
  const isText = Number.isInteger(code) && (code === 10 || (code >= 32 && code < 127));
  return isText ? `${value} '${code === 10 ? "\\n" : String.fromCharCode(code)}'` : value;
}

function scope(name: string, children: Variable[]): Variable[] {
  return children.length > 0 ? [{ name, value: "", children }] : [];
}

/** The cells near the head, and as far on as any is not 0. */
function ofTape({ head, first, cells }: Tape): Variable[] {
  const used = cells.flatMap((value, index) => (value === "0" ? [] : [first + index]));
  const low = Math.min(...used, Math.max(head - CELLS_AROUND_HEAD, Math.min(head, 0)));
  const high = Math.max(...used, head + CELLS_AROUND_HEAD);
  const shown = cells.slice(low - first, high - first + 1).map((value, index) => {
    const place = String(low + index);
    const mark = low + index === head ? "  ◀ head" : "";
    return { name: `cell ${place}`, value: withCharacter(value) + mark, place, memory: place };
  });
  return scope("Tape", shown);
}

function ofRegisters(machine: Registers): Variable[] {
  const settable = ({ name, value }: Register) => ({ name, value, place: name, memory: name });
  const registers = machine.registers.map((register, index) => {
    const roles = machine.selections
      .filter(({ value }) => Number(value) === index)
      .map(({ name }) => name);
    const mark = roles.length > 0 ? `  ◀ ${roles.join(", ")}` : "";
    return { ...settable(register), value: register.value + mark };
  });
  const rows = machine.memory.map(({ address, bytes }) => ({
    name: `@0x${address.toString(16)}`,
    value: bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(" "),
  }));
  return [
    ...scope("Registers", [...registers, ...machine.pointers.map(settable), ...machine.settings]),
    ...scope("Variables", machine.variables.map(settable)),
    ...scope(
      "Stack",
      machine.stack.map((value, index) => ({ name: String(index), value })),
    ),
    ...scope("Memory", rows.map(settable)),
  ];
}

function describe({ name, isOnHeap, size }: Block): string {
  return isOnHeap ? `${name} of ${size} bytes` : name;
}

function ofBlocks({ mode, blocks }: Blocks): Variable[] {
  const variables = blocks.flatMap((block) =>
    block.pointers.map(({ name, position }) => {
      const value = block.elements.find(({ offset }) => offset === position)?.value;
      const where = block.isOnHeap ? "" : `  in ${block.name}`;
      return {
        name,
        value: value === undefined ? block.name : withCharacter(value) + where,
        place: name,
        memory: name,
      };
    }),
  );
  const contents = blocks
    .filter(({ elements }) => elements.length > 0)
    .map((block) => ({
      name: block.pointers.map(({ name }) => name).join(", "),
      value: describe(block),
      children: block.elements.map(({ offset, value }) => {
        const names = block.pointers
          .filter(({ position }) => position === offset)
          .map(({ name }) => name);
        const mark = names.length > 0 ? `  ◀ ${names.join(", ")}` : "";
        return { name: `[${offset / block.elementSize}]`, value: withCharacter(value) + mark };
      }),
    }));
  variables.sort((one, other) => one.name.localeCompare(other.name));
  return [
    ...scope("Variables", [{ name: "mode", value: mode }, ...variables]),
    ...scope("Blocks", contents),
  ];
}

export function scopesOf({ machine }: Moment): Variable[] {
  if (!machine) return [];
  if (machine.view === "tape") return ofTape(machine);
  return machine.view === "blocks" ? ofBlocks(machine) : ofRegisters(machine);
}
