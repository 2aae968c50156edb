// esodap, through the protocol's own test client.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { DebugClient } from "@vscode/debugadapter-testsupport";
import type { DebugProtocol as Protocol } from "@vscode/debugprotocol";
import { PACKAGE, save } from "./installed";
import { inProject } from "./support";

const PATIENCE_MILLISECONDS = 30_000;

class Session extends DebugClient {
  output = "";
  program = "";

  /** Returns what `move` does. */
  async begin(
    launch: { program: string; [more: string]: unknown },
    breakpoints: Protocol.SourceBreakpoint[] = [],
  ): Promise<string> {
    this.program = launch.program;
    await this.launch(launch);
    await this.breakAt(...breakpoints);
    return this.move("configurationDone");
  }

  async breakAt(...breakpoints: Protocol.SourceBreakpoint[]): Promise<Protocol.Breakpoint[]> {
    return (await this.setBreakpointsRequest({ source: { path: this.program }, breakpoints })).body
      .breakpoints;
  }

  /** Returns why and where the program has stopped, or its status. */
  async move(command: string, parameters: object = { threadId: 1 }): Promise<string> {
    const ending = new Promise<Protocol.Event>((done) =>
      this.once("stopped", done).once("exited", done),
    );
    await this.send(command, parameters);
    const { body } = await ending;
    this.removeAllListeners("stopped").removeAllListeners("exited");
    return body.reason ? `${body.reason} ${(await this.frames())[0]}` : `exit ${body.exitCode}`;
  }

  async frames(): Promise<string[]> {
    const { stackFrames } = (await this.stackTraceRequest({ threadId: 1 })).body;
    return stackFrames.map(({ name, line, column }) => `${name} ${line}:${column}`);
  }

  async value(expression: string): Promise<string> {
    return (await this.evaluateRequest({ expression, context: "watch" })).body.result;
  }

  async scope(
    name: string,
  ): Promise<{ variablesReference: number; values: Record<string, string> }> {
    const { scopes } = (await this.scopesRequest({ frameId: 1 })).body;
    const variablesReference = scopes.find((scope) => scope.name === name)?.variablesReference ?? 0;
    const { variables } = (await this.variablesRequest({ variablesReference })).body;
    return {
      variablesReference,
      values: Object.fromEntries(variables.map((one) => [one.name, one.value])),
    };
  }

  async memory(memoryReference: string, count: number): Promise<string> {
    return Buffer.from(
      (await this.send("readMemory", { memoryReference, count })).body.data,
      "base64",
    ).toString();
  }
}

function debug(title: string, use: (session: Session) => Promise<void>): void {
  test(title, { timeout: PATIENCE_MILLISECONDS }, async (context) => {
    const session = new Session(process.execPath, join(PACKAGE, "esodap.cjs"), "eso");
    session.on("output", ({ body }) => {
      if (body.category !== "console") session.output += body.output;
    });
    await session.start();
    context.after(() => session.stop());
    await use(session);
  });
}

debug("it steps on, over, out and back", async (s) => {
  const program = save("steps.b", "#!/usr/bin/esovm\r\n+++++[>+++++++++++++<-]\r\n>.");
  assert.equal(await s.begin({ program, stopOnEntry: true }), "entry main 2:1");
  assert.equal(await s.move("stepIn"), "step main 2:2");
  assert.equal(await s.move("next"), "step main 2:6");
  assert.equal(await s.move("next"), "step main 3:1");
  assert.equal((await s.scope("Tape")).values["cell 1"], "65 'A'");
  assert.equal(await s.move("stepBack"), "step main 2:23");
  assert.equal(await s.move("stepOut"), "step main 3:1");
  assert.equal(await s.move("continue"), "exit 0");
  assert.equal(s.output, "A");
});

debug("a breakpoint may have a column and a condition, and is found going back", async (s) => {
  const program = save("count.ff", "👍👍👍 🏁 👉👍👈👎 ☠ 🙊");
  assert.equal(
    await s.begin({ program }, [{ line: 1, column: 17, condition: "1 >= 2" }]),
    "breakpoint main 1:17",
  );
  assert.equal(await s.value("1"), "2");
  assert.equal(await s.move("continue"), "breakpoint main 1:17");
  assert.equal(await s.move("reverseContinue"), "breakpoint main 1:17");
  assert.equal(await s.value("1"), "2");
  assert.equal(await s.move("reverseContinue"), "entry main 1:1");
  const [wrong, late] = await s.breakAt({ line: 1, condition: "x" }, { line: 5 });
  assert.deepEqual([wrong?.verified, late?.verified], [false, false]);
});

