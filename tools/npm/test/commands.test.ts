// esoc and esovm under Node.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { BIN, FOLDER, PACKAGE, save } from "./installed";
import { inProject } from "./support";

const EXAMPLES = inProject("examples");
const settings = {
  cwd: FOLDER,
  env: { ...process.env, EXAMPLES, PATH: BIN + delimiter + process.env.PATH },
  timeout: 60_000,
};

function shell(command: string, input = ""): string {
  const script = `{ ${command}; } 2>&1; echo "[$?]"`;
  return spawnSync("sh", ["-c", script], { ...settings, input, encoding: "utf8" }).stdout.trim();
}

test("the package has nothing to run or fetch when it is installed", () => {
  const manifest = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8"));
  assert.deepEqual([manifest.scripts, manifest.dependencies], [undefined, undefined]);
  assert.equal(shell("esovm --version"), `esovm ${manifest.version}\n[0]`);
});

test("esoc writes the bytes that the native one does", () => {
  for (const name of ["hello.face", "greet.face", "hanoi.reg", "fizzbuzz.ff", "primes.b"]) {
    const compile = (folder: string) =>
      spawnSync(join(folder, "esoc"), [join(EXAMPLES, name), "-o", "-"]).stdout;
    assert.ok(compile(BIN).length > 100);
    assert.deepEqual(compile(BIN), compile(inProject("build/bin")));
  }
});

test("files, pipes and the REPL work", () => {
  save("é cat.b", ",[.[-],]");
  assert.equal(shell("esoc 'é cat.b' && esovm 'é cat.bc' < 'é cat.b'"), ",[.[-],][0]");
  assert.equal(
    shell("head -c 3000000 /dev/zero | tr '\\0' x | esovm é*.b | wc -c"),
    "3000000\n[0]",
  );
  assert.match(shell("esovm -l bf", "+++\n/undo\n++\n/state\n"), /\[2\].*\[0\]$/s);
  assert.match(shell("mkdir c && echo a | tee c/1.in > c/1.out && esovm --cases c é*.b"), / 1\/1 /);
  assert.equal(shell("echo a && esoc --minify é*.b -o /dev/stdout"), "a\n,[.[-],][0]");
  assert.equal(shell("umask 027 && esoc é*.b -o new && stat -c %a new"), "640\n[0]");
});

test("mistakes get their messages and statuses", () => {
  assert.match(shell("esovm missing.b"), /can't read 'missing.b': No such file.*\[66\]$/s);
  assert.match(shell("esoc x.b -o"), /-o needs a value.*\[64\]$/s);
  assert.match(shell("esovm -l bf -e +. > /dev/full"), /No space left.*\[74\]$/s);
  assert.equal(shell("esovm --trace -l bf -e '+[]' 2>&1 | head -c 0"), "[0]");
});

test("--emit exe writes a script that runs as a module or as CommonJS", () => {
  const greet = (name: string) =>
    shell(`esoc --emit exe "$EXAMPLES/greet.face" -o ${name} && node ${name} Ada`);
  assert.equal(greet("greet.js"), "Hello, Ada!\n[0]");
  assert.equal(greet("greet.cjs"), "Hello, Ada!\n[0]");
  save("a.b", "+++++[>+++++++++++++<-]>.");
  assert.equal(shell("esoc --emit exe a.b && esoc --emit exe a.b && ./a"), "A[0]");
});

test("the time limit holds while a program waits to read or write", async () => {
  for (const code of [",", "+[.]"]) {
    const child = spawn("esovm", ["--timeout", "0.3", "-l", "bf", "-e", code], settings);
    assert.deepEqual(await once(child, "exit"), [124, null]);
    child.stdout.destroy();
  }
});

test("a signal ends a run, after its report is written", async () => {
  for (const [signal, code] of [
    ["SIGINT", "+.[]"],
    ["SIGTERM", "+.,"],
  ] as const) {
    const child = spawn("esovm", ["--report", "r.json", "-l", "bf", "-e", code], settings);
    await once(child.stdout, "data");
    child.kill(signal);
    assert.deepEqual(await once(child, "exit"), [null, signal]);
    assert.equal(JSON.parse(readFileSync(join(FOLDER, "r.json"), "utf8")).verdict, "interrupted");
  }
});
