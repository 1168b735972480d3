import type { NamedThing, SqlNames } from "../../api/sql-names.ts";
import type { NotebookLanguage } from "../document.ts";
import { FOLLOWING_KEYWORDS, LEADING_KEYWORDS, STATEMENT_KEYWORDS, isKeyword } from "./keywords.ts";
import { type Outline, type TableReference, endsValue, nameOf, outlineOf, wordOf } from "./outline.ts";
import { withoutMagic } from "./magic.ts";
import { type Piece, pathOf, scanSql } from "./scan.ts";

/** What the editor asks a notebook's runtime. */
export interface NamesRequest {
  tables: TableReference[];
  /** The object whose members are wanted. Empty for the variables themselves. */
  membersOf: string[];
  /** Whose variables come first. */
  language?: NotebookLanguage;
}

export type KnownSqlNames = SqlNames & { variables: NamedThing[] };

export interface Suggestion extends NamedThing {
  kind: "column" | "table" | "variable" | "function" | "keyword";
  /** What takes the place of the text from `start` to `end`. */
  text: string;
}

/** The place of the caret in a SQL cell, and what could be typed there. */
export interface Completion {
  start: number;
  end: number;
  request: NamesRequest;
  /** The likeliest kinds come first. */
  suggest(names: KnownSqlNames): Suggestion[];
}

/** Gives nothing inside a comment or quoted text. */
export function completeSql(source: string, caret: number): Completion | undefined {
  // Insert a placeholder letter, so that the caret is inside a token even where nothing is typed yet.
  const padded = withoutMagic(`${source.slice(0, caret)}_${source.slice(caret)}`);
  const all = scanSql(padded).filter(({ kind }) => kind !== "comment");
  const first = all.findLastIndex(({ text, start }) => text === ";" && start < caret) + 1;
  const last = all.findIndex(({ text, start }) => text === ";" && start > caret);
  const pieces = all.slice(first, last < 0 ? undefined : last);
  const at = pieces.findIndex(({ start, text }) => start <= caret && caret < start + text.length);
  const piece = pieces[at];
  if (!piece || piece.kind === "text" || /^\d/.test(piece.text)) return undefined;
  const typed = source.slice(piece.start, caret);
  const outline = outlineOf(pieces);
  if (piece.kind === "variable")
    return completeVariable(
      { ...piece, text: typed },
      piece.text.endsWith("}"),
      outline.tablePlaces.has(piece),
    );

  const closed = piece.kind === "name" && source[caret] === "`";
  return {
    start: piece.start,
    end: closed ? caret + 1 : caret,
    request: { tables: outline.tables.map(({ table }) => table), membersOf: [] },
    suggest(names) {
      const found = suggestionsAt(pieces, at, outline, names);
      if (piece.kind !== "name") return found;
      return found
        .filter(({ kind }) => kind === "column" || kind === "table")
        .map((suggestion) => ({ ...suggestion, text: inBackticks(suggestion.name) }));
    },
  };
}

function completeVariable(typed: Piece, closed: boolean, isTable: boolean): Completion {
  const fits = (variable: NamedThing) => Number(isFrame(variable) === isTable);
  const path = pathOf(typed);
  const end = typed.start + typed.text.length;
  return {
    start: end - path.at(-1)!.length,
    end,
    request: { tables: [], membersOf: path.slice(0, -1) },
    suggest: ({ variables }) =>
      variables
        .toSorted((a, b) => fits(b) - fits(a))
        .map((found) => ({ ...found, kind: "variable", text: found.name + (closed ? "" : "}") })),
  };
}

function suggestionsAt(pieces: Piece[], at: number, outline: Outline, names: KnownSqlNames): Suggestion[] {
  const { text: typed } = pieces[at];
  const before = wordOf(pieces[at - 1]);
  const keywords = (words: string[]) =>
    words.map((word): Suggestion => {
      const text = /^\p{Ll}/u.test(typed) ? word : word.toUpperCase();
      return { kind: "keyword", name: text, detail: "", text };
    });

  if (outline.tablePlaces.has(pieces[at])) {
    const frames = names.variables.filter(isFrame);
    return [
      ...named("table", [...described(outline.queryNames, "query"), ...names.tables]),
      ...frames.map((frame): Suggestion => ({ ...frame, kind: "variable", text: `\${${frame.name}}` })),
    ];
  }
  if (before === ".") {
    const qualifier = nameOf(pieces[at - 2])?.toLowerCase();
    const matches = (_: unknown, index: number) =>
      qualifier !== undefined && outline.tables[index].qualifier?.toLowerCase() === qualifier;
    return named("column", names.columns.filter(matches).flat());
  }
  // Offer nothing for a new alias or a single letter, or Enter would replace what the user typed.
  if (before === "as") return [];
  if (endsValue(pieces, at - 1)) return typed.length === 2 ? [] : keywords(FOLLOWING_KEYWORDS);
  if (at === 0) return keywords(STATEMENT_KEYWORDS);

  const qualifiers = outline.tables.flatMap(({ qualifier }) => qualifier ?? []);
  return [
    ...named("column", [...names.columns.flat(), ...described(outline.aliases, "alias")]),
    ...named("table", described(qualifiers, "table")),
    ...keywords(LEADING_KEYWORDS),
    ...names.functions
      .filter((name) => !LEADING_KEYWORDS.includes(name))
      .map((name): Suggestion => ({ kind: "function", name, detail: "function", text: name })),
  ];
}

function isFrame({ detail }: NamedThing): boolean {
  return detail === "DataFrame";
}

function described(names: string[], detail: string): NamedThing[] {
  return names.map((name) => ({ name, detail }));
}

/** Each name once, in backticks where SQL needs them. */
function named(kind: Suggestion["kind"], things: NamedThing[]): Suggestion[] {
  const firsts = new Map(things.toReversed().map((thing) => [thing.name, thing]));
  return things
    .filter((thing) => firsts.get(thing.name) === thing)
    .map(({ name, detail }) => {
      const plain = /^[\p{L}_][\p{L}\d_]*$/u.test(name) && !isKeyword(name.toLowerCase());
      return { kind, name, detail, text: plain ? name : inBackticks(name) };
    });
}

function inBackticks(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}
