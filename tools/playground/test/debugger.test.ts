// Breakpoints, steps, and the drawings of the machines.
import {
  reload,
  see,
  seeOutput,
  stepTo,
  toggleBreakpoint,
  visit,
  visitInBoth,
  write,
} from "./visit";

visitInBoth("a tape program stops at a breakpoint, steps, and goes back", async (page) => {
  await write(page, "brainfuck", "++++++++[>++++++++<-]\n>+.\n+.");
  await toggleBreakpoint(page, 2);
  await page.click("#run");
  await see(page, "#status", "At a breakpoint after 105 commands");
  await see(page, ".running", ">");
  await see(page, ".tape .value", /^0\|64\|0/);
  for (let i = 0; i < 3; i++) await page.click("#step");
  await seeOutput(page, "A");
  await see(page, ".tape .focus span", "1|65|A");
  await page.click("#back");
  await seeOutput(page, "");
  await see(page, ".running", ".");
  await page.click("#run");
  await see(page, "#status", "Ended with status 0 after 110 commands");
  await seeOutput(page, "AB");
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
  await page.click("[aria-controls=input]");
  await page.fill("#input-text", "other");
  await see(page, ".heat", "");
  await page.click("#profile");
  await see(page, "#heat-most", "255×");
  await write(page, "brainfuck", "+");
  await see(page, ".heat", "");
});

visit("a breakpoint stays with its line, through edits and a reload", async (page) => {
  await write(page, "brainfuck", "+\n>\n-\nthe end");
  await toggleBreakpoint(page, 3);
  await page.keyboard.press("Control+Home");
  for (const key of ["ArrowDown", "Shift+ArrowDown", "Delete"]) await page.keyboard.press(key);
  await see(page, ".breakpoint", "2");
  await page.keyboard.type("<\n\n");
  await see(page, ".breakpoint", "4");
  await toggleBreakpoint(page, 5);
  await see(page, "#notice-text", /no command on that line or after/);
  await reload(page);
  await see(page, ".breakpoint", "4");
  await page.click("#run");
  await see(page, ".running", "-");
});

visit(
  "Play stops at a breakpoint on the first command, and a step is one command",
  async (page) => {
    await write(page, "brainfuck", "++++++++++");
    await toggleBreakpoint(page, 1);
    await page.click("#play");
    await see(page, "#status", "At a breakpoint after 0 commands");
    await see(page, "#meaning span", "add 1 to the cell");
  },
);

visit("a breakpoint after a call stays there", async (page) => {
  await write(page, "face2017", "\\si cri cai c0i c2i 22 .m\n:f +ir2\n:m +ri0.f\n1a");
  await toggleBreakpoint(page, 4);
  await page.click("#run");
  await see(page, ".running", "1a");
});

visit(
  "a new block frees the old one, a format resizes, and going back lights too",
  async (page) => {
    await write(page, "face2017", "\\si cai 7a cai $");
    await stepTo(page, 2);
    await stepTo(page, 3);
    await see(page, ".block .changed > .value", "7");
    await page.keyboard.press("Shift+F8");
    await see(page, ".block .changed > .value", "0");
    await see(page, "#status", /after 2 /);
    await stepTo(page, 4);
    await see(page, ".freed h3", "16 bytes · freed");
    await write(page, "face2018", "(%40d@) \\fi cai cbi pnbfia q");
    await stepTo(page, 4);
    await see(page, ".block h3", /^(?!.*freed)/);
  },
);

visit("reg lights pushes, mp and fresh rows, and says what it leaves out", async (page) => {
  await write(page, "reg", "7 ^ 20000:m 9:$ 0:m 0:: 1:; !(<100){ 1:$ } 0");
  await stepTo(page, 2);
  await see(page, ".stack .changed", "7");
  await stepTo(page, 4);
  await see(page, ".settings .changed", "mp 0x20000");
  await stepTo(page, 6);
  await see(page, ".memory .changed", "09");
  await see(page, ".memory th", /\|20000\|/);
  await page.click("#run");
  await see(page, ".more", /^and 1\d\d rows more/);
});
