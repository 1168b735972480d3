// How other tools say which language a cell is in.
import type { Cell } from "./document.ts";

export type Language = Pick<Cell, "language" | "foreignLanguage">;

/** Tutorials put comments above a cell's magic. */
const START = String.raw`^(?:[ \t]*(?:#.*)?\r?\n)*[ \t]*`;

/** How Jupyter, sparkmagic, Synapse and Databricks mark a SQL cell. The group has the options. */
export const SQL_MAGIC = new RegExp(
  String.raw`${START}%(?:%(?:spark)?sql\b|%spark(?=.* -c +sql\b)|sql\b)([ \t]+-(?!-\s).*)?`,
);
const LANGUAGE_MAGIC = new RegExp(
  String.raw`(${START})%%?(python|pyspark|md|markdown|scala|r|sparkr|csharp)(?:-sandbox)?(?:[ \t]*\r?\n|[ \t]+|$)`,
);

export function usualName(name: string): string {
  const lower = name.toLowerCase();
  if (/^(i?python\d*|pyspark\d*)$/.test(lower)) return "python";
  return lower === "javascript" ? "typescript" : lower === "sparksql" ? "sql" : lower;
}

export function cellLanguage(name: string): Language {
  const language = usualName(name);
  return language === "python" || language === "typescript" || language === "sql"
    ? { language }
    : { language: "foreign", foreignLanguage: language };
}

/** For a notebook that names no kernel. No line that matches is TypeScript. */
export function looksLikePython(source: string): boolean {
  return /^(from [\w.]+ import |import [\w.]+( as \w+)?\s*$|def \w+\(|print\(|[%!]pip )/m.test(source);
}

/** The cell in the language that its first line names, if that names one. */
export function withLanguageOfMagic(cell: Cell): Cell {
  const { foreignLanguage, source, ...rest } = cell;
  if (cell.language === "markdown" || foreignLanguage === "raw") return cell;
  if (SQL_MAGIC.test(source)) return { ...rest, source, language: "sql" };
  const [magic, comments, name] = LANGUAGE_MAGIC.exec(source) ?? [];
  if (!magic) return cell;
  if (name !== "md" && name !== "markdown") return { ...rest, source, ...cellLanguage(name) };
  const text = comments.trimStart() + source.slice(magic.length);
  return { ...rest, language: "markdown", source: text, outputs: [], executionCount: null };
}
