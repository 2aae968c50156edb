// What the scripts that build the package, the playground and the extension share.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const PROJECT = join(dirname(fileURLToPath(import.meta.url)), "..");

export function readVersion() {
  const header = readFileSync(join(PROJECT, "include/eso/eso.h"), "utf8");
  return header.match(/#define ESO_VERSION "(.*)"/)?.[1];
}

/**
 * The licences of other people's packages in a bundle.
 * @param {import("esbuild").Metafile | undefined} metafile
 * @param {string} base The folder from which its paths lead.
 */
export function readLicences(metafile, base) {
  const folders = Object.keys(metafile?.inputs ?? {}).flatMap(
    (path) => path.match(/^.*node_modules\/(?!esovm\/)(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  return [...new Set(folders)]
    .map((path) => {
      const folder = resolve(base, path);
      const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name)) ?? "LICENSE";
      return `${path.replace(/.*node_modules\//, "")}\n\n${readFileSync(join(folder, file))}`;
    })
    .join("\n\n");
}
