// One round of the search: among single columns and pairs, the segment that departs most clearly from the other rows.
import { normalQuantile } from "../compute/distributions.ts";
import { everyRow } from "../data/row-lists.ts";
import type { Run } from "../frame/run.ts";
import { checkedByDay, daysOf } from "./by-day.ts";
import { AFTER, contrast, type Evidence, type Setting, type Tally } from "./contrast.ts";
import type { Cut, Dimension } from "./dimensions.ts";
import type { Measure } from "./measure.ts";
import type { Rows } from "./read-rows.ts";
import { cutCount, eachCut, minus, type Tallies, tallyOf, within } from "./tallies.ts";

export interface Candidate {
  cuts: Cut[];
  evidence: Evidence[];
  /** What a statistic must reach, given how many such segments are tried. */
  critical: number;
  score: number;
  effect: number;
}

interface Bounds {
  leastEffect: number;
  /** For each side, the weight that must be left to compare a segment with. */
  leastRest: number[];
  isFirst: boolean;
}

/** The most that the chance of claiming a cause in pure noise may be. Bonferroni's rule keeps it lower in practice. */
const FALSE_ALARM = 0.02;
/** Of the segments with at least this share of the largest effect, the one with the clearest evidence wins. */
const COMPARABLE = 1 / 3;
/** A pair must differ from the rest of each of its two parts by this chi-square, which is p = 0.002. */
const INTERACTION = 9.5;
/** In a large table some pair always fits a little better than one column, which is easier to act on. */
const PAIR_DISCOUNT = 0.75;
/** Segments are cut again by every other column, the most promising first, until so many values have been read. */
const [PAIR_WORK, FEWEST_PARENTS, MOST_PARENTS] = [15_000_000, 3, 24];
/** A segment with more of the rows than this is most of the table, and one with more of its part is that part again. */
const [LARGE, LARGE_PAIR, NEARLY_ALL] = [0.6, 0.4, 0.8];
const MOST_DAY_CHECKS = 30;

const shareOf = (part: Tally, whole: Tally) => (part[0] + part[AFTER]) / (whole[0] + whole[AFTER]);

/** Rows that slide from one range into the next, as when a price rises, have not come or gone. */
const hasSlid = (cuts: Cut[], { isOffset }: Evidence) =>
  isOffset && cuts.some(({ dimension }) => dimension.order === "line");

export class Round {
  private readonly whole: Tally;
  private readonly sums: Map<Dimension, Float64Array>;
  private readonly criticals = new Map<number, number>();
  private candidates: Candidate[] = [];

  constructor(
    private readonly table: Rows,
    private readonly measure: Measure,
    private readonly tallies: Tallies,
    private readonly setting: Setting,
    private readonly bounds: Bounds,
  ) {
    this.whole = tallies.byLevel(tallies.all);
    this.sums = new Map(table.dimensions.map((own) => [own, tallies.byLevel(tallies.all, own)]));
  }

  /** Single columns and pairs get half of the risk each, which their columns, segments and tests then share. */
  private criticalFor(cuts: Cut[], tests: number): number {
    const { length } = this.table.dimensions;
    const columns = cuts.length === 1 ? length : (length * (length - 1)) / 2;
    const tried = cuts.reduce(
      (count, { dimension }) => count * cutCount(dimension),
      Math.min(2, length) * columns * tests,
    );
    if (!this.criticals.has(tried)) this.criticals.set(tried, normalQuantile(FALSE_ALARM / tried / 2) ** 2);
    return this.criticals.get(tried)!;
  }

  /** Whether such evidence would explain anything. */
  private isTelling(cuts: Cut[], tally: Tally, evidence: Evidence): boolean {
    const { kind, others } = evidence;
    const [{ panel }, share] = [this.table, shareOf(tally, this.whole)];
    if (hasSlid(cuts, evidence)) return false;
    // When two numbers drift, every corner of their plane gains or loses rows.
    if (
      kind === "mix" &&
      this.measure.isMean &&
      cuts.filter(({ dimension }) => dimension.isBinned).length > 1
    )
      return false;
    // A table of totals gains and loses no rows but with its cells.
    if (kind === "mix" && panel && !this.measure.isMean)
      if (cuts.some(({ dimension }) => !panel.dimensions.includes(dimension))) return false;
    if (cuts.length > 1) return share <= LARGE_PAIR;
    const isOneValue = cuts[0].from === cuts[0].to;
    // Most of the table is a cause only if the remainder stood still.
    return share <= LARGE || isOneValue || (this.bounds.isFirst && share <= NEARLY_ALL && others < 0.2);
  }

