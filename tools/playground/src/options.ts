// The form for a language's options.

import type { Option } from "esovm/engine";
import { byId, element } from "./dom";

const HINTS: Record<string, string> = {
  optimize: "0 gives each command bytecode of its own",
  "raw-source": "keep a first line that starts with #!/",
  "cell-bits": "the width of a cell",
  eof: "what a read stores at the end of the input",
  "tape-cells": "bound the tape, starting at cell 0",
  "hash-dump": "# shows the tape, and is a breakpoint",
  "bang-input": "what follows ! is the input",
  words: "eight, in place of > < + - . , [ ]",
  io: "how cells are read and written",
  overflow: "what a cell does past its range",
  "memory-size": "in bytes; K and M work",
  "stack-size": "in bytes",
  "function-map-size": "in bytes, 16 for each function",
};

function makeField(
  option: Option,
  value: string | undefined,
): HTMLInputElement | HTMLSelectElement {
  if (option.choices.length > 0) {
    const select = element(
      "select",
      "",
      new window.Option(`default: ${option.standard}`, ""),
      ...option.choices.map((choice) => new window.Option(choice)),
    );
    select.value = option.choices.find((choice) => choice === value) ?? "";
    return select;
  }
  const input = element("input");
  input.type = option.isFlag ? "checkbox" : "text";
  input.checked = value !== undefined;
  input.value = value ?? "";
  input.placeholder = option.standard === "0" ? "none" : option.standard;
  return input;
}

export class OptionsForm {
  private readonly list = byId("option-list", HTMLElement);
  private fields: (HTMLInputElement | HTMLSelectElement)[] = [];
  private ofOtherLanguages: Record<string, string> = {};

  constructor(onChange: () => void) {
    this.list.oninput = onChange;
  }

  show(options: Option[], values: Record<string, string>): void {
    this.ofOtherLanguages = Object.fromEntries(
      Object.entries(values).filter(([name]) => !options.some((option) => option.name === name)),
    );
    this.fields = options.map((option) =>
      Object.assign(makeField(option, values[option.name]), { name: option.name }),
    );
    this.list.replaceChildren(
      ...this.fields.map((field) =>
        element(
          "label",
          "option",
          element("code", "", `--${field.name}`),
          field,
          element("small", "", HINTS[field.name]),
        ),
      ),
    );
  }

  get all(): Record<string, string> {
    return { ...this.shown, ...this.ofOtherLanguages };
  }

  get shown(): Record<string, string> {
    const isFlag = (field: HTMLElement) => field.matches("[type=checkbox]");
    return Object.fromEntries(
      this.fields
        .filter((field) => (isFlag(field) ? field.matches(":checked") : field.value.trim()))
        .map((field) => [field.name, isFlag(field) ? "" : field.value.trim()]),
    );
  }
}
