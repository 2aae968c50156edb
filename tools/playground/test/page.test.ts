// Editing and running, and how the page looks.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { SITE } from "./browser";
import { PHONE, pick, see, seeOutput, stepTo, visit, visitInBoth, write } from "./visit";

test("the site is under 1 MB compressed", () => {
  const sizes = readdirSync(SITE).map((name) => gzipSync(readFileSync(join(SITE, name))).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) < 1e6);
});

// ---- Editing ----

visitInBoth("the front ends colour the source, and explain it", async (page) => {
  await write(page, "face2017", "# é ; .xdata:x +abc");
  await see(page, "#source .style-data", "data");
  await see(page, "#source .style-operand", "abc");
  await see(page, "#source .style-comment", /^# é ; /);
  await page.hover("#source .style-operand");
  await see(page, ".explanation", "*a = *b + *c, as signed int");
  await write(page, "reg", "~12 _3 +");
  await see(page, "#meaning span", "r3 = r1 + r2");
  await write(page, "facefuck", "👍 no 🙊");
  await see(page, "#source .style-stream", "🙊");
});

visit("problems come and go with the typing", async (page) => {
  await write(page, "brainfuck", "😀+\n😀]");
  await see(page, "#problems .error .place", "2:2");
  await see(page, ".cm-lintRange-error", "]");
  await page.click("#run");
  await see(page, "#status", /^Not run/);
  await page.click("#problems .place");
  await page.keyboard.press("Delete");
  await see(page, "#problems li", "");
  await write(page, "reg", "1:[count] ;[cuont]");
  await see(page, "#problems .warning", /did you mean/);
});

// ---- Running ----

visitInBoth("an example of each language runs", async (page) => {
  for (const name of [
    "hello.face",
    "hello2018.face",
    "hello.reg",
    "hello.ff",
    "hello.b",
    "hello.ook",
  ]) {
    await pick(page, name);
    await seeOutput(page, "");
    await page.click("#run");
    await seeOutput(page, "Hello, world!");
    await see(page, "#status", /^Ended with status 0/);
  }
});

visit("options and arguments reach the program", async (page) => {
  await write(page, "brainfuck", "-.");
  await page.click("#options summary");
  await page.selectOption("[name=cell-bits]", "16");
  await page.selectOption("[name=io]", "numbers");
  await page.click("#run");
  await seeOutput(page, "65535");
  await pick(page, "greet.face");
  await page.click("#run");
  await seeOutput(page, "Hello, Ada!\nHello, Grace!");
  await page.click("#options summary");
  await page.fill("#arguments", 'one "two three"');
  await page.click("#run");
  await seeOutput(page, "Hello, one!\nHello, two three!");
});

visit("an edit ends the run", async (page) => {
  await write(page, "brainfuck", "+[]");
  await stepTo(page, 1);
  await page.keyboard.type("+");
  await see(page, "#status", "");
  await see(page, ".running", "");
});

// ---- Bytecode ----

visit("the bytecode is linked to the source both ways", async (page) => {
  await page.click("[aria-controls=bytecode]");
  await write(page, "face2017", "+abc -def");
  await see(page, "#bytecode .linked", /sub\.i32 \[d\], \[e\], \[f\]$/);
  await page.click("#bytecode .cm-line:has-text('add.i32')");
  await page.waitForSelector("#source .linked");
  assert.equal((await page.locator("#source .linked").allTextContents()).join(""), "+abc");
});

visit("a command that has been folded away lights the code that it went into", async (page) => {
  await page.click("[aria-controls=bytecode]");
  await write(page, "brainfuck", "++[>+<-]>.");
  await page.keyboard.press("Home");
  await see(page, "#bytecode .linked", /^[^|]*(put|mov)\.u8 [^|]*$/);
});

visit("a #! line chooses the language and its options", async (page) => {
  await write(page, "reg", "#!/usr/bin/env -S esovm -l bf --cell-bits 16 --io numbers\n-.");
  await page.click("#run");
  await seeOutput(page, /65535/);
});

// ---- Keyboards and phones ----

visit("the keyboard reaches everything", async (page) => {
  await write(page, "brainfuck", "+\n+");
  await page.keyboard.press("F9");
  await page.keyboard.press("Control+Enter");
  await see(page, "#status", "At a breakpoint after 1 command");
  await page.keyboard.press("Shift+F8");
  await see(page, "#status", "Paused after 0 commands");
  await page.keyboard.press("Control+.");
  await see(page, "#status", /^Stopped/);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await see(page, ":focus[aria-selected=true]", "Input");
});

visit(
  "it fits a phone, and follows the dark scheme",
  async (page) => {
    await page.tap("#step");
    await page.tap("#step");
    await see(page, "#status", "Paused after 1 command");
    const { width, colour } = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      colour: getComputedStyle(document.body).backgroundColor,
    }));
    assert.equal(width, 360);
    assert.equal(colour, "rgb(16, 17, 23)");
  },
  { ...PHONE, colorScheme: "dark" },
);

/** The texts of those that are wider than their boxes, or reach past the window. */
function cutOff(page: Page, selector: string): Promise<unknown[]> {
  return page
    .locator(selector)
    .evaluateAll((elements) =>
      elements
        .filter(
          (one) =>
            one.scrollWidth > one.clientWidth + 1 || one.getBoundingClientRect().right > innerWidth,
        )
        .map((one) => one.textContent),
    );
}

visit("no source and no card is cut off", async (page) => {
  for (const name of ["fizzbuzz.face", "receipt.face", "brainfuck.reg", "primes.ff"]) {
    await pick(page, name);
    await see(page, "#source .style-command", /./);
    assert.deepEqual(await cutOff(page, "#source .cm-scroller, #card"), []);
  }
});

visit(
  "nor are the options on a phone",
  async (page) => {
    for (const language of ["reg", "facefuck"]) {
      await page.selectOption("#language", language);
      await page.tap("#options summary");
      assert.deepEqual(await cutOff(page, "#options :is(.menu, code, select)"), []);
      await page.tap("#options summary");
    }
  },
  PHONE,
);

visit("a site that lacks eso.wasm says so", async (page) => {
  await page.route("**/eso.wasm", (route) => route.fulfill({ body: "<h1>Not here</h1>" }));
  await page.reload();
  await see(page, "#notice-text", /eso.wasm is missing from the site/);
});
