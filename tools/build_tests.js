// Bundles the tests in each tool's test/, so that Node can run them.
//
//   node build_tests.js BUILD_FOLDER
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { PROJECT } from "./bundling.js";

const folder = resolve(process.argv[2] ?? "");
const here = join(PROJECT, "tools");

await build({
  absWorkingDir: here,
  entryPoints: [
    "npm/test/*.test.ts",
    "playground/test/*.test.ts",
    "vscode/test/*.test.ts",
    "playground/test/time.ts",
  ],
  entryNames: "[name]",
  outdir: join(folder, "js-tests"),
  outExtension: { ".js": ".cjs" },
  bundle: true,
  platform: "node",
  alias: { "eso-wasm": join(folder, "wasm/eso.js") },
  define: { PROJECT: JSON.stringify(PROJECT) },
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