  /** Notes the segment if it could be a cause, and gives how promising it is. */
  private consider(cuts: Cut[], tally: Tally, holds?: (evidence: Evidence) => boolean): number {
    const [rest, { leastEffect, leastRest }] = [minus(this.whole, tally), this.bounds];
    const all = contrast(tally, rest, this.setting);
    if (all.length === 0) return -Infinity;
    // Beside the test of cells, those of rows have next to no chance of a false alarm.
    const critical = this.criticalFor(cuts, all.some(({ kind }) => kind === "cells") ? 1 : all.length);
    const leavesEnough = rest[0] >= leastRest[0] && rest[AFTER] >= leastRest[1];
    const evidence = all.filter(
      (own) =>
        leavesEnough &&
        Math.min(own.statistic, own.relevance) > critical &&
        own.effect > leastEffect &&
        this.isTelling(cuts, tally, own) &&
        (holds?.(own) ?? true),
    );
    if (evidence.length > 0) this.candidates.push(candidate(cuts, evidence, critical));
    const promise = (own: Evidence) => Math.min(own.statistic, own.relevance) * (own.others <= 1 ? 1 : 0.5);
    return Math.max(...all.map(promise)) - critical / 2;
  }

  /** The same evidence for a pair, against the rest of one of its two parts. */
  private inside({ kind, way }: Evidence, pair: Tally, part: Tally): Evidence | undefined {
    return contrast(pair, minus(part, pair), this.setting).find(
      (own) => own.kind === kind && own.way === way,
    );
  }

  /** The evidence that still holds when days are the repeats. For a pair, so must its difference from each part. */
  private lastingEvidence({ cuts, evidence, critical }: Candidate): Evidence[] {
    const { table, tallies, measure } = this;
    if (!table.days) return evidence;
    const flags = flagsOf(cuts, table);
    const days = daysOf(table, tallies.values, tallies.all.rows, flags);
    const isCalendar = cuts.every(({ dimension }) => dimension.isCalendar);
    // An odd day was judged against the weeks around it, which is firmer than the few days that are compared.
    const isOdd = (side: number) => {
      const own = days.filter((day) => day.side === side && day.tally[0] > 0);
      return own.length > 0 && own.every(({ day }) => table.oddDays.includes(day));
    };
    if (isCalendar && cuts.length === 1 && evidence[0].kind === "mix" && (isOdd(0) || isOdd(1)))
      return [evidence[0]];
    let lasting = evidence.filter((own) => checkedByDay(days, own, measure, isCalendar) > critical);
    for (const [part, other] of cuts.length === 2 ? [cuts, cuts.toReversed()] : []) {
      if (lasting.length === 0) break;
      const subset = within(tallies.all, part);
      const [pair, whole] = [tallies.byLevel(within(subset, other)), tallies.byLevel(subset)];
      const ownDays = daysOf(table, tallies.values, subset.rows, flags);
      lasting = lasting.filter((own) => {
        const found = this.inside(own, pair, whole);
        return (
          found && checkedByDay(ownDays, found, measure, Boolean(other.dimension.isCalendar)) > INTERACTION
        );
      });
    }
    return lasting;
  }