debug("reg has a call stack, registers that can be set and watched, and memory", async (s) => {
  const program = inProject("examples/hanoi.reg");
  assert.equal(await s.begin({ program }, [{ line: 19 }]), "breakpoint main 19:1");
  await s.breakAt({ line: 19, column: 9 });
  await s.move("continue");
  assert.deepEqual(
    (await s.frames()).map((frame) => frame.split(" ")[0]),
    ["show", "move", "move", "move", "main"],
  );
  const { variablesReference, values } = await s.scope("Registers");
  assert.equal(values.r2, "0x41");
  await s.setVariableRequest({ variablesReference, name: "r2", value: "'Z'" });
  assert.equal((await s.scope("Registers")).values.r2, "0x5a");
  await assert.rejects(
    s.setVariableRequest({ variablesReference, name: "r2", value: "x" }),
    /no number/,
  );
  await s.breakAt();
  const { dataId } = (await s.dataBreakpointInfoRequest({ variablesReference, name: "r3" })).body;
  await s.setDataBreakpointsRequest({ breakpoints: [{ dataId: dataId ?? "" }] });
  assert.match(await s.move("continue"), /^data breakpoint swap34/);
  assert.equal(s.output, "disc 1: Z -> C\n");
  assert.equal(await s.memory("sp", 1), "\x02");
});

debug("face has arguments, variables and blocks", async (s) => {
  const program = inProject("examples/greet.face");
  assert.equal(await s.begin({ program, args: ["Ada"] }, [{ line: 12 }]), "breakpoint main 12:3");
  assert.equal(await s.value("/s b"), '"Hello, Ada!\\x0a"');
  assert.equal(await s.memory("b", 5), "Hello");
  assert.equal((await s.scope("Variables")).values.n, "12");
  assert.match((await s.scope("Blocks")).values.b ?? "", /a block of \d+ bytes/);
});

debug("input comes from the launch", async (s) => {
  assert.equal(await s.begin({ program: save("cat.b", ",[.[-],]"), input: "hé" }), "exit 0");
  assert.equal(s.output, "hé");
});

debug("or from the console, also in the middle of a step", async (s) => {
  await s.begin({ program: save("ask.b", "+[,.----------]\n+"), stopOnEntry: true });
  await s.move("next");
  const prompted = s.waitForEvent("output", PATIENCE_MILLISECONDS);
  await s.nextRequest({ threadId: 1 });
  await prompted;
  assert.equal(await s.move("evaluate", { expression: "hi", context: "repl" }), "step main 2:1");
  assert.equal(s.output, "hi\n");
});

debug("an endless step can be paused, and a long way is gone back", async (s) => {
  await s.begin({ program: save("spin.b", "+[>+>[-]<<]"), stopOnEntry: true });
  await s.move("next");
  await s.nextRequest({ threadId: 1 });
  await new Promise((done) => setTimeout(done, 300));
  assert.match(await s.move("pause"), /^pause/);
  assert.equal(await s.move("reverseContinue"), "entry main 1:1");
});

debug("a fault is a stop, from which it can go back", async (s) => {
  assert.equal(await s.begin({ program: save("fault.reg", "1::\n0:; /") }), "exception main 2:5");
  assert.match(s.output, /fault.reg:2:5: error: division by zero/);
  await s.send("setExpression", { expression: "r3", value: "7" });
  assert.equal((await s.scope("Registers")).values.r3, "7");
  assert.match(await s.move("stepBack"), /^step main 2:/);
  assert.equal(await s.move("continue"), "exception main 2:5");
  assert.equal(await s.move("continue"), "exit 70");
});

debug("it runs without debugging, and says why it can't", async (s) => {
  await assert.rejects(s.launch({ program: "missing.b" }), /no such file/);
  await assert.rejects(s.launch({ program: save("open.b", "[") }), /never closed/);
  const program = save("wide.b", "-.");
  const options = { "cell-bits": 16, io: "numbers" };
  assert.equal(await s.begin({ program, options, noDebug: true }, [{ line: 1 }]), "exit 0");
  assert.match(s.output, /65535\n$/);
});
