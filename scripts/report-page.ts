// Builds the template of an exported report: one HTML file that holds its viewer, styles and font.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";
import { build, type Plugin, type Rolldown } from "vite";
import { VIEWER_BYTES } from "../src/reports/page/html.ts";
import { Notices } from "./notices.ts";

const inProject = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const KEPT = inProject("generated/report-page.json");
const MODULE = "virtual:report-page";
const FONT = inProject("node_modules/@fontsource-variable/inter/files/inter-latin-wght-normal.woff2");

/** The viewer travels deflated, at less than half its size. The policy lets these two scripts run, and no other. */
const LOADER = `(async () => {
  const bytes = Uint8Array.from(atob(document.getElementById("viewer").textContent), (letter) => letter.charCodeAt(0));
  const script = document.createElement("script");
  script.textContent = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
  document.body.append(script);
})();`;

const allowed = (script: string) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`;

function templateOf(script: string, css: string): string {
  const policy = `default-src 'none'; script-src ${allowed(LOADER)} ${allowed(script)}; style-src 'unsafe-inline'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'`;
  const font = `@font-face{font-family:"Inter Variable";font-weight:100 900;src:url(data:font/woff2;base64,${readFileSync(FONT, "base64")})}`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="referrer" content="no-referrer">
<meta name="generator" content="Kindling">
<title>{{title}}</title>
<style>${font}${css}</style>
</head>
<body>
<div id="root"><main class="report-outline"><h1>{{title}}</h1><p>Open this file in a recent browser to see its charts and filters.</p>{{outline}}</main></div>
<script type="application/octet-stream" id="figures">{{data}}</script>
<script type="application/json" id="formulas">{{formulas}}</script>
<script type="application/octet-stream" id="viewer">${deflateSync(script, { level: 9 }).toString("base64")}</script>
<script>${LOADER}</script>
</body>
</html>
`;
}

/** It is built again only when one of the files that went into it has changed. */
export async function reportTemplate(): Promise<string> {
  if (existsSync(KEPT)) {
    const { template, sources } = JSON.parse(readFileSync(KEPT, "utf8"));
    const isOlder = (path: string) => existsSync(path) && statSync(path).mtimeMs < statSync(KEPT).mtimeMs;
    if (sources.every(isOlder)) return template;
  }
  const notices = new Notices([]);
  const sources = [inProject("scripts/report-page.ts")];
  const listSources: Plugin = {
    name: "list-sources",
    buildEnd() {
      sources.push(...[...this.getModuleIds()].filter((id) => !id.includes("\0") && existsSync(id)));
    },
  };
  const [{ output }] = (await build({
    root: inProject(""),
    configFile: false,
    publicDir: false,
    logLevel: "warn",
    plugins: [notices.collector(), listSources],
    define: { "process.env.NODE_ENV": '"production"' },
    oxc: { jsx: { runtime: "automatic", development: false } },
    build: {
      write: false,
      target: "es2023",
      lib: { entry: inProject("src/studio/reports/page/main.tsx"), formats: ["iife"], name: "_" },
      rolldownOptions: {
        checks: { bundlerTimings: false },
        // The "use client" of React's libraries means nothing here.
        onLog: (level, log, print) => void (log.code === "MODULE_LEVEL_DIRECTIVE" || print(level, log)),
        output: { minify: true },
      },
    },
  })) as Rolldown.RolldownOutput[];
  const css = output.map((file) =>
    file.type === "asset" && file.fileName.endsWith(".css") ? file.source : "",
  );
  const licences = `/*\n${notices.licences().replaceAll("*/", "* /")}\n*/`;
  const template = templateOf(`${output[0].code}\n${licences}`, css.join(""));
  if (template.length > VIEWER_BYTES)
    throw new Error(`The viewer of reports takes ${template.length} bytes, which is over VIEWER_BYTES.`);
  mkdirSync(inProject("generated"), { recursive: true });
  writeFileSync(KEPT, JSON.stringify({ template, sources }));
  return template;
}

/** Gives the studio the template, as the text of a module. */
export const reportPage: Plugin = {
  name: "report-page",
  resolveId: (id) => (id === MODULE ? `\0${MODULE}` : null),
  load: async (id) =>
    id === `\0${MODULE}` ? `export default ${JSON.stringify(await reportTemplate())};` : null,
};
