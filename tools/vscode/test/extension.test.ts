// The extension, as a newcomer meets it. CODE_SERVER names the command; without it this is skipped.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { inProject } from "../../npm/test/support";
import { openEditor } from "./code_server";

const { CODE_SERVER = "", ESO_PICTURES } = process.env;
const FILES = {
  "new.b": "",
  "hanoi.reg": readFileSync(inProject("examples/hanoi.reg"), "utf8"),
  "greet.face": readFileSync(inProject("examples/greet.face"), "utf8"),
  "windows.reg": "Windows Registry Editor Version 5.00\r\n\r\n[HKEY_USERS]\r\n",
};

test("the extension works in code-server", { skip: !CODE_SERVER }, async (context) => {
  const { page, close } = await openEditor(CODE_SERVER, FILES);
  context.after(close);
  page.setDefaultTimeout(15_000);
  const { keyboard } = page;
  const see = (selector: string, hasText: string | RegExp = "") =>
    page.locator(selector, { hasText }).first().waitFor();
  const step = (title: string, job: () => Promise<void>) =>
    context.test(title, () =>
      job().finally(
        () => ESO_PICTURES && page.screenshot({ path: `${ESO_PICTURES}/${title}.png` }),
      ),
    );
  const choose = async (key: string, text: string, row = text) => {
    await keyboard.press(key);
    await see(".quick-input-widget input");
    await keyboard.type(text);
    await see(".quick-input-list .monaco-list-row.focused", row);
    await keyboard.press("Enter");
  };
  const command = (title: string) => choose("F1", title);
  const open = async (name: string) => {
    await choose("Control+p", name);
    await see(".tab.active", name);
    await page.locator(".editor-instance .view-lines").click();
  };
  const goTo = (line: number, column: number) =>
    choose("Control+g", `${line}:${column}`, `${line}`);

  await step("writing", async () => {
    await open("new.b");
    await keyboard.insertText("+++++[>+++++++++++++<-]\n>.,[.[-],");
    await keyboard.press("Delete"); // the bracket that the editor has added
    await see(".squiggly-error");
    await see(".statusbar-item", "33 bytes");
    await keyboard.insertText("]");
    await see(".view-line", /×13/);
    await page.locator(".squiggly-error").waitFor({ state: "detached" });
  });

  await step("running", async () => {
    await command("eso: Run");
    await see(".xterm-rows", "A");
    await keyboard.type("hx");
    for (const key of ["Backspace", "i", "Enter", "Control+d"]) await keyboard.press(key);
    await see(".xterm-rows", /Ahi\s*hi\s*finished, status 0/);
  });

  await step("converting", async () => {
    await open("new.b");
    await command("eso: Convert to Another Spelling");
    await page.locator(".quick-input-list .monaco-list-row", { hasText: "facefuck-emoji" }).click();
    await see(".view-line", /👍/);
    await see(".statusbar-item", "Facefuck");
    await command("View: Revert and Close Editor");
  });

  await step("minifying", async () => {
    await open("greet.face");
    await see(".view-line", /unsigned.char/);
    await command("eso: Minify");
    await see(".notification-list-item", /this uses its source/);
    await keyboard.press("Escape");
  });

  await step("a registry file", async () => {
    await open("windows.reg");
    await see(".statusbar-item", "Plain Text");
    assert.equal(await page.locator(".squiggly-error, .squiggly-warning").count(), 0);
  });

  await step("debugging", async () => {
    await open("hanoi.reg");
    await see(".statusbar-item", /^\s*reg\s*$/);
    await goTo(9, 5);
    await keyboard.press("F9");
    await keyboard.press("F5");
    await see(".debug-call-stack .monaco-list-row", /move.*9:5/);
    await keyboard.press("F10");
    await see(".debug-call-stack .monaco-list-row", /move.*9:11/);
    await keyboard.press("F5");
    await see(".repl", /disc.1:.A.->.C/);
    await see(".debug-call-stack .monaco-list-row", /move.*9:5/);
    await keyboard.press("F10");
    await see(".debug-call-stack .monaco-list-row", /move.*9:11/);
    await page.click(".debug-toolbar .codicon-debug-step-back");
    await see(".debug-call-stack .monaco-list-row", /move.*9:5/);
    await see(".debug-variables .monaco-list-row", /r0.*◀ ar/);
  });
});
