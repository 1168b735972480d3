// Plain scripts, which editors such as VS Code and Spyder divide into cells with `# %%` lines.
import { type Cell, newCell } from "./document.ts";

/** A script with no such lines is one cell. */
export function cellsOfScript(text: string, language: "python" | "sql"): Cell[] {
  const [first, ...rest] = text.replaceAll("\r\n", "\n").split(/^((?:#|--) ?%%(?: .*)?)$/m);
  const parts = [["", first], ...rest.flatMap((mark, at) => (at % 2 === 0 ? [[mark, rest[at + 1]]] : []))];
  return parts.flatMap(([mark, part]) => {
    const source = part.replace(/^\s*\n/, "").trimEnd();
    if (!source) return [];
    if (/\[(markdown|md)\]/.test(mark)) return newCell("markdown", source.replace(/^(#|--) ?/gm, ""));
    // What follows the mark is the cell's title.
    return newCell(language, /%% +\S/.test(mark) ? `${mark.replace(/%% +/, "")}\n${source}` : source);
  });
}
