// The built site on the loopback address, and a browser to look at it: Chromium, or Firefox if
// ESO_BROWSER says so. Playwright after 1.64 needs a newer Firefox than Debian's.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, delimiter, extname, join } from "node:path";
import { type Browser, chromium, firefox } from "playwright-core";
import { inProject } from "../../npm/test/support";

export const IS_FIREFOX = process.env.ESO_BROWSER === "firefox";
export const SITE = inProject("build/playground");
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

function find(command: string): string {
  const paths = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, command));
  return paths.find(existsSync) ?? command;
}

export function launch(): Promise<Browser> {
  return IS_FIREFOX
    ? firefox.launch({
        channel: "moz-firefox",
        executablePath: process.env.FIREFOX ?? find("firefox-esr"),
      })
    : chromium.launch({
        executablePath: process.env.CHROMIUM ?? find("chromium"),
        args: ["--disable-gpu", "--disable-quic"],
      });
}

/** The site is in a folder, as it may well be on a real server. */
export async function openSite(folder = SITE): Promise<{
  browser: Browser;
  url: string;
  close(): Promise<void>;
}> {
  const server = createServer(({ url = "" }, response) => {
    const name = url.endsWith("/") ? "index.html" : basename(url);
    readFile(join(folder, name)).then(
      (bytes) =>
        response
          .writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" })
          .end(bytes),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  const browser = await launch();
  return {
    browser,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/eso/`,
    async close() {
      await browser.close();
      server.close();
    },
  };
}
