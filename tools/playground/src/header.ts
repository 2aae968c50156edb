// The menus at the top: the examples, the language with its options, and the spellings.
import { byId, element } from "./dom";
import type { Draft } from "./draft";
import type { Language } from "./engine/types";
import { OptionsForm } from "./options";

const OWN_PROGRAM = "Your program";

export interface HeaderHost {
  onChange(): void;
  /** Without one, the visitor wants their own program back. */
  onExample(draft: Draft | undefined): void;
  onConvert(spelling: number, minifies: boolean, language: string): void;
}

export class Header {
  private readonly language = byId("language", HTMLSelectElement);
  private readonly arguments = byId("arguments", HTMLInputElement);
  private readonly convert = byId("convert", HTMLSelectElement);
  private readonly options: OptionsForm;
  private spellings: Language["spellings"] = [];

  constructor(
    private readonly languages: Language[],
    host: HeaderHost,
  ) {
    this.options = new OptionsForm(host.onChange);
    this.arguments.oninput = host.onChange;
    this.language.append(...languages.map(({ name }) => new Option(name, name)));
    this.language.onchange = () => {
      this.choose(this.language.value, this.options.values);
      host.onChange();
    };
    this.convert.onchange = () => {
      const minifies = this.convert.selectedIndex > this.spellings.length;
      const spelling = Number(this.convert.value);
      this.convert.selectedIndex = 0;
      host.onConvert(spelling, minifies, this.spellings[spelling]?.language ?? "");
    };
    this.listExamples(host);
    closeWhenLeft(byId("options", HTMLDetailsElement));
  }

  get choices(): Pick<Draft, "language" | "options" | "arguments"> {
    return {
      language: this.language.value,
      options: this.options.values,
      arguments: this.arguments.value,
    };
  }

  set choices(choices: Pick<Draft, "language" | "options" | "arguments">) {
    this.arguments.value = choices.arguments;
    this.choose(choices.language, choices.options);
  }

  offerOwnProgram(): void {
    const menu = byId("examples", HTMLSelectElement);
    if (menu.options[1]?.value !== OWN_PROGRAM) menu.options[0]?.after(new Option(OWN_PROGRAM));
  }

  knows(language: string): boolean {
    return this.languages.some(({ name }) => name === language);
  }

  example(name: string): Draft {
    const source = EXAMPLES.find((example) => example.name === name)?.source ?? "";
    const language =
      this.languages.find(({ extension }) => name.endsWith(`.${extension}`))?.name ?? "";
    return { language, source, options: {}, input: "", arguments: "" };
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
    this.convert.hidden = this.spellings.length === 0;
    const group = (label: string) =>
      Object.assign(
        element(
          "optgroup",
          "",
          ...this.spellings.map(({ name }, index) => new Option(name, String(index))),
        ),
        { label },
      );
    this.convert.replaceChildren(new Option("Convert", ""), group("Spell as"), group("Minify as"));
  }

  private choose(name: string, values: Record<string, string>): void {
    this.language.value = name;
    this.options.show(this.languages[this.language.selectedIndex]?.options ?? [], values);
    this.showLanguage(name);
  }

  private listExamples(host: HeaderHost): void {
    const menu = byId("examples", HTMLSelectElement);
    for (const { name: label } of this.languages) {
      const names = EXAMPLES.map(({ name }) => name).filter(
        (name) => this.example(name).language === label,
      );
      if (names.length > 0)
        menu.append(
          Object.assign(element("optgroup", "", ...names.map((name) => new Option(name))), {
            label,
          }),
        );
    }
    menu.onchange = () => {
      const { value } = menu;
      if (value) host.onExample(value === OWN_PROGRAM ? undefined : this.example(value));
      menu.value = value;
    };
  }
}

function closeWhenLeft(menu: HTMLDetailsElement): void {
  for (const type of ["pointerdown", "focusin"])
    document.addEventListener(type, ({ target }) => {
      if (target instanceof Node && !menu.contains(target)) menu.open = false;
    });
  menu.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.querySelector("summary")?.focus();
  };
}
