// What --emit exe writes: one file that runs as a CommonJS script or as a module.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Pack } from "./channel";

export const SCRIPT_HEAD = "#!/usr/bin/env node\n// A program and its VM, packed by esoc.\n";

export function makeScript(folder: string, bytecode: Uint8Array, takesKeys: boolean): string {
  const read = (name: string, encoding: BufferEncoding) =>
    readFileSync(join(folder, name), encoding);
  const pack: Pack = {
    launcher: read("launcher.cjs", "utf8"),
    thread: read("esoc_thread.cjs", "utf8"),
    wasm: read("esoc.wasm", "base64"),
    bytecode: Buffer.from(bytecode).toString("base64"),
    takesKeys,
  };
  return `${SCRIPT_HEAD}const pack = ${JSON.stringify(pack, null, 2)};
import("node:module").then(({ createRequire }) => {
  const launcher = {};
  new Function("require", "module", pack.launcher)(createRequire(process.execPath), launcher);
  launcher.exports.launchPack(pack);
});
`;
}
