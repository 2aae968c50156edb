// Builds the site from the page's sources and the WebAssembly build, and serves it.
//
//   node site.js build WASM_FOLDER SITE_FOLDER
//   node site.js build-tests WASM_FOLDER TEST_FOLDER
//   node site.js serve SITE_FOLDER
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build, context } from "esbuild";

const here = dirname(fileURLToPath(import.meta.url));
const [action, input = "", output = ""] = process.argv.slice(2);
const common = {
  absWorkingDir: here,
  bundle: true,
  outdir: resolve(output),
  entryNames: "[name]",
  alias: { "eso-wasm": resolve(input, "eso.js") },
};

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

/** The licences of the packages that are in the bundle. @param {string[]} inputs */
function readLicences(inputs) {
  const packages = inputs.flatMap(
    (path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  return [...new Set(packages)]
    .map(
      (path) =>
        `${path.replace("node_modules/", "")}\n\n${readFileSync(join(here, path, "LICENSE"))}`,
    )
    .join("\n\n");
}

async function buildSite() {
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/main.ts", "src/engine/worker.ts", "src/style.css", "src/index.html"],
    loader: { ".html": "copy" },
    define: { EXAMPLES: JSON.stringify(readExamples()) },
    format: "esm",
    target: "es2022",
    minify: true,
    metafile: true,
  });
  copyFileSync(join(input, "eso.wasm"), join(output, "eso.wasm"));
  writeFileSync(join(output, "licences.txt"), readLicences(Object.keys(metafile.inputs)));
}

async function buildTests() {
  await build({
    ...common,
    entryPoints: ["test/*.test.ts", "test/time.ts"],
    outExtension: { ".js": ".cjs" },
    define: {
      PROJECT: JSON.stringify(join(here, "../..")),
      WASM_FOLDER: JSON.stringify(resolve(input)),
    },
    platform: "node",
    plugins: [
      {
        name: "leave Playwright where it is",
        setup: (bundler) =>
          bundler.onResolve({ filter: /^playwright-core$/ }, ({ path }) => ({
            path: join(here, "node_modules", path),
            external: true,
          })),
      },
    ],
  });
}

async function serve() {
  const server = await context({});
  const port = process.env.PORT ? { port: Number(process.env.PORT) } : {};
  const address = await server.serve({ servedir: input, host: "127.0.0.1", ...port });
  console.log(`The playground is at http://127.0.0.1:${address.port}/ until you press Ctrl-C.`);
}

await (action === "build" ? buildSite : action === "build-tests" ? buildTests : serve)();
