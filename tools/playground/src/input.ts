// The Input tab: the program's whole input, as text or as a file.
import { byId, quantity } from "./dom";
import { type Draft, inputOf } from "./draft";

type Input = Pick<Draft, "input" | "inputFile">;

export class InputPanel {
  private readonly text = byId("input-text", HTMLTextAreaElement);
  private file: Input["inputFile"];

  constructor(onChange: () => void) {
    this.text.oninput = onChange;
    byId("input-remove", HTMLElement).onclick = () => {
      this.value = { input: "" };
      this.text.focus();
      onChange();
    };
  }

  get isEmpty(): boolean {
    return !this.file && !this.text.value;
  }

  get value(): Input {
    return { input: this.text.value, ...(this.file && { inputFile: this.file }) };
  }

  set value(value: Input) {
    const { input, inputFile } = value;
    this.file = inputFile;
    this.text.value = input;
    this.text.hidden = inputFile !== undefined;
    byId("input-file", HTMLElement).hidden = !inputFile;
    byId("input-name", HTMLElement).textContent = inputFile
      ? `${inputFile.name}, ${quantity(inputOf(value)?.length ?? 0, "byte")}`
      : "";
  }
}
