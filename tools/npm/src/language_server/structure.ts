// Names and brackets: definitions, references, highlights, the outline and folding.
import {
  type DocumentHighlight,
  DocumentHighlightKind,
  type DocumentSymbol,
  type FoldingRange,
  type Location,
  type Position,
  SymbolKind,
} from "vscode-languageserver/node";
import type { Note, Range } from "../engine/types";
import type { Source } from "./source";

const SYMBOL_KINDS = {
  label: SymbolKind.Key,
  variable: SymbolKind.Variable,
  function: SymbolKind.Function,
};

function defines({ kind, other }: Note): boolean {
  return kind !== "pair" && other.to > other.from;
}

/** What the cursor is on, or else just after. */
function findNote(notes: Note[], offset: number): Note | undefined {
  const holds = ({ from, to }: Range, at: number) => from <= at && at < to;
  const findAt = (at: number) =>
    notes.find(
      ({ kind, range, other }) => holds(range, at) || (kind === "pair" && holds(other, at)),
    );
  return findAt(offset) ?? findAt(offset - 1);
}

export async function nameAt(source: Source, position: Position): Promise<Note | undefined> {
  const names = (await source.notes()).filter(({ kind }) => kind !== "pair");
  return findNote(names, source.offsetAt(position));
}

async function relatives(source: Source, position: Position): Promise<Note[]> {
  const notes = await source.notes();
  const asked = findNote(notes, source.offsetAt(position));
  if (!asked || asked.kind === "pair") return asked ? [asked] : [];
  return notes.filter(({ kind, number }) => kind === asked.kind && number === asked.number);
}

function locate(source: Source, range: Range): Location {
  return { uri: source.uri, range: source.rangeOf(range) };
}

/** That of a bracket is its partner. */
export async function definitions(source: Source, position: Position): Promise<Location[]> {
  return (await relatives(source, position)).flatMap((note) => {
    if (note.kind !== "pair") return defines(note) ? locate(source, note.range) : [];
    return locate(source, source.offsetAt(position) < note.other.from ? note.other : note.range);
  });
}

export async function references(
  source: Source,
  position: Position,
  withDefinitions: boolean,
): Promise<Location[]> {
  return (await relatives(source, position))
    .filter((note) => note.kind !== "pair" && (withDefinitions || !defines(note)))
    .map(({ range }) => locate(source, range));
}

export async function highlights(source: Source, position: Position): Promise<DocumentHighlight[]> {
  return (await relatives(source, position)).flatMap((note) =>
    (note.kind === "pair" ? [note.range, note.other] : [note.range]).map((range) => ({
      range: source.rangeOf(range),
      kind: defines(note) ? DocumentHighlightKind.Write : DocumentHighlightKind.Text,
    })),
  );
}

/** A variable is listed where it is first set. */
export async function outline(source: Source): Promise<DocumentSymbol[]> {
  const variables = new Set<number>();
  return (await source.notes()).flatMap((note) => {
    const { kind, range, other, number } = note;
    if (!(kind in SYMBOL_KINDS) || !defines(note) || (kind === "variable" && variables.has(number)))
      return [];
    if (kind === "variable") variables.add(number);
    const name = source.text.slice(range.from, range.to);
    return {
      name: name.trim() ? name : JSON.stringify(name),
      detail: kind,
      kind: SYMBOL_KINDS[kind as keyof typeof SYMBOL_KINDS],
      range: source.rangeOf(other),
      selectionRange: source.rangeOf(range),
    };
  });
}

/** The line of the closing bracket stays in sight. */
export async function folds(source: Source): Promise<FoldingRange[]> {
  return (await source.notes())
    .filter(({ kind }) => kind === "pair")
    .map(({ range, other }) => ({
      startLine: source.positionAt(range.from).line,
      endLine: source.positionAt(other.from).line - 1,
    }))
    .filter(({ startLine, endLine }) => endLine > startLine)
    .sort((one, other) => one.startLine - other.startLine);
}
