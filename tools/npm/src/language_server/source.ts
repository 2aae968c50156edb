// One version of an open document, and what the engine says of it.
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { RemoteEngine } from "../engine/remote";
import { type Language, type Note, type Program, readNotes, type Survey } from "../engine/types";
import { Lines, languageOf } from "../lines";

export class Source extends Lines {
  readonly uri: string;
  readonly version: number;
  readonly program: Program;
  private noted: Note[] | undefined;
  private surveying: Promise<Survey> | undefined;

  constructor(
    document: TextDocument,
    languages: Language[],
    readonly engine: RemoteEngine,
  ) {
    super(document.getText());
    this.uri = document.uri;
    this.version = document.version;
    const lang = languageOf(document.languageId);
    const options: Program["options"] = languages.some(({ name }) => name === lang) ? { lang } : {};
    // Its extension is all that counts of the name.
    this.program = { source: this.text, name: document.uri.replace(/.*\/|[?#].*/g, ""), options };
  }

  survey(): Promise<Survey> {
    this.surveying ??= this.engine.call("survey", this.program).catch((error) => {
      this.surveying = undefined;
      throw error;
    });
    return this.surveying;
  }

  async notes(): Promise<Note[]> {
    this.noted ??= readNotes((await this.survey()).notes);
    return this.noted;
  }
}
