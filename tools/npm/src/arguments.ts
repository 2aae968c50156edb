// The command line of esols and esodap.
import { parseArgs } from "node:util";

/** The bundler fills this in. */
declare const VERSION: string;

const USAGE_STATUS = 64;

/** Returns only if the server is to run. Editors add options of their own. */
export function readArguments(command: string, purpose: string): void {
  const flag = { type: "boolean" } as const;
  const options = {
    help: flag,
    version: flag,
    stdio: flag,
    clientProcessId: { type: "string" },
  } as const;
  try {
    const { values } = parseArgs({ args: process.argv.slice(2), options });
    if (!values.help && !values.version) return;
    const usage = `Usage: ${command}\n${purpose}\nAn editor starts it, and talks to it on standard input and output.`;
    console.log(values.help ? usage : `${command} ${VERSION}`);
    process.exit(0);
  } catch (error) {
    console.error(`${command}: error: ${(error as Error).message}\nTry '${command} --help'.`);
    process.exit(USAGE_STATUS);
  }
}
