import type { NotebookLanguage } from "../../core/code-text.ts";
import type { ReferenceEntry } from "./entry.ts";

const FILES = import.meta.glob<ReferenceEntry[]>("../../../generated/reference-*.json", {
  import: "default",
});

/** Each is a chunk of the build, so the offline copy has it too. */
export const loadReference = (language: NotebookLanguage): Promise<ReferenceEntry[]> =>
  FILES[`../../../generated/reference-${language}.json`]();

/** The path after `#/reference/` of a name, or with none, of the contents. */
export function referencePath(language: NotebookLanguage, name = ""): string {
  return language === "python" ? name && `python/${name}` : name || "typescript";
}

export function placeAt(path: string): { language: NotebookLanguage; name: string } {
  if (/^$|^python(\/|$)/.test(path)) return { language: "python", name: path.slice("python/".length) };
  return { language: "typescript", name: path === "typescript" ? "" : path };
}

/** As plain text. */
export function firstSentence({ about }: ReferenceEntry): string {
  return about
    .split(/(?<=\.)\s+(?=[A-Z`])/)[0]
    .replaceAll("`", "")
    .replaceAll("\n", " ");
}
