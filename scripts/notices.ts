import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "vite";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PACKAGE_FOLDER = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice|third-?party-?notices)/i;
/** These are built into WebAssembly modules, where no bundler sees them. */
const BUILT_IN = ["assemblyscript", "@duckdb/duckdb-wasm"].map((name) => join(ROOT, "node_modules", name));
/** For hosts that name no charset for a text file. */
const BYTE_ORDER_MARK = "\uFEFF";

const read = (...path: string[]) =>
  readFileSync(join(...path), "utf8")
    .replaceAll("\r\n", "\n")
    .trim();

/** Gathers the packages that builds take code, styles, fonts or WebAssembly from, and writes out their licences. */
export class Notices {
  private readonly folders: Set<string>;

  constructor(builtIn = BUILT_IN) {
    this.folders = new Set(builtIn);
  }

  collector(): Plugin {
    const { folders } = this;
    return {
      name: "notices",
      buildEnd() {
        for (const id of this.getModuleIds()) {
          const folder = PACKAGE_FOLDER.exec(id.replaceAll("\\", "/").replace("\0", ""))?.[0];
          if (folder) folders.add(folder);
        }
      },
    };
  }

  text(): string {
    return `${BYTE_ORDER_MARK}${this.licences(read(ROOT, "NOTICE.md"))}\n`;
  }

  /** Kindling's licence, any further sections, and the packages'. Those that have the same text share one section. */
  licences(...further: string[]): string {
    const packages = [...this.folders].map(noticeOf).toSorted((a, b) => a.title.localeCompare(b.title, "en"));
    const titles = new Map<string, Set<string>>();
    for (const { title, text } of packages) titles.set(text, (titles.get(text) ?? new Set()).add(title));
    const sections = [
      `Kindling\n\n${read(ROOT, "LICENSE")}`,
      ...further,
      ...[...titles].map(([text, sharers]) => `${[...sharers].join("\n")}\n\n${text}`),
    ];
    return sections.join(`\n\n${"=".repeat(80)}\n\n`);
  }
}

function noticeOf(folder: string): { title: string; text: string } {
  const { name, version, license, author } = JSON.parse(read(folder, "package.json"));
  const title = `${name} ${version}${license ? ` (${license})` : ""}`;
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => entry.name)
    .toSorted();
  if (files.length > 0) return { title, text: files.map((file) => read(folder, file)).join("\n\n") };

  const readme = existsSync(join(folder, "README.md")) ? read(folder, "README.md") : "";
  const [, inReadme = ""] = readme.split(/^#+ Licen[cs]e$/im);
  if (inReadme.includes("WARRANT")) return { title, text: inReadme.trim() };

  if (name === "pyodide") return { title, text: "See Pyodide and Python, above." };

  const holder = author?.name ?? author ?? `the authors of ${name}`;
  if (license === "MIT") return { title, text: termsOf("", holder) };
  if (license === "ISC") return { title, text: termsOf("node_modules/d3-array", holder) };
  throw new Error(`${title} is bundled, but has no licence file. Give its terms in scripts/notices.ts.`);
}

/** For a package that names a standard licence and has no file: another's text, under its own holder. */
function termsOf(folder: string, holder: string): string {
  return read(ROOT, folder, "LICENSE").replace(/^Copyright .*$/m, () => `Copyright (c) ${holder}`);
}
