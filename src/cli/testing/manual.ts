import { readdirSync, readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";
import { inProject } from "../../api/testing/session.ts";

export interface Example {
  page: string;
  /** The page and the heading above it. */
  name: string;
  language: string;
  code: string;
}

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  "CHANGELOG.md",
  ...readdirSync(inProject("docs"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

export const textOf = (path: string) => readFileSync(inProject(path), "utf8");

/** Every block of code in the manual, fenced or indented. */
export const EXAMPLES: Example[] = PAGES.flatMap((page) => {
  let heading = "";
  return new MarkdownIt().parse(textOf(page), {}).flatMap(({ type, info, content }, at, tokens) => {
    if (type === "heading_open") heading = tokens[at + 1].content;
    if (type !== "fence" && type !== "code_block") return [];
    return { page, name: `${page}, ${heading}`, language: info, code: content };
  });
});

export const examplesIn = (...languages: string[]) =>
  EXAMPLES.filter(({ language }) => languages.includes(language));

/** The commands of a shell block, without their comments. */
export function commandsOf({ code }: Example): string[] {
  return code
    .replaceAll("\\\n", "")
    .split("\n")
    .map((line) => line.replace(/(^|\s+)#.*/, ""))
    .filter(Boolean);
}
