// esols, through its protocol and in Neovim.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import {
  createMessageConnection,
  type Diagnostic,
  type Range,
  type TextEdit,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { BIN, FOLDER, save } from "./installed";
import { inProject } from "./support";

const server = spawn(join(BIN, "esols"), ["--stdio"]);
const client = createMessageConnection(server.stdout, server.stdin);
const awaited = new Map<string, (diagnostics: Diagnostic[]) => void>();
client.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
  awaited.get(uri)?.(diagnostics),
);
client.listen();
const started = client.sendRequest("initialize", {
  processId: null,
  rootUri: null,
  capabilities: {},
});
after(() => server.kill());

class Document {
  readonly uri: string;
  diagnostics: Promise<Diagnostic[]>;

  constructor(
    name: string,
    readonly text: string,
    languageId = "",
  ) {
    this.uri = `file:///${name}`;
    this.diagnostics = this.tell("didOpen", {
      textDocument: { uri: this.uri, languageId, version: 1, text },
    });
  }

  change(range: Range, text: string): void {
    const textDocument = { uri: this.uri, version: 2 };
    this.diagnostics = this.tell("didChange", { textDocument, contentChanges: [{ range, text }] });
  }

  // biome-ignore lint/suspicious/noExplicitAny: the assertions say what it must be
  async ask(method: string, more: object = {}): Promise<any> {
    await started;
    const name = method.startsWith("eso/") ? method : `textDocument/${method}`;
    return client.sendRequest(name, { textDocument: { uri: this.uri }, ...more });
  }

  /** At the first place where it has `part`. */
  askAt(method: string, part: string, more: object = {}) {
    return this.ask(method, { position: this.lines.positionAt(this.text.indexOf(part)), ...more });
  }

  edited(edits: TextEdit[]): string {
    return TextDocument.applyEdits(this.lines, edits);
  }

  private get lines(): TextDocument {
    return TextDocument.create("", "", 0, this.text);
  }

  private async tell(method: string, parameters: object): Promise<Diagnostic[]> {
    await started;
    void client.sendNotification(`textDocument/${method}`, parameters);
    return new Promise((receive) => awaited.set(this.uri, receive));
  }
}

function range(line: number, start: number, end: number): Range {
  return { start: { line, character: start }, end: { line, character: end } };
}

test("a diagnostic has its range after emoji, and a quick fix", async () => {
  const file = new Document("a.ff", "#!/usr/bin/esovm\r\n👍👍 :p 🙊\r\n");
  const [warning] = await file.diagnostics;
  assert.deepEqual([warning?.code, warning?.range], ["lowercase-face", range(1, 5, 7)]);
  const [fix] = await file.ask("codeAction", {
    range: range(1, 5, 5),
    context: { diagnostics: [] },
  });
  assert.equal(file.edited(fix.edit.changes[file.uri]), "#!/usr/bin/esovm\r\n👍👍 :P 🙊\r\n");
  file.change(range(1, 5, 7), "");
  assert.deepEqual(await file.diagnostics, []);
});

test("tokens, hovers and hints count in UTF-16", async () => {
  const file = new Document("b.ff", "é👉👉 a b\n :))))");
  const { data } = await file.ask("semanticTokens/full");
  assert.deepEqual(data, [0, 0, 1, 0, 0, 0, 1, 4, 2, 0, 0, 5, 3, 0, 0, 1, 1, 5, 1, 0]);
  const hover = await file.askAt("hover", ")");
  assert.deepEqual(
    [hover.contents.value, hover.range],
    ["add 1 to the cell, 4 times", range(1, 1, 6)],
  );
  const hints = await file.ask("inlayHint", { range: range(0, 4, 9) });
  assert.deepEqual(hints, [
    { position: { line: 0, character: 5 }, label: "@2", paddingLeft: true },
  ]);
});

test("names have definitions, references and an outline", async () => {
  const file = new Document("untitled", "# 👉\n`f`{\n  ;[n] ~.\n}\n1:[n] `f`@", "eso-reg");
  const ranges = (found: { range: Range }[]) => found.map((one) => one.range);
  assert.deepEqual(ranges(await file.askAt("definition", "f`@")), [range(1, 1, 2)]);
  const context = { includeDeclaration: true };
  assert.deepEqual(ranges(await file.askAt("references", "n]", { context })), [
    range(2, 4, 5),
    range(4, 3, 4),
  ]);
  const outline: { name: string; detail: string }[] = await file.ask("documentSymbol");
  assert.deepEqual(
    outline.map(({ detail, name }) => `${detail} ${name}`),
    ["function f", "variable n"],
  );
  const { changes } = await file.askAt("rename", "n]", { newName: "count" });
  assert.equal(file.edited(changes[file.uri]), file.text.replaceAll("[n]", "[count]"));
});

