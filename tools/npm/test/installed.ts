// The tarball, installed in an empty folder whose name has a space.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { inProject } from "./support";

export const FOLDER = mkdtempSync(join(tmpdir(), "eso package "));
export const BIN = join(FOLDER, "node_modules/.bin");
export const PACKAGE = join(FOLDER, "node_modules/esovm");

const tarball = readdirSync(inProject("build/npm")).find((name) => name.endsWith(".tgz")) ?? "";
writeFileSync(join(FOLDER, "package.json"), '{ "type": "module" }');
execFileSync("npm", ["install", "--offline", "--no-audit", inProject("build/npm", tarball)], {
  cwd: FOLDER,
});
after(() => rmSync(FOLDER, { recursive: true }));

/** Returns its path. */
export function save(name: string, contents: string | Uint8Array): string {
  writeFileSync(join(FOLDER, name), contents);
  return join(FOLDER, name);
}
