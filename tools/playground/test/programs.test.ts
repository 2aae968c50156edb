// Keeping, opening, saving and sharing programs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import type { Page } from "playwright-core";
import { inProject } from "../../npm/test/support";
import {
  choose,
  open,
  pick,
  reload,
  see,
  seeOutput,
  seeSource,
  visit,
  visitInBoth,
  write,
} from "./visit";

const OWN = "#programs optgroup[label='Your programs'] option";
const MARKUP = '<img src=x onerror="alert(1)">é';

/** As release 1.0 stored it, and put it into links. */
const FIRST_DRAFT = {
  language: "brainfuck",
  options: { "cell-bits": "16", io: "numbers" },
  arguments: "",
  source: ",-.",
  input: "1000",
};

function linkTo(page: Page, draft: object): string {
  return `${page.url().split("#")[0]}#1.${deflateSync(JSON.stringify(draft)).toString("base64url")}`;
}

async function writeNamed(page: Page, name: string, language: string, source: string) {
  await choose(page, "file", "#new");
  await write(page, language, source);
  await page.click("#file summary");
  await page.fill("#name", name);
  await page.keyboard.press("Escape");
}

async function drop(page: Page, selector: string, name: string, bytes: Uint8Array | string) {
  await page.locator(selector).evaluate(
    (target, [name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
      target.dispatchEvent(
        new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
      );
    },
    [name, [...Buffer.from(bytes)]] as const,
  );
}

async function saved(page: Page, item: string): Promise<{ name: string; path: string }> {
  const [download] = await Promise.all([page.waitForEvent("download"), choose(page, "file", item)]);
  return { name: download.suggestedFilename(), path: await download.path() };
}

// ---- Keeping ----

visitInBoth("whatever is done to an example, the visitor's program stays", async (page) => {
  await writeNamed(page, "mine", "reg", "41.");
  await pick(page, "cat.b");
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", "x");
  await pick(page, "hello.b");
  await page.selectOption("#language", "ook");
  await reload(page);
  await see(page, OWN, "hello.b|cat.b|mine");
  await pick(page, "mine");
  await page.click("#run");
  await seeOutput(page, "A");
});

visit("each tab keeps its own program", async (page) => {
  await writeNamed(page, "mine", "reg", "41.");
  const [first, second] = [await page.context().newPage(), await page.context().newPage()];
  await open(first, page.url());
  await open(second, linkTo(page, FIRST_DRAFT));
  await write(second, "brainfuck", "+");
  await reload(first);
  await seeSource(first, "41.");
  // Two that edit one program make two of it.
  await write(first, "reg", "42.");
  await page.waitForFunction(() => JSON.stringify(localStorage).includes("42."));
  await write(page, "reg", "43.");
  await see(page, OWN, "mine 2|mine|from a link");
  await pick(page, "mine");
  await seeSource(page, "42.");
});

visit("undoing stays within a program", async (page) => {
  await writeNamed(page, "mine", "brainfuck", "+.");
  await pick(page, "hello.b");
  await page.focus("#source .cm-content");
  await page.keyboard.press("Control+z");
  await seeSource(page, /^Hello world in Brainfuck\|/);
  await see(page, OWN, "mine");
  await pick(page, "mine");
  await page.focus("#source .cm-content");
  await page.keyboard.press("Control+z");
  await see(page, "#source .cm-placeholder", /^Write a program/);
});

visit("a deleted program can be had back", async (page) => {
  await writeNamed(page, MARKUP, "reg", "41.");
  await choose(page, "file", "#delete");
  await see(page, OWN, "");
  await page.click("#notice-undo");
  await see(page, OWN, MARKUP);
  await seeSource(page, "41.");
});

visit("the draft and the links of the first release open", async (page) => {
  await page.evaluate((draft) => {
    sessionStorage.clear();
    localStorage.setItem("eso-draft", JSON.stringify({ ...draft, source: "of another tab" }));
    sessionStorage.setItem("eso-draft", JSON.stringify(draft));
  }, FIRST_DRAFT);
  await reload(page);
  await reload(page);
  await see(page, OWN, /^program( 2)?\|program( 2)?$/);
  await page.click("#run");
  await seeOutput(page, "999");
  await open(page, linkTo(page, { ...FIRST_DRAFT, source: ",+." }));
  await seeSource(page, ",+.");
  await page.click("#run");
  await seeOutput(page, "1001");
});

visit("a browser that won't store says so for as long as that is true", async (page) => {
  await write(page, "brainfuck", "+ one");
  await page.evaluate(() => {
    for (let size = 1 << 22; size >= 1; size >>= 1)
      try {
        localStorage.setItem(`filler${size}`, "x".repeat(size));
      } catch {}
  });
  await choose(page, "convert", "#spell button:text-is('ook')");
  await see(page, "#notice-text", /^Converted/);
  await pick(page, "hello.b");
  assert.ok(await page.isVisible("#unsaved"));
  await pick(page, "fizzbuzz, ook");
  await page.evaluate(() => localStorage.removeItem(`filler${1 << 22}`));
  await write(page, "ook", "Ook. Ook.");
  assert.ok(await page.isHidden("#unsaved"));
});

visit("options wait for their language to come back", async (page) => {
  await write(page, "brainfuck", "-.");
  await page.click("#options summary");
  await page.selectOption("[name=cell-bits]", "16");
  await page.selectOption("[name=io]", "numbers");
  await page.selectOption("#language", "reg");
  await page.click("#run");
  await see(page, "#status", /^Ended/);
  await page.selectOption("#language", "brainfuck");
  await page.click("#run");
  await seeOutput(page, "65535");
});

// ---- Converting ----

visit("converting makes another program", async (page) => {
  await writeNamed(page, "mine", "brainfuck", "++- why .");
  await page.focus("#convert summary");
  await page.keyboard.press("ArrowDown");
  await choose(page, "convert", "#spell button:text-is('facefuck-emoji')");
  await seeSource(page, /👍 ?👍 ?👎.*🙊$/u);
  assert.equal(await page.inputValue("#language"), "facefuck");
  await choose(page, "convert", "#minify button:text-is('brainfuck')");
  await seeSource(page, "+.");
  await page.click("#notice-undo");
  await see(page, OWN, "mine, facefuck-emoji|mine");
  await pick(page, "mine");
  await seeSource(page, "++- why .");
});

visit("a converted program carries its options on a #! line", async (page) => {
  await write(page, "brainfuck", ",[.[-],]");
  await choose(page, "convert", "#spell button:text-is('facefuck')");
  await seeSource(page, /^#!.* esovm -l facefuck --eof keep/);
});

visit("a conversion that comes late is dropped", async (page) => {
  await write(page, "brainfuck", "+.");
  await page.locator("#programs").evaluate((menu: HTMLSelectElement) => {
    document.querySelector<HTMLElement>("#spell button:last-child")?.click();
    menu.value = "hello.reg";
    menu.dispatchEvent(new Event("change"));
  });
  await page.click("#run");
  await seeOutput(page, "Hello, world!");
  assert.equal(await page.inputValue("#language"), "reg");
});

// ---- Links ----

visit("a link holds the program and its input, as text", async (page) => {
  const source = `,[.[-],] ${MARKUP}`;
  await write(page, "brainfuck", source);
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", MARKUP);
  await page.click("#share");
  await see(page, "#notice-text", /copied/);
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await choose(page, "file", "#delete");
  assert.ok(!page.url().includes("#"));
  await page.goto("about:blank");
  await open(page, link);
  await seeSource(page, source);
  await page.click("#run");
  await seeOutput(page, MARKUP);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await pick(page, "cat.reg");
  assert.ok(!page.url().includes("#"));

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

visitInBoth("a shared program is itself after a reload", async (page) => {
  await writeNamed(page, "mine", "reg", "1");
  await page.click("#share");
  await see(page, "#notice-text", /^The link is/);
  await reload(page);
  await write(page, "ook", "Ook. Ook.");
  await reload(page);
  await seeSource(page, "Ook. Ook.");
  await see(page, OWN, "mine");
});

visit("a link that would be too long is refused", async (page) => {
  await page.click("[aria-controls=input]");
  await page.click("#input-open");
  await page.setInputFiles("#picker", {
    name: "noise",
    mimeType: "",
    buffer: randomBytes(800_000),
  });
  await see(page, "#input-name", "noise, 800,000 bytes");
  await page.click("#share");
  await see(page, "#notice-text", /too long for a link/);
  assert.ok(!page.url().includes("#"));
});

// ---- Files ----

visitInBoth("a dropped file becomes a program of its own", async (page) => {
  await drop(page, "#source .cm-content", "Hello.B", Buffer.from("\ufeff,.\r\n,.é", "utf16le"));
  await seeSource(page, ",.|,.é");
  assert.equal(await page.inputValue("#language"), "brainfuck");
  await drop(page, "nav", "words.txt", "hi");
  await page.click("#run");
  await seeOutput(page, "hi");
  await see(page, OWN, "Hello.B");
  await pick(page, "fizzbuzz.face");
  await seeSource(page, /^# FizzBuzz/);
});

visit("bytecode opens as its source, and an input file keeps its bytes", async (page) => {
  const flags = ["-l", "bf", "--eof", "zero", "--hash-dump", "-o", "-", "-e", ",>,>,#"];
  await choose(page, "file", "#open");
  await page.setInputFiles("#picker", [
    { name: "bytes.bin", mimeType: "", buffer: Buffer.from([13, 255]) },
    { name: "dump.bc", mimeType: "", buffer: execFileSync(inProject("build/bin/esoc"), flags) },
  ]);
  await see(page, "#input-name", "bytes.bin, 2 bytes");
  await reload(page);
  await page.click("#profile");
  await seeOutput(page, /13 255 \[0\]/);
});

visit("a file that can't be opened is named, with the cause", async (page) => {
  await drop(page, "nav", "old.reg", Buffer.from('"\xe9"', "latin1"));
  await see(page, "#notice-text", /^old.reg .*not UTF-8/);
  await drop(page, "nav", "sums.bc", "1 + 2");
  await see(page, "#notice-text", /^sums.bc .*not eso bytecode/);
  await see(page, OWN, "");
});

visit("esovm runs what is saved", async (page) => {
  await writeNamed(page, "wide", "brainfuck", "#!/usr/bin/env -S esovm --io numbers\n-.");
  await page.click("#options summary");
  await page.selectOption("[name=cell-bits]", "16");
  for (const [item, expected] of [
    ["#save", "wide.b"],
    ["#download", "wide.bc"],
  ] as const) {
    const { name, path } = await saved(page, item);
    assert.equal(name, expected);
    assert.equal(String(execFileSync(inProject("build/bin/esovm"), [path])), "65535\n");
  }
  await pick(page, "hello.reg");
  const { name, path } = await saved(page, "#save");
  assert.deepEqual(readFileSync(path), readFileSync(inProject("examples", name)));
});
