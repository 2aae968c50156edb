// Programs do in WebAssembly what they do under esovm.
import assert from "node:assert/strict";
import { test } from "node:test";
import type { Engine } from "../src/engine/engine";
import type { RunKind } from "../src/engine/types";
import { type Case, outsideCases, ownCases } from "./cases";
import { openEngine } from "./support";

const STATUS = { usage: 64, refused: 65, faulted: 70, endless: 124 };

function optionsFrom(flags: string[]): Record<string, string> {
  const words = flags
    .join(" ")
    .replace(/(^| )-l /, "$1--lang ")
    .split(/(?:^| )--/)
    .slice(1);
  return Object.fromEntries(words.map((word) => [...word.split(/[ =]/), ""].slice(0, 2)));
}

function run(engine: Engine, one: Case, kind: RunKind, stress: number) {
  const program = { source: one.source, name: one.file, options: optionsFrom(one.flags) };
  const settings = {
    kind,
    arguments: one.arguments,
    limits: { memory: one.memoryLimit ?? 1 << 30 },
    stress,
  };
  const output: Uint8Array[] = [];
  let progress = engine.start(program, settings);
  engine.feed(Buffer.from(one.input, "latin1"), true);
  for (
    let slices = one.status === STATUS.endless ? 3 : 3000;
    progress.status === "paused" && slices > 0;
    slices--
  ) {
    progress = engine.run(20);
    output.push(...progress.output.filter(({ stream }) => stream === 1).map(({ bytes }) => bytes));
  }
  engine.stop();
  const statuses = {
    ...STATUS,
    ended: progress.exitStatus,
    paused: STATUS.endless,
    waiting: Number.NaN,
  };
  return { status: statuses[progress.status], output: Buffer.concat(output).toString("latin1") };
}

function check(title: string, cases: Case[], kind: RunKind, stress = 0): void {
  test(title, { skip: cases.length === 0 }, async () => {
    const engine = await openEngine();
    const failures = cases.flatMap((one) => {
      const { status, output } = run(engine, one, kind, stress);
      const isRight =
        status === (one.status === STATUS.usage ? STATUS.refused : one.status) &&
        output === one.output;
      return isRight
        ? []
        : [`${one.name}: status ${status}, output ${JSON.stringify(output.slice(0, 80))}`];
    });
    assert.deepEqual(failures, []);
  });
}

const { suites, programs } = outsideCases();
for (const [title, cases] of [
  ["the language tests", ownCases()],
  ["the conformance suites", suites],
] as const) {
  check(`${title} pass`, cases, "plain");
  check(`${title} pass with every loop optimized, and guards that fail`, cases, "plain", 1);
  check(`${title} pass when profiled`, cases, "profiled");
  check(`${title} pass in the debugger`, cases, "debugged");
}
check("the public programs print what they should", programs, "plain");
