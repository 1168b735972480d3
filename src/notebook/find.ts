import type { CellEdit } from "./cell-history.ts";
import type { Cell } from "./document.ts";

export interface Query {
  text: string;
  matchesCase?: boolean;
  isWholeWord?: boolean;
  isRegex?: boolean;
}

/** A part of a cell's source. */
export interface Match {
  cellId: string;
  start: number;
  end: number;
}

const LETTER = "[\\w\\u00c0-\\u1fff]";

/** Undefined for an empty query, and for a regular expression that is not whole. */
export function patternOf({ text, matchesCase, isWholeWord, isRegex }: Query): RegExp | undefined {
  const body = isRegex ? text : text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  try {
    const pattern = new RegExp(body, matchesCase ? "gm" : "gmi");
    if (text === "") return undefined;
    return isWholeWord ? new RegExp(`(?<!${LETTER})(?:${body})(?!${LETTER})`, pattern.flags) : pattern;
  } catch {
    return undefined;
  }
}

export function matchesIn(cells: readonly Cell[], query: Query): Match[] {
  const pattern = patternOf(query);
  if (!pattern) return [];
  return cells.flatMap(({ id, source }) =>
    Array.from(source.matchAll(pattern), ({ index, 0: { length } }) => ({
      cellId: id,
      start: index,
      end: index + length,
    })),
  );
}

/** The first match from this place on (1), or the last before it (-1). The search goes round at either end. */
export function matchFrom(
  cells: readonly Cell[],
  query: Query,
  from: Omit<Match, "end">,
  step: 1 | -1,
): Match | undefined {
  const order = new Map(cells.map(({ id }, at) => [id, at]));
  const isBefore = ({ cellId, start }: Match) =>
    (order.get(cellId)! - (order.get(from.cellId) ?? -1) || start - from.start) < 0;
  const matches = matchesIn(cells, query);
  const before = matches.filter(isBefore).length;
  return matches.at((step > 0 ? before : before - 1) % matches.length);
}

/** Replaces every match, or `only` one. After a regular expression, `$1` stands for its first group. */
export function replacements(cells: readonly Cell[], query: Query, text: string, only?: Match): CellEdit[] {
  const all = patternOf(query);
  if (!all) return [];
  const pattern = only ? new RegExp(all, all.flags.replace("g", "y")) : all;
  const replacement = query.isRegex ? text : text.split("$").join("$$");
  return cells.flatMap(({ id, source: old }): CellEdit[] => {
    if (only && only.cellId !== id) return [];
    pattern.lastIndex = only?.start ?? 0;
    const source = old.replace(pattern, replacement);
    return source === old ? [] : [{ kind: "change", id, fields: { source } }];
  });
}
