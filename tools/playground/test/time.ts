// For the benchmark: runs a program in the site's worker, as the page does. The output goes to
// standard output, and the seconds from compiling to the end to standard error.
//
//   node time.cjs LANGUAGE FILE [OPTION VALUE] < INPUT
import { readFileSync } from "node:fs";
import type { Output, Progress } from "esovm/engine";
import { openSite } from "./browser";

/** The browser goes on compiling in the background for a while. */
const SETTLING_MILLISECONDS = 1000;

interface Job {
  source: string;
  input: string;
  options: Record<string, string>;
}

/** It runs in the browser, so it can use nothing from outside. Bytes travel as characters. */
async function runInWorker({
  source,
  input,
  options,
}: Job): Promise<{ seconds: number; output: string }> {
  const bytesOf = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));
  const worker = new Worker("worker.js", { type: "module" });
  const call = (method: string, ...parameters: unknown[]) =>
    new Promise<Progress>((resolve) => {
      worker.onmessage = ({ data }) => resolve(data.result);
      worker.postMessage({ method, parameters });
    });
  worker.postMessage(await WebAssembly.compile(await (await fetch("eso.wasm")).arrayBuffer()));
  await call("languages");
  const program = { source: bytesOf(source), name: "program", options };
  const inputBytes = bytesOf(input);
  const output: Output[] = [];
  const start = performance.now();
  let progress = await call("start", program, {
    kind: "plain",
    arguments: [],
    limits: { memory: 1 << 30 },
  });
  await call("feed", inputBytes, true);
  for (let slice = 2; progress.status === "paused"; slice = Math.min(2 * slice, 32)) {
    progress = await call("run", slice);
    output.push(...progress.output);
  }
  const seconds = (performance.now() - start) / 1000;
  if (progress.status !== "ended") throw new Error(JSON.stringify(progress.diagnostics));
  return {
    seconds,
    output: output
      .map(({ bytes }) => Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))
      .join(""),
  };
}

async function main([lang = "", file = "", option, value = ""]: string[]): Promise<void> {
  const { browser, url, close } = await openSite();
  try {
    const page = await browser.newPage();
    const warmedUp = new Promise((done) => page.on("worker", (worker) => worker.on("close", done)));
    await page.goto(url);
    await warmedUp;
    await page.waitForTimeout(SETTLING_MILLISECONDS);
    const job = {
      source: readFileSync(file, "latin1"),
      input: readFileSync(0, "latin1"),
      options: { lang, ...(option && { [option]: value }) },
    };
    const { seconds, output } = await page.evaluate(runInWorker, job);
    process.stdout.write(Buffer.from(output, "latin1"));
    console.error(seconds);
  } finally {
    await close();
  }
}

void main(process.argv.slice(2));
