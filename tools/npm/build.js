// Makes the package from the TypeScript and the WebAssembly build.
//
//   node build.js WASM_FOLDER NPM_FOLDER
//
// NPM_FOLDER gets the tarball, and its files in node_modules/esovm, where a bundler can find them.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { readLicences, readVersion } from "../bundling.js";

const here = dirname(fileURLToPath(import.meta.url));
const [wasm = "", folder = ""] = process.argv.slice(2).map((path) => resolve(path));
const output = join(folder, "node_modules/esovm");
const COMMANDS = ["esoc", "esovm"];

/** A command is CommonJS, which Node starts sooner. */
const AS_COMMAND = /** @type {const} */ ({ format: "cjs", outExtension: { ".js": ".cjs" } });

/**
 * @param {"node" | "browser"} platform
 * @param {Record<string, string>} entryPoints
 * @param {import("esbuild").BuildOptions} [more]
 */
function bundle(platform, entryPoints, more) {
  return build({
    absWorkingDir: here,
    entryPoints,
    outdir: output,
    bundle: true,
    platform,
    format: "esm",
    target: "es2022",
    logLevel: "error",
    ...more,
    alias: {
      platform: `./src/platform/${platform}.ts`,
      "eso-wasm": join(wasm, "eso.js"),
      ...more?.alias,
    },
  });
}

async function buildCommands() {
  await bundle("node", { launcher: "src/commands/launcher.ts" }, AS_COMMAND);
  for (const name of COMMANDS) {
    const alias = { "command-wasm": join(wasm, `bin/${name}.js`) };
    await bundle(
      "node",
      { [`${name}_thread`]: "src/commands/thread.ts" },
      { ...AS_COMMAND, alias },
    );
    copyFileSync(join(wasm, `bin/${name}.wasm`), join(output, `${name}.wasm`));
    const script = `#!/usr/bin/env node\nrequire("./launcher.cjs").launch(__dirname, "${name}");\n`;
    writeFileSync(join(output, `${name}.cjs`), script, { mode: 0o755 });
  }
}

async function buildServers() {
  const servers = { esols: "src/language_server/main.ts", esodap: "src/debug_adapter/main.ts" };
  const { metafile } = await bundle("node", servers, {
    ...AS_COMMAND,
    banner: {
      js: '#!/usr/bin/env node\nconst ownUrl = require("node:url").pathToFileURL(__filename);',
    },
    define: { "import.meta.url": "ownUrl", VERSION: JSON.stringify(readVersion()) },
    metafile: true,
  });
  writeFileSync(join(output, "licences.txt"), readLicences(metafile, here));
}

async function buildLibrary() {
  const [api, worker] = ["src/index.ts", "src/engine/worker.ts"];
  await bundle("browser", { browser: api, engine: "src/engine/index.ts", worker });
  await bundle("node", { node: api, node_worker: worker });
  copyFileSync(join(wasm, "eso.wasm"), join(output, "eso.wasm"));
  const tsc = join(here, "../node_modules/.bin/tsc");
  execFileSync(tsc, ["-p", here, "--outDir", join(output, "types")], { stdio: "inherit" });
}

rmSync(folder, { recursive: true, force: true });
mkdirSync(output, { recursive: true });
await Promise.all([buildCommands(), buildServers(), buildLibrary()]);
const { name, ...rest } = JSON.parse(readFileSync(join(here, "package.json"), "utf8"));
const manifest = { name, version: readVersion(), ...rest };
writeFileSync(join(output, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
copyFileSync(join(here, "../../docs/npm.md"), join(output, "README.md"));
execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: output });
