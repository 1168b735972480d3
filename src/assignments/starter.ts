// The code that a student starts from.
import type { Cell } from "../notebook/document.ts";

export const isName = (code: string): boolean => /^[\p{L}_$][\p{L}\d_$]*$/u.test(code);

/** nbgrader's marks. One that is never closed takes the rest of the cell. */
const MARKED = /^([ \t]*).*\bBEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)\b[^]*?(?:\bEND \2\b.*|(?![^]))/gim;

const PLACEHOLDERS: Partial<Record<Cell["language"], string>> = {
  python: "...  # Your code here",
  typescript: "// Your code here",
  sql: "-- Your query here",
};

export function withoutMarkedParts({ language, source }: Pick<Cell, "language" | "source">): string {
  return source.replace(MARKED, (_, indent: string, what: string) =>
    what.toUpperCase() === "SOLUTION" && PLACEHOLDERS[language] ? indent + PLACEHOLDERS[language] : "",
  );
}

/** The variable that a solution sets last, outside any function. */
export function guessAnswer({ language, source, resultName }: Cell): string {
  if (language === "sql") return resultName ?? "";
  const setting =
    language === "python"
      ? /^([\p{L}_][\p{L}\d_]*)\s*(?::[^=\n]+)?=(?!=)/gmu
      : /^(?:(?:const|let|var)\s+)?([\p{L}_$][\p{L}\d_$]*)\s*(?::[^=\n]+)?=(?![=>])/gmu;
  return [...source.matchAll(setting)].at(-1)?.[1] ?? "";
}

/** Unless the solution marks its own parts, only its imports stay, since later cells may need them. */
export function defaultStarter(cell: Cell, answer: string): string {
  const { language, source } = cell;
  if (withoutMarkedParts(cell) !== source) return withoutMarkedParts(cell);
  if (language === "sql") return `${PLACEHOLDERS.sql}\n`;
  const isPython = language === "python";
  const imports = isPython
    ? source.match(/^(?:from [\w.]+ )?import (?:\([\w\s,]*\)|[\w., *]+)(?=\s*(#|$))/gm)
    : null;
  const blank = isName(answer)
    ? isPython
      ? `${answer} = None`
      : `const ${answer} = undefined;`
    : `${isPython ? "#" : "//"} Your code here. It is checked with: ${answer}`;
  return imports ? `${imports.map((line) => line.trimEnd()).join("\n")}\n\n${blank}` : blank;
}