  /** Tries the parent's pairs with every other column, and gives the most promising partner. */
  private refine(parent: Cut): { partner?: Cut; work: number } {
    const subset = within(this.tallies.all, parent);
    const isKey = this.table.panel?.dimensions.includes(parent.dimension);
    if (!isKey) subset.cells = [];
    const parentTally = tallyOf(parent, this.sums.get(parent.dimension)!);
    let [partner, best] = [undefined as Cut | undefined, -Infinity];
    for (const [dimension, sums] of this.sums) {
      if (dimension.column === parent.dimension.column && dimension.order !== "cycle") continue;
      if (dimension === parent.dimension) continue;
      eachCut(dimension, this.tallies.byLevel(subset, dimension), (cut, tally) => {
        if (shareOf(tally, parentTally) > NEARLY_ALL) return;
        const differs = (own: Evidence, part: Tally, other: Cut) => {
          const found = shareOf(tally, part) <= NEARLY_ALL ? this.inside(own, tally, part) : undefined;
          return found !== undefined && found.statistic > INTERACTION && !hasSlid([other], found);
        };
        const holds = (own: Evidence) =>
          differs(own, parentTally, cut) && differs(own, tallyOf(cut, sums), parent);
        const promise = this.consider([parent, cut], tally, holds);
        if (promise > best) [partner, best] = [cut, promise];
      });
    }
    return { partner, work: subset.rows.length * this.sums.size };
  }

  async search(run: Run): Promise<Candidate | undefined> {
    const parents = [...this.sums].flatMap(([dimension, sums]) => {
      const found: { cut: Cut; promise: number }[] = [];
      eachCut(dimension, sums, (cut, tally) => found.push({ cut, promise: this.consider([cut], tally) }));
      // Neighbouring ranges are much the same segment.
      return found
        .toSorted((a, b) => b.promise - a.promise || 0)
        .slice(0, dimension.order === "none" ? 4 : 1);
    });
    const queue = parents.toSorted((a, b) => b.promise - a.promise || 0).map(({ cut }) => cut);
    const done: Cut[] = [];
    let work = 0;
    for (let parent = queue.shift(); parent && done.length < MOST_PARENTS; parent = queue.shift()) {
      if (done.length >= FEWEST_PARENTS && work > PAIR_WORK) break;
      if (
        done.some(
          ({ dimension, from, to }) =>
            dimension === parent.dimension && from === parent.from && to === parent.to,
        )
      )
        continue;
      await run.yieldToEvents();
      const found = this.refine(parent);
      work += found.work;
      // The partner is cut in its turn, which finds the best ends for the parent's range.
      if (done.push(parent) <= 4 && found.partner) queue.unshift(found.partner);
    }
    return this.confirmed();
  }

  private confirmed(): Candidate | undefined {
    for (let checks = 0; checks < MOST_DAY_CHECKS && this.candidates.length > 0; checks++) {
      const largest = this.candidates.reduce((most, { effect }) => Math.max(most, effect), 0);
      const best = this.candidates
        .filter(({ effect }) => effect >= COMPARABLE * largest)
        .reduce((leader, own) => (own.score > leader.score ? own : leader));
      const evidence = this.lastingEvidence(best);
      if (evidence.length > 0) return candidate(best.cuts, evidence, best.critical);
      const isAlike = ({ cuts }: Candidate) =>
        best.cuts.every((cut) => cuts.some(({ dimension }) => dimension === cut.dimension));
      this.candidates = this.candidates.filter(
        (own) =>
          !isAlike(own) ||
          own.evidence.every(({ kind }) => best.evidence.every((failed) => failed.kind !== kind)),
      );
    }
    return undefined;
  }
}

function candidate(cuts: Cut[], evidence: Evidence[], critical: number): Candidate {
  let [score, effect] = [-critical, 0];
  for (const own of evidence) {
    // A segment and all the other rows have the same evidence. The one that moved is the better story.
    score += own.statistic * (own.others <= 1 ? 1 : 0.8) * (cuts.length === 1 ? 1 : PAIR_DISCOUNT);
    effect = Math.max(effect, own.effect);
  }
  return { cuts, evidence, critical, score, effect };
}

export function flagsOf(cuts: Cut[], { sides }: Rows): Uint8Array {
  const flags = new Uint8Array(sides.length);
  const { rows } = cuts.reduce(within, { rows: everyRow(sides.length), cells: [] });
  for (let at = 0; at < rows.length; at++) flags[rows[at]] = 1;
  return flags;
}