test("a rename that the program could see is refused", async () => {
  const file = new Document("greet.face", readFileSync(inProject("examples/greet.face"), "utf8"));
  await assert.rejects(file.askAt("rename", "l\n", { newName: "x" }), /uses its source/);
});

test("brackets match and fold, also in Ook!", async () => {
  const file = new Document("a.ook", "Ook. Ook. Ook! Ook?\nOok! Ook!\nOok? Ook!");
  const found: { range: Range }[] = await file.askAt("documentHighlight", "Ook? Ook!");
  assert.deepEqual(
    found.map((one) => one.range),
    [range(0, 10, 19), range(2, 0, 9)],
  );
  assert.deepEqual(await file.ask("foldingRange"), [{ startLine: 0, endLine: 1 }]);
});

test("formatting keeps the line ends, and converting gives a text", async () => {
  const file = new Document("c.b", `+[\r\n-${"+>".repeat(40)}]`);
  const edits = await file.ask("formatting", { options: { tabSize: 4, insertSpaces: false } });
  assert.match(file.edited(edits), /^\+\[\r\n\t-[+>]+\r\n\t[+>]+\r\n]$/);
  const reg = new Document("c.reg", "7 41 . # A");
  assert.equal(await reg.ask("eso/convert", { spelling: -1, minifies: true }), "41.");
});

test("a registry file is left alone", async () => {
  const file = new Document(
    "w.reg",
    'Windows Registry Editor Version 5.00\r\n[HKEY_USERS]\r\n"a"="b"',
  );
  assert.deepEqual(await file.diagnostics, []);
  assert.equal(await file.ask("semanticTokens/full"), null);
});

test("others are answered while a file of 70 MB is checked", async () => {
  const line = `${"+".repeat(48)}${">".repeat(48)}[-]\n`;
  const large = new Document("large.b", `${line.repeat(700_000)}]`);
  const small = new Document("small.b", "+");
  assert.match(
    (await Promise.race([small.askAt("hover", "+"), large.diagnostics])).contents.value,
    /add 1/,
  );
  assert.equal(await large.ask("semanticTokens/full"), null);
  assert.deepEqual((await large.diagnostics)[0]?.range, range(700_000, 0, 1));
});

test("Neovim works with the manual's settings", () => {
  const settings = readFileSync(inProject("docs/editors.md"), "utf8").match(
    /```lua\n(.*?)```/s,
  )?.[1];
  const script = `${settings}
    vim.cmd.source(${JSON.stringify(inProject("tools/packaging/vim/eso.vim"))})
    vim.cmd.edit('a.reg')
    local function await(is_done) assert(vim.wait(30000, is_done)) end
    await(function() return #vim.diagnostic.get(0) > 0 and #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0 end)
    await(function() return #(vim.lsp.semantic_tokens.get_at_pos(0, 0, 1) or {}) > 0 end)
    io.write(vim.diagnostic.get(0)[1].col, ' ', vim.lsp.inlay_hint.get({ bufnr = 0 })[1].inlay_hint.label, '\\n')
    vim.lsp.buf.format({ timeout_ms = 30000 })
    vim.api.nvim_win_set_cursor(0, { 1, 1 })
    vim.lsp.buf.rename('sum')
    await(function() return vim.fn.getline(1) ~= '\`f\`{' end)
    vim.cmd.write()
    vim.cmd.edit('w.reg')
    io.write(vim.bo.filetype)`;
  const file = save("a.reg", '`f`{\n+\n}\n"👉" z `f`@\n');
  save("w.reg", "REGEDIT4\n");
  const env = { ...process.env, PATH: BIN + delimiter + process.env.PATH, XDG_STATE_HOME: FOLDER };
  const flags = ["--headless", "--clean", "-l", save("check.lua", script)];
  const { stdout, stderr, error } = spawnSync("nvim", flags, {
    cwd: FOLDER,
    env,
    encoding: "utf8",
  });
  assert.equal(stdout, "7 r0 = r14 + r15\nregistry", error?.message ?? stderr);
  assert.equal(readFileSync(file, "utf8"), '`sum`{\n\t+\n}\n"👉" z `sum`@\n');
});
