// The page, as a visitor uses it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import type { BrowserContextOptions, Page } from "playwright-core";
import { openSite, SITE } from "./browser";
import { inProject } from "./support";

const site = openSite();
after(async () => (await site).close());

/** Each also checks that the page logs no error, and asks nothing of another site. */
function visit(
  title: string,
  use: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(title, async () => {
    const { browser, url } = await site;
    const context = await browser.newContext({
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    const troubles: string[] = [];
    context.on("weberror", (error) => troubles.push(error.error().message));
    context.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    context.on("request", (request) => request.url().includes(url) || troubles.push(request.url()));
    try {
      const page = await context.newPage();
      await open(page, url);
      await use(page);
    } finally {
      await context.close();
    }
    assert.deepEqual(troubles, []);
  });
}

async function open(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await page.waitForSelector("body:not([aria-busy])");
}

async function write(page: Page, language: string, source: string): Promise<void> {
  await page.selectOption("#language", language);
  await page.focus("#source .cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(source);
}

/** Waits until the texts of the elements, parted by |, are as expected. */
async function see(page: Page, selector: string, expected: string | RegExp): Promise<void> {
  const read = async () => (await page.locator(selector).allTextContents()).join("|");
  const fits = (text: string) =>
    typeof expected === "string" ? text === expected : expected.test(text);
  let text = await read();
  for (let tries = 0; tries < 1500 && !fits(text); tries++) text = await sleep(20).then(read);
  assert.ok(fits(text), `${selector} has ${JSON.stringify(text.slice(0, 200))}, not ${expected}`);
}

async function stepTo(page: Page, time: number): Promise<void> {
  const now = Number((await page.textContent("#status"))?.match(/^Paused after (\d+)/)?.[1] ?? -1);
  for (let i = now; i < time; i++) await page.keyboard.press("F8");
  await see(page, "#status", new RegExp(`^Paused after ${time} command`));
}

test("the site is under 1 MB compressed", () => {
  const sizes = readdirSync(SITE).map((name) => gzipSync(readFileSync(join(SITE, name))).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) < 1e6);
});

// ---- Editing ----

visit("the front ends colour the source, and explain it", async (page) => {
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

visit("an example of each language runs", async (page) => {
  for (const name of [
    "hello.face",
    "hello2018.face",
    "hello.reg",
    "hello.ff",
    "hello.b",
    "hello.ook",
  ]) {
    await page.selectOption("#examples", name);
    await see(page, "#output-text", "");
    await page.click("#run");
    await see(page, "#output-text", "Hello, world!\n");
    await see(page, "#status", /^Ended with status 0/);
  }
});

visit("options and arguments reach the program", async (page) => {
  await write(page, "brainfuck", "-.");
  await page.click("summary");
  await page.selectOption("[name=cell-bits]", "16");
  await page.selectOption("[name=io]", "numbers");
  await page.click("#run");
  await see(page, "#output-text", "65535\n");
  await page.selectOption("#examples", "greet.face");
  await page.click("summary");
  await page.fill("#arguments", 'one "two three"');
  await page.click("#run");
  await see(page, "#output-text", "Hello, one!\nHello, two three!\n");
});

visit("input is prepared, or typed while the program waits", async (page) => {
  await write(page, "brainfuck", ",[.[-],]");
  await page.click("#run");
  await see(page, "#status", "Waiting for input");
  await page.keyboard.type("é\n");
  await see(page, "#output-text .output", "é\n");
  await page.click("#prompt-end");
  await see(page, "#status", /^Ended/);
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", "ready");
  await page.click("#run");
  await see(page, "#output-text", "ready");
  await see(page, "#status", /^Ended/);
});

visit("programs that never end leave the page usable", async (page) => {
  for (const [source, output] of [
    ["++++++++[>++++++++<-]>+.[]", "A"],
    ["+[.]", /^␁{99999}/],
  ] as const) {
    await write(page, "brainfuck", source);
    await page.click("#run");
    await see(page, "#output-text", output);
    await see(page, "#status", "Running…");
    await page.click("#stop");
    await see(page, "#status", /^Stopped/);
  }
  assert.ok(await page.isVisible("#output-dropped"));
  await write(page, "brainfuck", "+[>+]");
  await page.click("#run");
  await see(page, "#problems .error", /memory/);
  await see(page, "#status", /^Faulted/);
});

visit("an edit ends the run", async (page) => {
  await write(page, "brainfuck", "+[]");
  await stepTo(page, 1);
  await page.keyboard.type("+");
  await see(page, "#status", "");
  await see(page, ".running", "");
});

visit("reading past the end of the input for ever can be stopped", async (page) => {
  await write(page, "brainfuck", ",[.,]");
  await page.click("#run");
  await see(page, "#status", "Waiting for input");
  await page.keyboard.type("ab");
  await page.click("#prompt-end");
  await see(page, "#output-text", /b{999}/);
  await page.click("#stop");
  await see(page, "#status", /^Stopped/);
});

visit("an example leaves the visitor's own program to come back to", async (page) => {
  await write(page, "reg", "41.");
  await page.selectOption("#examples", "cat.b");
  await page.selectOption("#examples", "Your program");
  await page.click("#run");
  await see(page, "#output-text", "A");
});

// ---- Debugging ----

visit("a tape program stops at a breakpoint, steps, and goes back", async (page) => {
  await write(page, "brainfuck", "++++++++[>++++++++<-]\n>+.\n+.");
  await page.locator(".cm-lineNumbers .cm-gutterElement", { hasText: "2" }).click();
  await page.click("#run");
  await see(page, "#status", "At a breakpoint after 105 commands");
  await see(page, ".running", ">");
  await see(page, ".tape .value", /^0\|64\|0/);
  for (let i = 0; i < 3; i++) await page.click("#step");
  await see(page, "#output-text", "A");
  await see(page, ".tape .focus span", "1|65|A");
  await page.click("#back");
  await see(page, "#output-text", "");
  await see(page, ".running", ".");
  await page.click("#run");
  await see(page, "#status", "Ended with status 0 after 110 commands");
  await see(page, "#output-text", "AB");
});

visit("playing goes at the chosen speed, until it is paused", async (page) => {
  await write(page, "brainfuck", "+[>+<]");
  await page.selectOption("#speed", "500");
  await page.click("#play");
  await see(page, "#status", /^Running, after \d*[1-9]0 commands/);
  await page.click("#play");
  await see(page, "#status", /^Paused/);
  await page.click("#run");
  await see(page, "#status", /^Running, after \d+,\d+,\d+/);
  await page.click("#run");
  await see(page, "#status", /^Paused/);
});

visit("a fault is shown where it is, and can be taken back", async (page) => {
  await write(page, "reg", "7:: /");
  await stepTo(page, 2);
  await page.click("#step");
  await see(page, "#problems .error", /1:5.*zero/);
  await page.click("#back");
  await see(page, "#problems li", "");
  await see(page, ".running", "/");
});

visit("steps that wait their turn don't run past a fault", async (page) => {
  await write(page, "face2017", "+abc");
  await stepTo(page, 0);
  await page
    .locator("#step")
    .evaluate((button: HTMLElement) => [1, 2, 3].map(() => button.click()));
  await see(page, "#problems li", /^error.*\|warning/);
  await see(page, "#status", /^Faulted/);
});

visit("reg shows its selections, stack, variables and memory", async (page) => {
  await write(page, "reg", '~12 _3 7 ^ :[n] "hi" .');
  await stepTo(page, 6);
  await see(page, ".register.selected .index", "r1op0|r2op1|r3ar");
  await see(page, ".stack li", "7");
  await see(page, ".columns .register", "[n]7");
  await see(page, ".memory .character", "hi······");
});

visit("face shows arrows, origins, references and freeing", async (page) => {
  await write(page, "face2017", "\\si cai @ba 'b _b @bs @as $");
  const first = ".block:first-child";
  await stepTo(page, 4);
  await see(page, `${first} h3`, "16 bytes · 2 references");
  await see(page, `${first} .arrows:not(.empty)`, "a|b");
  await see(page, `${first} .origin`, "a b");
  await stepTo(page, 5);
  await see(page, `${first} .arrows:not(.empty)`, "ab");
  await stepTo(page, 6);
  await see(page, `${first} h3`, "16 bytes · 1 reference");
  await stepTo(page, 7);
  await see(page, ".freed h3", "16 bytes · freed");
});

visit("a profiled run leaves a heat map", async (page) => {
  await write(page, "brainfuck", "-[-]");
  await page.click("#profile");
  await see(page, ".heat-5", /^-\|?\]$/);
  await see(page, "#heat-most", "255×");
  await page.hover(".heat-5");
  await see(page, ".explanation", /ran 255 times/);
  await write(page, "brainfuck", "+");
  await see(page, ".heat", "");
});

// ---- Bytecode and spellings ----

visit("the bytecode is linked to the source both ways", async (page) => {
  await page.click("[aria-controls=bytecode]");
  await write(page, "face2017", "+abc -def");
  await see(page, "#bytecode .linked", /sub\.i32 \[d\], \[e\], \[f\]$/);
  await page.click("#bytecode .cm-line:has-text('add.i32')");
  await page.waitForSelector("#source .linked");
  assert.equal((await page.locator("#source .linked").allTextContents()).join(""), "+abc");
});

visit("esovm runs the file that is downloaded", async (page) => {
  await page.selectOption("#examples", "hello.reg");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(
    String(execFileSync(inProject("build/bin/esovm"), [await download.path()])),
    "Hello, world!\n",
  );
});

visit("a tape program is converted and minified", async (page) => {
  await write(page, "brainfuck", "++-.");
  await page.selectOption("#convert", { index: 4 });
  await see(page, "#source .cm-line", /^👍 ?👍 ?👎 ?🙊$/u);
  assert.equal(await page.inputValue("#language"), "facefuck");
  await page.selectOption("#convert", { index: 6 });
  await see(page, "#source .cm-line", "+.");
  await page.click("#notice-undo");
  await see(page, "#source .cm-line", /^👍/u);
  assert.equal(await page.inputValue("#language"), "facefuck");
});

visit("a converted program carries its options on a #! line", async (page) => {
  await write(page, "brainfuck", ",[.[-],]");
  await page.selectOption("#convert", { index: 2 });
  await see(page, "#source .cm-line", /^#!.* esovm -l facefuck --eof keep/);
});

visit("a #! line chooses the language and its options", async (page) => {
  await write(page, "reg", "#!/usr/bin/env -S esovm -l bf --cell-bits 16 --io numbers\n-.");
  await page.click("#run");
  await see(page, "#output", /65535/);
});

// ---- Links ----

const MARKUP = '<img src=x onerror="alert(1)">é';

visit("a link holds the program and its input, as text", async (page) => {
  const source = `,[.[-],] ${MARKUP}`;
  await write(page, "brainfuck", source);
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", MARKUP);
  await page.click("#share");
  await see(page, "#notice-text", /copied/);
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await page.selectOption("#examples", "cat.reg");
  await page.goto("about:blank");
  await open(page, link);
  await see(page, "#source .cm-line", source);
  await page.click("#run");
  await see(page, "#output-text", MARKUP);
  assert.equal(await page.locator("img[src=x]").count(), 0);

  const middle = link.length - 30;
  for (const damaged of [
    link.slice(0, -9),
    link.slice(0, middle) + (link[middle] === "A" ? "B" : "A") + link.slice(middle + 1),
    `${link.split("#")[0]}#<b>`,
  ]) {
    await open(page, damaged);
    await see(page, "#notice-text", /damaged/);
    await page.click("#notice-close");
  }
});

visit("a reload keeps what was typed, also after a link", async (page) => {
  await write(page, "reg", "1");
  await page.click("#share");
  await see(page, "#notice-text", /copied/);
  await write(page, "ook", "Ook. Ook.");
  await page.reload();
  await see(page, "#source .cm-line", "Ook. Ook.");
  assert.equal(await page.inputValue("#language"), "ook");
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
  { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: "dark" },
);
