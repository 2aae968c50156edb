// run(), as the installed package has it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { Readable } from "node:stream";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import type { RunOptions, RunResult } from "esovm";
import { openSite } from "../../playground/test/browser";
import { FOLDER, PACKAGE, save } from "./installed";
import { inProject } from "./support";

const CAT = { source: ",[.[-],]", lang: "brainfuck" };
const ENDLESS = { source: "+[]", lang: "brainfuck" };

async function run(options: RunOptions): Promise<RunResult> {
  return (await import(pathToFileURL(join(PACKAGE, "node.js")).href)).run(options);
}

test("a run gives its output, and the report that esovm writes", async () => {
  for (const source of ["'a'. 0:; /", "`f`{", "!!0a 1:: 1:; !(<=5){ ~. }"]) {
    const { stdout, seconds, output, stderr, peak_memory, ...report } = await run({
      source,
      lang: "reg",
    });
    const flags = ["-l", "reg", "--report", "/dev/stderr", "-e", source];
    const native = spawnSync(inProject("build/bin/esovm"), flags, { encoding: "utf8" });
    const expected = JSON.parse(native.stderr.slice(native.stderr.indexOf('{"verdict"')));
    assert.equal(output, native.stdout);
    assert.deepEqual({ ...expected, ...report }, expected);
  }
});

test("it takes options, arguments, bytes and bytecode", async () => {
  const options = { "cell-bits": 16, io: "numbers", "hash-dump": true, "bang-input": false };
  const wide = await run({ source: "-.#", name: "a.b", options });
  assert.equal(wide.output, "65535\n");
  assert.match(Buffer.from(wide.stderr).toString(), /\[65535\]/);
  assert.deepEqual([...(await run({ ...CAT, input: Uint8Array.of(255, 1) })).stdout], [255, 1]);
  const esoc = spawnSync(inProject("build/bin/esoc"), [
    inProject("examples/greet.face"),
    "-o",
    "-",
  ]);
  assert.equal((await run({ source: esoc.stdout, args: ["Ada"] })).output, "Hello, Ada!\n");
  assert.equal((await run({ ...CAT, lang: "cobol" })).verdict, "usage");
  await assert.rejects(run({ ...CAT, timeout: Number.NaN }), RangeError);
});

test("each limit has its verdict", async () => {
  const verdict = async (more: Partial<RunOptions>) => (await run({ ...ENDLESS, ...more })).verdict;
  assert.equal(await verdict({ timeout: 0.05 }), "time-limit");
  assert.equal(await verdict({ maxSteps: 1000 }), "step-limit");
  assert.equal(await verdict({ source: "+[>+]", maxMemory: 1 << 20 }), "memory-limit");
  assert.equal((await run({ ...ENDLESS, source: "+[.]", maxOutput: 5 })).stdout.length, 5);
  assert.equal(await verdict({ source: "+[.]" }), "output-limit");
});

test("input and output can be streams, and take turns", async () => {
  const events: string[] = [];
  async function* input() {
    for (const piece of ["a", "b"]) {
      events.push(`give ${piece}`);
      yield piece;
    }
  }
  const onOutput = (bytes: Uint8Array) => events.push(`get ${Buffer.from(bytes)}`);
  assert.equal((await run({ ...CAT, input: input(), onOutput })).output, "");
  assert.deepEqual(events, ["give a", "get a", "give b", "get b"]);
  assert.equal((await run({ ...CAT, input: Readable.from([Buffer.from("hé")]) })).output, "hé");
});

test("a run can be aborted, and others go on meanwhile", async () => {
  const abortion = new AbortController();
  const { signal } = abortion;
  const silence = new Readable({ read: () => undefined });
  const endless = [run({ ...ENDLESS, signal }), run({ ...CAT, input: silence, signal })];
  assert.equal((await run({ ...CAT, input: "x" })).output, "x");
  abortion.abort(new Error("enough"));
  await Promise.all(endless.map((one) => assert.rejects(one, /enough/)));
  await assert.rejects(run({ ...CAT, signal }), /enough/);
});

test("a TypeScript program that uses it is checked, and ends by itself", () => {
  const code = `import { run } from "esovm";
    console.log((await run({ source: ",.", lang: "bf", input: "x" })).output);`;
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
  const check = (text: string) =>
    spawnSync(inProject("tools/node_modules/.bin/tsc"), [...flags, save("use.ts", text)], {
      cwd: FOLDER,
    }).stdout.toString();
  assert.equal(check(code), "");
  assert.match(check(code.replace("input", "inptu")), /inptu/);
  assert.equal(
    spawnSync("node", [save("use.js", code)], { timeout: 20_000 }).stdout.toString(),
    "x\n",
  );
});

test("it runs in a browser, without a bundler", async () => {
  save("node_modules/esovm/index.html", "");
  const { browser, url, close } = await openSite(PACKAGE);
  try {
    const page = await browser.newPage();
    await page.goto(url);
    const script = `import("./browser.js").then(({ run }) => run(${JSON.stringify({ ...CAT, input: "hé" })}))`;
    assert.equal((await page.evaluate<RunResult>(script)).output, "hé");
  } finally {
    await close();
  }
});
