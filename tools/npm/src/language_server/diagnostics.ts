// Diagnostics, and their quick fixes.
import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  DiagnosticSeverity,
  type Range,
} from "vscode-languageserver/node";
import type { Source } from "./source";

const MOST_DIAGNOSTICS = 100;
const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};

/** The `data` of each is its replacement, if it has one. */
export async function diagnose(source: Source): Promise<Diagnostic[]> {
  const { diagnostics } = await source.engine.call("check", source.program, MOST_DIAGNOSTICS);
  // That says nothing against the program, which the native esoc may well take.
  if (diagnostics.some(({ code }) => code === "out-of-memory" || code === "memory-limit")) {
    const message = "this file is too large to be checked here; try esoc --check";
    const range = source.rangeOf({ from: 0, to: 0 });
    return [{ range, severity: SEVERITIES.note, source: "eso", message }];
  }
  return diagnostics.map((one) => ({
    range: {
      start: source.positionOf(one.line, one.column),
      end: source.positionOf(one.end_line || one.line, one.end_column || one.column),
    },
    severity: SEVERITIES[one.severity],
    code: one.code,
    source: "eso",
    message: one.message,
    data: one.replacement,
  }));
}

export function fixes(
  source: Source,
  diagnostics: Diagnostic[],
  { start, end }: Range,
): CodeAction[] {
  return diagnostics
    .filter(
      ({ data, range }) =>
        data !== undefined && range.start.line <= end.line && range.end.line >= start.line,
    )
    .map((diagnostic) => {
      const { range, data: newText } = diagnostic;
      const old = source.text.slice(source.offsetAt(range.start), source.offsetAt(range.end));
      const title = !newText
        ? `Remove '${old}'`
        : old
          ? `Change '${old}' to '${newText}'`
          : `Insert '${newText}'`;
      const edit = { changes: { [source.uri]: [{ range, newText }] } };
      return {
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnostic],
        isPreferred: true,
        edit,
      };
    });
}
