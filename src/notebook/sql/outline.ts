import { isKeyword, leadsOn } from "./keywords.ts";
import { type Piece, pathOf } from "./scan.ts";

/** What a FROM clause names: a view or saved table, Parquet files, or a DataFrame in a variable. */
export type TableReference = { name: string } | { path: string; format: "parquet" } | { variable: string[] };

/** What completion needs to know of a query, which may be far from whole. */
export interface Outline {
  /** `qualifier` is a table's alias, or else its name. */
  tables: { table: TableReference; qualifier: string | undefined }[];
  /** The names that WITH gives to queries. */
  queryNames: string[];
  /** The names that the query gives to values. */
  aliases: string[];
  /** The pieces that stand where a table belongs. */
  tablePlaces: Set<Piece>;
}

const CLAUSES = /^(select|where|group|having|order|limit|window|union|intersect|except|lateral)$/;
/** The words of a statement that a table follows. */
const WRITTEN_TABLE = /^(update|into|overwrite|table|view|using|describe|exists)$/;

export const wordOf = (piece: Piece | undefined) =>
  piece?.kind === "word" || piece?.kind === "symbol" ? piece.text.toLowerCase() : "";

/** The name that a piece spells, unless it is a keyword or no name at all. */
export function nameOf(piece: Piece | undefined): string | undefined {
  if (piece?.kind === "name") return piece.text.replace(/^`|`$/g, "").replaceAll("``", "`");
  return piece?.kind === "word" && !isKeyword(wordOf(piece)) ? piece.text : undefined;
}

/** Whether the piece at `at` completes a value or a table, so that a keyword or an alias follows. */
export function endsValue(pieces: Piece[], at: number): boolean {
  const [piece, word] = [pieces[at], wordOf(pieces[at])];
  if (word === "*") return !endsValue(pieces, at - 1);
  if (piece?.kind === "symbol") return word === ")" || word === "]";
  return piece !== undefined && !leadsOn(word);
}

/** `pieces` has no comments. */
export function outlineOf(pieces: Piece[]): Outline {
  const outline: Outline = { tables: [], queryNames: [], aliases: [], tablePlaces: new Set() };
  // The clause at each depth of brackets. It tells a query's FROM from that of extract(hour FROM time).
  const clauses = [""];
  for (const [at, piece] of pieces.entries()) {
    const [word, before, name] = [wordOf(piece), wordOf(pieces[at - 1]), nameOf(piece)];
    const clause = clauses.at(-1);
    const isWritten = clause === "" && WRITTEN_TABLE.test(before) && !/^(table|if)$/.test(word);
    if (isWritten || (clause === "from" && /^(from|join|,)$/.test(before))) {
      outline.tablePlaces.add(piece);
      outline.tables.push(...tableAt(pieces, at));
    } else if (name && wordOf(pieces[at + 1]) === "as" && wordOf(pieces[at + 2]) === "(") {
      outline.queryNames.push(name);
    } else if (name && clause === "select" && (before === "as" || endsValue(pieces, at - 1))) {
      outline.aliases.push(name);
    }

    const startsFrom =
      word === "from" &&
      (clause === "select" || at === 0 || /^(delete|\()$/.test(before)) &&
      before !== "distinct";
    if (word === "(") clauses.push("(");
    else if (word === ")" && clauses.length > 1) clauses.pop();
    else if (clause === "" && /^(set|on)$/.test(word)) clauses[0] = word;
    else if (before !== "." && (startsFrom || CLAUSES.test(word))) clauses[clauses.length - 1] = word;
  }
  return outline;
}

function tableAt(pieces: Piece[], at: number): Outline["tables"] {
  const dotted = wordOf(pieces[at + 1]) === ".";
  const last = dotted ? at + 2 : at;
  const name = nameOf(pieces[last]);
  const alias = nameOf(pieces[wordOf(pieces[last + 1]) === "as" ? last + 2 : last + 1]);
  if (pieces[at].kind === "variable") return [{ table: { variable: pathOf(pieces[at]) }, qualifier: alias }];
  if (name === undefined) return [];
  const prefix = dotted ? wordOf(pieces[at]) : "default";
  if (prefix === "parquet") return [{ table: { path: name, format: "parquet" }, qualifier: alias }];
  if (/^(csv|json|text|delta)$/.test(prefix)) return [];
  return [{ table: { name: dotted ? `${prefix}.${name}` : name }, qualifier: alias ?? name }];
}
