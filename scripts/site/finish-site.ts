import { createHash } from "node:crypto";
import { readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { type Plugin, build } from "vite";
import { PAGE_POLICY, RUNTIME_POLICY } from "../../src/cli/headers.ts";
import { type Build, CAN_WAIT } from "../../src/studio/offline/protocol.ts";
import { Notices } from "../notices.ts";
import { hostFiles } from "./host-files.ts";

const sha256 = (content: string | Buffer) => createHash("sha256").update(content).digest("hex");
const policyTag = (policy: string) => `<meta http-equiv="Content-Security-Policy" content="${policy}" />`;
const CHARSET = '<meta charset="utf-8" />';

/** Adds what lets the built folder stand on any host: notices, policies, the service worker and header files. */
export function finishSite(): Plugin[] {
  return [siteNotices(), hosting()];
}

function siteNotices(): Plugin {
  const notices = new Notices();
  return {
    ...notices.collector(),
    apply: "build",
    // Each worker is a build of its own, which ends before the page's does.
    config: () => ({ worker: { plugins: () => [notices.collector()] } }),
    generateBundle() {
      this.emitFile({ type: "asset", fileName: "notices.txt", source: notices.text() });
    },
  };
}

function hosting(): Plugin {
  let root = "";
  return {
    name: "finish-site",
    apply: "build",
    configResolved: (config) => void (root = config.root),
    async writeBundle({ dir }) {
      const folder = dir!;
      const paths = readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((path) => statSync(join(folder, path)).isFile() && path !== "index.html")
        .map((path) => path.replaceAll(sep, "/"))
        .toSorted();
      const files = Object.fromEntries(
        paths.map((path) => {
          const content = readFileSync(join(folder, path));
          return [
            path,
            { size: content.length, hash: sha256(content), canWait: CAN_WAIT.test(path) || undefined },
          ];
        }),
      );
      const index = readFileSync(join(folder, "index.html"), "utf8");
      const id = sha256(JSON.stringify([files, index, PAGE_POLICY, RUNTIME_POLICY])).slice(0, 12);
      const head = [CHARSET, policyTag(PAGE_POLICY), `<meta name="kindling-build" content="${id}" />`];
      const pages = {
        "index.html": index.replace(CHARSET, head.join("\n    ")),
        "runtime.html": `<!doctype html>\n${CHARSET}\n${policyTag(RUNTIME_POLICY)}\n<title>Runtimes</title>\n`,
      };
      const added = { ...pages, ...hostFiles([...Object.keys(pages), ...paths]) };
      for (const [path, content] of Object.entries(added)) writeFileSync(join(folder, path), content);
      await buildServiceWorker(root, folder, { id, files, pages });
    },
  };
}

async function buildServiceWorker(root: string, folder: string, described: Build): Promise<void> {
  await build({
    configFile: false,
    publicDir: false,
    logLevel: "warn",
    define: { BUILD: JSON.stringify(described) },
    build: {
      target: "es2023",
      outDir: folder,
      emptyOutDir: false,
      // Not every browser runs a module as a service worker.
      lib: {
        entry: resolve(root, "workers/service.worker.ts"),
        formats: ["iife"],
        name: "_",
        fileName: () => "sw.js",
      },
    },
  });
}
