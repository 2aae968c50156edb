// Makes the extension from its TypeScript and the npm package.
//
//   node build.js NPM_FOLDER VSCODE_FOLDER
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { readLicences, readVersion } from "../bundling.js";

const here = dirname(fileURLToPath(import.meta.url));
const [npm = "", folder = ""] = process.argv.slice(2).map((path) => resolve(path));
const output = join(folder, "extension");
const USED =
  /^(esovm|esols.cjs|esodap.cjs|eso.wasm|node.js|node_worker.js|package.json|licences.txt)$/;

rmSync(folder, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: here,
  entryPoints: ["src/extension.ts"],
  outfile: join(output, "extension.cjs"),
  bundle: true,
  platform: "node",
  external: ["vscode"],
  minify: true,
  metafile: true,
});
cpSync(join(npm, "node_modules/esovm"), join(output, "esovm"), {
  recursive: true,
  filter: (path) => USED.test(basename(path)),
});
for (const name of ["languages", "README.md"])
  cpSync(join(here, name), join(output, name), { recursive: true });
writeFileSync(join(output, "licences.txt"), readLicences(metafile, here));
const manifest = JSON.parse(readFileSync(join(here, "manifest.json"), "utf8"));
writeFileSync(
  join(output, "package.json"),
  JSON.stringify({ ...manifest, version: readVersion(), files: ["**"] }, null, 2),
);
await createVSIX({
  cwd: output,
  packagePath: join(folder, `eso-${readVersion()}.vsix`),
  dependencies: false,
  skipLicense: true,
  allowMissingRepository: true,
});
