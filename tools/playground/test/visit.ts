// Using the page as a visitor does.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContextOptions, Page } from "playwright-core";
import { IS_FIREFOX, openSite } from "./browser";

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const site = openSite();
after(async () => (await site).close());

type Use = (page: Page) => Promise<void>;

/** Each also checks that the page logs no error, and asks nothing of another site. */
async function use(job: Use, options: BrowserContextOptions): Promise<void> {
  const { browser, url } = await site;
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const troubles: string[] = [];
  context.setDefaultTimeout(20_000);
  context.on("weberror", (error) => troubles.push(error.error().message));
  context.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
  context.on("request", (request) => {
    if (!request.url().includes(url) && !request.url().startsWith("data:"))
      troubles.push(request.url());
  });
  try {
    const page = await context.newPage();
    await open(page, url);
    await job(page);
  } finally {
    await context.close();
  }
  assert.deepEqual(troubles, []);
}

export function visit(title: string, job: Use, options: BrowserContextOptions = {}): void {
  if (IS_FIREFOX) return;
  test(title, () => use(job, { permissions: ["clipboard-read", "clipboard-write"], ...options }));
}

/** For the main jobs, which are done in Firefox too. */
export function visitInBoth(title: string, job: Use): void {
  test(title, () => use(job, {}));
}

export async function ready(page: Page): Promise<void> {
  await page.waitForSelector("body:not([aria-busy])");
}

export async function open(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await ready(page);
}

export async function reload(page: Page): Promise<void> {
  await page.reload();
  await ready(page);
}

export async function write(page: Page, language: string, source: string): Promise<void> {
  await page.selectOption("#language", language);
  await page.focus("#source .cm-content");
  await page.keyboard.press("Control+a");
  // Firefox's driver adds a line to a text of several that is inserted.
  await (IS_FIREFOX ? page.keyboard.type(source) : page.keyboard.insertText(source));
}

export async function pick(page: Page, label: string): Promise<void> {
  await page.selectOption("#programs", { label });
}

/** Opens a menu of the header, and clicks in it. */
export async function choose(page: Page, menu: string, item: string): Promise<void> {
  await page.click(`#${menu} summary`);
  await page.click(item);
}

async function expect(what: string, read: () => Promise<string>, expected: string | RegExp) {
  const fits = (text: string) =>
    typeof expected === "string" ? text === expected : expected.test(text);
  let text = await read();
  for (const end = Date.now() + 20_000; Date.now() < end && !fits(text); )
    text = await sleep(20).then(read);
  assert.ok(fits(text), `${what} has ${JSON.stringify(text.slice(0, 400))}, not ${expected}`);
}

/** Waits until the texts of the elements, parted by |, are as expected. */
export function see(page: Page, selector: string, expected: string | RegExp): Promise<void> {
  return expect(
    selector,
    async () => (await page.locator(selector).allTextContents()).join("|"),
    expected,
  );
}

/** The same for the terminal's screen, without the white space at the ends of lines. */
export function seeOutput(page: Page, expected: string | RegExp): Promise<void> {
  const read = async () =>
    (await page.locator(".xterm-rows > div").allTextContents())
      .map((row) => row.replaceAll("\u00a0", " ").trimEnd())
      .join("\n")
      .trimEnd();
  return expect("the terminal", read, expected);
}

export function seeSource(page: Page, expected: string | RegExp): Promise<void> {
  return see(page, "#source .cm-line", expected);
}

export async function stepTo(page: Page, time: number): Promise<void> {
  const now = Number((await page.textContent("#status"))?.match(/^Paused after (\d+)/)?.[1] ?? -1);
  for (let i = now; i < time; i++) await page.keyboard.press("F8");
  await see(page, "#status", new RegExp(`^Paused after ${time} command`));
}

export async function toggleBreakpoint(page: Page, line: number): Promise<void> {
  await page
    .locator(".cm-lineNumbers .cm-gutterElement:visible", { hasText: RegExp(`^${line}$`) })
    .click();
}
