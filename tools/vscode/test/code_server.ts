// The extension in code-server on the loopback address, with a folder of its own.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { inProject } from "../../npm/test/support";
import { launch } from "../../playground/test/browser";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.accessibilitySupport": "off",
  "terminal.integrated.gpuAcceleration": "off",
  "extensions.autoCheckUpdates": false,
  "telemetry.telemetryLevel": "off",
};

export interface Editor {
  page: Page;
  folder: string;
  close(): Promise<void>;
}

export async function openEditor(command: string, files: Record<string, string>): Promise<Editor> {
  const home = mkdtempSync(join(tmpdir(), "eso-editor-"));
  const folder = join(home, "programs");
  const data = join(home, "data");
  for (const path of [folder, join(data, "User")]) mkdirSync(path, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  writeFileSync(join(data, "User/settings.json"), JSON.stringify(SETTINGS));
  const own = [
    "--user-data-dir",
    data,
    "--extensions-dir",
    join(home, "extensions"),
    "--config",
    join(home, "config.yaml"),
  ];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_DATA_HOME: home };
  const vsix = readdirSync(inProject("build/vscode")).find((name) => name.endsWith(".vsix")) ?? "";
  execFileSync(command, [...own, "--install-extension", inProject("build/vscode", vsix)], { env });
  const quiet = ["telemetry", "update-check", "workspace-trust", "proxy"].map(
    (name) => `--disable-${name}`,
  );
  const server = spawn(
    command,
    [...own, ...quiet, "--auth", "none", "--bind-addr", "127.0.0.1:0"],
    { env, detached: true },
  );
  const url = await new Promise<string>((found) =>
    server.stdout.on("data", (text) => {
      const address = String(text).match(/http:\/\/127[\d.:]+/)?.[0];
      if (address) found(address);
    }),
  );
  const browser = await launch();
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  await page.route(
    ({ hostname }) => hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  await page.goto(`${url}/?folder=${encodeURIComponent(folder)}`);
  await page.waitForSelector(".explorer-item", { timeout: 60_000 });
  return {
    page,
    folder,
    async close() {
      await browser.close();
      if (server.pid) process.kill(-server.pid, "SIGKILL");
      rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
