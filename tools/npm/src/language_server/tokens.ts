// Semantic tokens.
import { type SemanticTokens, SemanticTokensBuilder } from "vscode-languageserver/node";
import { type Range, STYLES } from "../engine/types";
import type { Source } from "./source";

const TYPES: Record<(typeof STYLES)[number], string> = {
  comment: "comment",
  command: "operator",
  pointer: "type",
  control: "keyword",
  stream: "function",
  operand: "variable",
  data: "string",
};

export const TOKEN_LEGEND = { tokenTypes: STYLES.map((style) => TYPES[style]), tokenModifiers: [] };

/** Each is a run of one style within a line, without white space at its ends. */
export async function tokensOf(source: Source, { from, to }: Range): Promise<SemanticTokens> {
  const { styles } = await source.survey();
  const { text } = source;
  const builder = new SemanticTokensBuilder();
  let { line, character } = source.positionAt(from);
  for (let start = from, next: number; start < to; character += next - start, start = next) {
    next = start + 1;
    if (text[start] === "\n") [line, character] = [line + 1, -1];
    if (text.charCodeAt(start) <= 0x20) continue;
    let end = next;
    for (; next < to && styles[next] === styles[start] && text[next] !== "\n"; next++)
      if (text.charCodeAt(next) > 0x20) end = next + 1;
    builder.push(line, character, end - start, styles[start] ?? 0, 0);
  }
  return { data: builder.build().data };
}
