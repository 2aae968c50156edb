// Builds the site from the page's sources and the npm package, and serves it.
//
//   node site.js build NPM_FOLDER SITE_FOLDER
//   node site.js serve SITE_FOLDER
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, context } from "esbuild";
import { readLicences } from "../bundling.js";

const here = dirname(fileURLToPath(import.meta.url));
const [action, input = "", output = ""] = process.argv.slice(2);

function readExamples() {
  const folder = join(here, "../../examples");
  const extras = JSON.parse(readFileSync(join(here, "examples.json"), "utf8"));
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => ({
      name,
      source: readFileSync(join(folder, name), "utf8"),
      ...extras[name],
    }));
}

async function buildSite() {
  const packages = resolve(input, "node_modules");
  const { metafile } = await build({
    absWorkingDir: here,
    entryPoints: [
      "src/main.ts",
      join(packages, "esovm/worker.js"),
      "src/style.css",
      "src/index.html",
    ],
    entryNames: "[name]",
    outdir: resolve(output),
    bundle: true,
    nodePaths: [packages],
    tsconfigRaw: {},
    loader: { ".html": "copy" },
    define: { EXAMPLES: JSON.stringify(readExamples()) },
    format: "esm",
    target: "es2022",
    minify: true,
    metafile: true,
  });
  copyFileSync(join(packages, "esovm/eso.wasm"), join(output, "eso.wasm"));
  writeFileSync(join(output, "licences.txt"), readLicences(metafile, here));
}

async function serve() {
  const server = await context({});
  const port = process.env.PORT ? { port: Number(process.env.PORT) } : {};
  const address = await server.serve({ servedir: input, host: "127.0.0.1", ...port });
  console.log(`The playground is at http://127.0.0.1:${address.port}/ until you press Ctrl-C.`);
}

await (action === "build" ? buildSite : serve)();
