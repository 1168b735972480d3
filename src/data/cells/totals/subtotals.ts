import { fitOf, type Fit } from "./arithmetic.ts";
import type { FigureRow } from "./figure-rows.ts";
import { RowSums } from "./row-sums.ts";

/** A row, or many rows of which only the sums were kept. */
export type Entry = FigureRow | RowSums;

export interface Candidate extends Fit {
  row: FigureRow;
  /** How many rows it sums that no candidate before it did. */
  covers: number;
}

const MAX_LEVELS = 6;
/** The most rows to go back for the start of a group, when the rows since the last subtotal do not add up. */
const LONGEST_SEARCH = 500;

/**
 * Rows that each sum the group before them, or the groups before them. With `byLook`, only a row that looks unlike
 * its group is tried, so that a coincidence does not throw the later sums off.
 */
export function subtotalCandidates(entries: readonly Entry[], columns: number, byLook: boolean): Candidate[] {
  const found: Candidate[] = [];
  const foundLooks = new Set<string>();
  /** The first has the rows since any total. Each later one has the groups that totals of the level below have closed. */
  const levels = [new RowSums(columns)];
  let looks = new Set<string>();
  let groupStart = 0;

  function close(level: number, row: FigureRow, fit: Fit, covers: number, at: number): void {
    found.push({ ...fit, row, covers });
    foundLooks.add(lookOf(row));
    const next = (levels[Math.min(level + 1, MAX_LEVELS)] ??= new RowSums(columns));
    for (let lower = Math.min(level, MAX_LEVELS - 1); lower >= 0; lower--) {
      next.add(levels[lower]);
      levels[lower] = new RowSums(columns);
    }
    [looks, groupStart] = [new Set(), at + 1];
  }

  function closes(row: FigureRow, at: number): boolean {
    const look = lookOf(row);
    const [group] = levels;
    // Straight after a subtotal, a row that looks like the rows of that group starts the next one.
    const isUsual = group.rows > 0 ? looks.has(look) : look === lastOrdinaryLook;
    if (byLook && isUsual && !foundLooks.has(look)) return false;
    let run = group;
    for (const [level, closed] of levels.entries()) {
      if (level > 0 && closed.rows === 0) continue;
      if (level > 0) run = new RowSums(columns).add(closed).add(run);
      const fit = fitOf(row, run);
      if (!fit || fit.bits < (byLook ? -2 : 1)) continue;
      if (!byLook && level === 0 && isInNextSum(row, run, entries[at + 1])) return false;
      const isRepeat = level > 0 && group.rows === 0 && run.rows === lastRows;
      lastRows = run.rows;
      close(level, row, isRepeat ? { ...fit, kind: "copy" } : fit, group.rows, at);
      return true;
    }
    if (!byLook) return false;
    const tail = new RowSums(columns);
    for (let from = at - 1; from > Math.max(groupStart, at - LONGEST_SEARCH); from--) {
      const earlier = entries[from];
      if (earlier instanceof RowSums || lookOf(earlier) === look) break;
      const fit = fitOf(row, tail.add(earlier));
      if (!fit || fit.bits < 2 + Math.log2(tail.rows)) continue;
      lastRows = tail.rows;
      close(0, row, { ...fit, bits: fit.bits - 2 }, tail.rows, at);
      return true;
    }
    return false;
  }

  let [lastOrdinaryLook, lastRows] = ["", 0];
  for (const [at, entry] of entries.entries()) {
    if (!(entry instanceof RowSums)) {
      if (closes(entry, at)) continue;
      // The first row may be a grand total, which looks like the subtotals.
      if (at > 0) looks.add((lastOrdinaryLook = lookOf(entry)));
    }
    levels[0].add(entry);
  }
  return found;
}

const lookOf = ({ shape, addsUp }: FigureRow) => (addsUp ? `=${shape}` : shape);

/** In 10, 20, 30, 60 the third is a term of the fourth. */
function isInNextSum(row: FigureRow, run: RowSums, next: Entry | undefined): boolean {
  if (!next || next instanceof RowSums) return false;
  return fitOf(next, new RowSums(run.tallies.length).add(run).add(row))?.kind === "sum";
}
