import { NUMBER } from "../cells/cell-block.ts";
import type { Input } from "../input.ts";
import type { Detected } from "../reading.ts";

export type SheetCell = [place: number, text: string, kind: number];

/** For each row in which merged cells start: the last row of each, by its place. */
export type Merges = Map<number, Map<number, number>>;

const MERGE = /<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)["']/g;
const LONGEST_TAG = 80;

/** 0 for A1, 27 for AB3. */
export function placeOf(reference: string): number {
  let place = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) place = place * 26 + (reference.charCodeAt(at) & 31);
  return place - 1;
}

export function addMerge(merges: Merges, place: number, first: number, last: number): void {
  if (last > first) merges.set(first, (merges.get(first) ?? new Map()).set(place, last));
}

/** The cells that span several rows. A sheet lists them after its rows, so they take a pass of their own. */
export async function findMerges(sheet: Input, yieldToEvents: () => Promise<void>): Promise<Merges> {
  const merges: Merges = new Map();
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of sheet.chunks()) {
    await yieldToEvents();
    text = text.slice(-LONGEST_TAG) + decoder.decode(chunk, { stream: true });
    if (!text.includes("mergeCell")) continue;
    for (const [, column, top, bottom] of text.matchAll(MERGE))
      addMerge(merges, placeOf(column), Number(top), Number(bottom));
  }
  return merges;
}

/** Gives each row the labels that are merged over it. */
export class MergedCells {
  readonly labels: NonNullable<Detected["mergedLabels"]> = [];
  /** How many merged amounts were left in their first row alone. */
  amounts = 0;
  private open: { cell: SheetCell; lastLine: number }[] = [];

  constructor(private readonly merges: Merges) {}

  /** Rows come in order. */
  fill(line: number, own: SheetCell[]): SheetCell[] {
    const starting = this.merges.get(line);
    if (this.open.length === 0 && !starting) return own;
    this.open = this.open.filter(({ lastLine }) => lastLine >= line);
    const taken = new Set(own.map(([place]) => place));
    const added = this.open.map(({ cell }) => cell).filter(([place]) => !taken.has(place));
    const cells = [...own, ...added].toSorted(([a], [b]) => a - b);
    // A whole number in the leftmost merged columns is a key, such as a year. An amount would count twice if it were repeated.
    let isLeading = true;
    for (const cell of cells) {
      const [place, text, kind] = cell;
      const lastLine = starting?.get(place);
      if (lastLine === undefined) isLeading &&= !taken.has(place);
      else if (kind !== NUMBER || (isLeading && /^\d+$/.test(text))) {
        this.open.push({ cell, lastLine });
        this.labels.push({ place, first: line, last: lastLine });
      } else this.amounts++;
    }
    return cells;
  }
}
