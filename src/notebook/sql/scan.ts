export interface Piece {
  /** A `name` is in backticks, a `text` in quotes, and a `variable` in `${}`. */
  kind: "comment" | "text" | "name" | "variable" | "word" | "symbol";
  text: string;
  start: number;
}

const PATTERNS = {
  comment: /--.*|\/\*[^]*?(?:\*\/|$)/,
  text: /[rR]'[^']*'?|[rR]"[^"]*"?|'[^'\\]*(?:\\[^][^'\\]*)*'?|"[^"\\]*(?:\\[^][^"\\]*)*"?/,
  name: /`[^`\n]*(?:``[^`\n]*)*`?/,
  variable: /\$\{[^{}\n]*\}|\$\{[\p{L}\d_$.]*/u,
  word: /[\p{L}\d_]+/u,
  symbol: /\S/,
};
const KINDS = Object.keys(PATTERNS) as Piece["kind"][];
const PIECE = new RegExp(KINDS.map((kind) => `(${PATTERNS[kind].source})`).join("|"), "gu");

/** Cuts a SQL cell into pieces. Unlike the parser it takes any text, also what is half typed. */
export function scanSql(sql: string): Piece[] {
  return Array.from(sql.matchAll(PIECE), (match) => ({
    kind: KINDS[match.slice(1).findIndex((group) => group !== undefined)],
    text: match[0],
    start: match.index,
  }));
}

/** `["limits", "fare"]` for `${limits.fare}`. */
export function pathOf({ text }: Piece): string[] {
  return text
    .replace(/^\$\{|\}$/g, "")
    .split(".")
    .map((part) => part.trim());
}
