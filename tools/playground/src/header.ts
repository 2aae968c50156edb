// The menus at the top: the programs, the language with its options, and the spellings.

import type { Language } from "esovm/engine";
import { byId, element } from "./dom";
import { type Draft, emptyDraft } from "./draft";
import { languageOf } from "./files";
import type { Entry } from "./library";
import { OptionsForm } from "./options";

export interface HeaderHost {
  onChange(): void;
  onName(): void;
  onProgram(id: string): void;
  onExample(name: string): void;
  onConvert(spelling: number, minifies: boolean): void;
}

type Choices = Pick<Draft, "language" | "options" | "arguments" | "keys">;

function group(label: string, options: HTMLOptionElement[]): HTMLOptGroupElement {
  return Object.assign(element("optgroup", "", ...options), { label });
}

export class Header {
  private readonly programs = byId("programs", HTMLSelectElement);
  private readonly nameField = byId("name", HTMLInputElement);
  private readonly language = byId("language", HTMLSelectElement);
  private readonly arguments = byId("arguments", HTMLInputElement);
  private readonly keys = byId("keys", HTMLInputElement);
  private readonly options: OptionsForm;
  private spellings: Language["spellings"] = [];

  constructor(
    private readonly languages: Language[],
    private readonly host: HeaderHost,
  ) {
    this.options = new OptionsForm(host.onChange);
    this.arguments.oninput = this.keys.oninput = host.onChange;
    this.nameField.oninput = host.onName;
    this.language.append(...languages.map(({ name }) => new Option(name, name)));
    this.language.onchange = () => {
      this.choose(this.language.value, this.options.all);
      host.onChange();
    };
    this.programs.onchange = () => {
      const { value } = this.programs;
      if (EXAMPLES.some(({ name }) => name === value)) host.onExample(value);
      else host.onProgram(value);
    };
    for (const menu of document.querySelectorAll("details")) closeWhenLeft(menu);
  }

  get name(): string {
    return this.nameField.value.trim() || "program";
  }

  get choices(): Choices {
    return {
      language: this.language.value,
      options: this.options.all,
      arguments: this.arguments.value,
      ...(this.keys.checked && { keys: true }),
    };
  }

  set choices(choices: Choices) {
    this.arguments.value = choices.arguments;
    this.keys.checked = choices.keys ?? false;
    this.choose(choices.language, choices.options);
  }

  /** For the compiler: the language, and the options that apply to it. */
  get flags(): Record<string, string> {
    return { ...this.options.shown, lang: this.language.value };
  }

  example(name: string): Draft {
    const { name: _, ...example } = EXAMPLES.find((one) => one.name === name) ?? { name };
    return { ...emptyDraft(languageOf(name, this.languages)?.name ?? ""), ...example };
  }

  showPrograms(entries: Entry[], current: Entry): void {
    const examples = this.languages.map((language) =>
      group(
        `Examples in ${language.name}`,
        EXAMPLES.filter(({ name }) => languageOf(name, this.languages) === language).map(
          ({ name }) => new Option(name, name),
        ),
      ),
    );
    const own = group(
      "Your programs",
      entries.map(({ id, name }) => new Option(name, id)),
    );
    this.programs.replaceChildren(...[own, ...examples].filter(({ children }) => children.length));
    this.programs.value = current.id ?? current.name;
    if (this.programs.selectedIndex < 0)
      this.programs.prepend(new Option(current.name, current.id ?? "", true, true));
    this.nameField.value = current.name;
  }

  showName({ name }: Entry): void {
    for (const option of this.programs.selectedOptions) option.text = name;
  }

  /** For the language that is in effect, which is not the chosen one if that guesses. */
  showLanguage(name: string): void {
    const language = this.languages.find((one) => one.name === name);
    if (!language) return;
    for (const option of this.language.options)
      option.text =
        option.selected && option.value !== name ? `${option.value} (${name})` : option.value;
    byId("card", HTMLElement).textContent = language.card;
    byId("arguments-row", HTMLElement).hidden = !language.takesArguments;
    if (this.spellings === language.spellings) return;
    this.spellings = language.spellings;
    byId("convert", HTMLElement).hidden = this.spellings.length === 0;
    for (const [id, minifies] of [
      ["spell", false],
      ["minify", true],
    ] as const)
      byId(id, HTMLElement).replaceChildren(
        ...this.spellings.map(({ name }, index) =>
          Object.assign(element("button", "", name), {
            onclick: () => this.host.onConvert(index, minifies),
          }),
        ),
      );
  }

  private choose(name: string, values: Record<string, string>): void {
    this.language.value = name;
    this.options.show(this.languages[this.language.selectedIndex]?.options ?? [], values);
    this.showLanguage(name);
  }
}

function closeWhenLeft(menu: HTMLDetailsElement): void {
  const close = () => {
    if (menu.contains(document.activeElement)) menu.querySelector("summary")?.focus();
    menu.open = false;
  };
  for (const type of ["pointerdown", "focusin"])
    document.addEventListener(type, ({ target }) => {
      if (target instanceof Node && !menu.contains(target)) menu.open = false;
    });
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  menu.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("button")) close();
  });
}
