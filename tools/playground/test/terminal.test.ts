// A running program's output, and typing to it.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { PHONE, pick, see, seeOutput, visit, visitInBoth, write } from "./visit";

const CAT = ",[.[-],]";

async function print(page: Page, text: string): Promise<void> {
  await write(page, "reg", `"${text}"~~.`);
  await page.click("#run");
}

function isInView(page: Page, selector: string): Promise<boolean> {
  return page.locator(selector).evaluate((element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + width / 2, top + height / 2));
  });
}

visitInBoth("input is prepared, or typed while the program waits", async (page) => {
  await write(page, "brainfuck", CAT);
  await page.click("#run");
  await see(page, "#status", "Waiting for input");
  await page.keyboard.type("one\ntwo");
  await page.click("#prompt-send");
  await seeOutput(page, "one\none\ntwo\ntwo");
  await page.keyboard.press("Control+d");
  await see(page, "#status", /^Ended/);
  assert.equal(await page.locator("#prompt-line:focus").count(), 1);
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", "ready");
  await page.click("#run");
  await seeOutput(page, "ready");
  await see(page, "#status", /^Ended/);
});

visit("what is typed ahead or pasted arrives, line by line", async (page) => {
  // It counts for a while, and then copies its input. What is typed is echoed too.
  await write(page, "reg", "0:: 1:; !(<8000000){ ^ v } 1 ?(? 0:1 1000:3 2@ :3 1:1 1@ )?");
  await page.click("#run");
  await page.keyboard.type("early\n");
  await page.evaluate(() => navigator.clipboard.writeText("a\r\nb\nc"));
  await page.keyboard.press("Control+v");
  await seeOutput(page, /^early\n(early\na\nb|a\nb\nearly)\na\nb$/);
  assert.equal(await page.inputValue("#prompt-line"), "c");
  await page.click("#terminal");
  await page.keyboard.type("d\n");
  await seeOutput(page, /cd\ncd$/);
  await page.keyboard.press("Control+c");
  await see(page, "#status", /^Stopped/);
});

visitInBoth("with --keys a program gets each key at once", async (page) => {
  await write(page, "brainfuck", ",[+.,]");
  await page.click("#options summary");
  await page.check("#keys");
  await page.click("#run");
  await see(page, "#status", "Waiting for input");
  await page.keyboard.type("HAL");
  await seeOutput(page, "IBM");
  await page.keyboard.press("ArrowUp");
  await seeOutput(page, "IBM\\B");
});

visitInBoth("a program can place the cursor anywhere on a screen of 80 by 24", async (page) => {
  await print(page, "gone\\x1b[2J\\x1b[24;78Hend\\x1b[1;2Hstart");
  await seeOutput(page, /^ start\n{23} {77}end$/);
  const [screen, pane] = [
    await page.locator(".xterm-screen").boundingBox(),
    await page.locator("#terminal").boundingBox(),
  ];
  assert.ok(screen && pane && screen.width <= pane.width && screen.height <= pane.height);
});

visit("the text shrinks to keep the lines of a picture whole", async (page) => {
  await print(page, `${"x".repeat(129)}\\nend`);
  await seeOutput(page, /^x{129}\nend$/);
  await page.click("#larger");
  await seeOutput(page, /^x+\nx+\nend$/);
});

visit("output can't set the title or the clipboard, or make a link", async (page) => {
  await page.evaluate(() => navigator.clipboard.writeText("mine"));
  page.on("dialog", () => assert.fail("the link was followed"));
  await print(
    page,
    "\\x1b]0;x\\x07\\x1b]52;c;eA==\\x07\\x1b]8;;http://127.0.0.1:9/\\x07link\\x1b]8;;\\x07",
  );
  await seeOutput(page, "link");
  await page.click(".xterm-screen", { position: { x: 10, y: 8 }, delay: 100 });
  assert.equal(await page.locator(".xterm-cursor-pointer, [class*=xterm-underline]").count(), 0);
  assert.equal(await page.title(), "eso playground");
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "mine");
});

visitInBoth("programs that never end leave the page usable", async (page) => {
  for (const source of ["++++++++++[.]", "++++++++[>++++++++<-]>+[.]"]) {
    await write(page, "brainfuck", source);
    await page.click("#run");
    await see(page, "#output-size", /^\d+,\d+,\d+/);
    await page.click("#stop");
    await see(page, "#status", /^Stopped/);
  }
  await write(page, "brainfuck", "+[>+]");
  await page.click("#run");
  await see(page, "#problems .error", /memory/);
  await see(page, "#status", /^Faulted/);
});

visit("reading past the end of the input for ever can be stopped", async (page) => {
  await write(page, "brainfuck", ",[.,]");
  await page.click("#run");
  await see(page, "#status", "Waiting for input");
  await page.keyboard.type("ab");
  await page.click("#prompt-end");
  await seeOutput(page, /b{50}/);
  await page.click("#stop");
  await see(page, "#status", /^Stopped/);
});

visit("an edit to Input during a run is explained", async (page) => {
  await write(page, "brainfuck", "+[]");
  await page.click("#run");
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", "late");
  await see(page, "#notice-text", /from the next Run/);
  await page.click("#stop");
  await see(page, "#notice-text", "");
});

visit("the panes can be resized, and the output can fill the window", async (page) => {
  await page.click("#smaller");
  await print(page, `${"x".repeat(133)}\\nend`);
  await seeOutput(page, /^x+\nx+\nend$/);
  await page.hover("#across");
  await page.mouse.down();
  await page.mouse.move(100, 400);
  await page.mouse.up();
  await seeOutput(page, /^x{133}\nend$/);
  await page.focus("#across");
  for (let i = 0; i < 3; i++) await page.keyboard.press("ArrowRight");
  await seeOutput(page, /^x+\nx+\nend$/);
  await page.click("#enlarge");
  await seeOutput(page, /^x{133}\nend$/);
  assert.ok(await page.isHidden("#source"));
});

visit(
  "a game can be played on a phone",
  async (page) => {
    await write(page, "reg", "1 ?(? 0:: 1:; !(<40){ a. } ;1 ~. '>'. ~, :1 , 1 )?");
    await page.tap("#run");
    for (const move of ["7", "8"]) {
      await see(page, "#status", "Waiting for input");
      await page.keyboard.type(`${move}\n`);
      await seeOutput(page, RegExp(`\\n${move}>$`));
    }
    assert.ok((await isInView(page, "#terminal")) && (await isInView(page, "#prompt-line")));
  },
  PHONE,
);

visit(
  "a phone shows the result, or the fault",
  async (page) => {
    await pick(page, "hello.b");
    await page.evaluate(() => window.scrollTo(0, 9999));
    await page.tap("#run");
    await seeOutput(page, "Hello, world!");
    assert.ok(await isInView(page, "#terminal"));
    await write(page, "reg", "/");
    await page.evaluate(() => window.scrollTo(0, 9999));
    await page.tap("#run");
    await see(page, "#problems .error", /zero/);
    assert.ok(await isInView(page, "#problems .error"));
  },
  PHONE,
);
