import { dwarfs, fitOf, isSumThroughout } from "./arithmetic.ts";
import type { FigureRow } from "./figure-rows.ts";
import { CLEARLY_UNLIKE, RowProfile, wordsOf } from "./row-profile.ts";
import { RowSums } from "./row-sums.ts";
import { subtotalCandidates, type Candidate, type Entry } from "./subtotals.ts";

/** Thresholds, in bits of evidence: for leaving rows out, and for asking the user. */
const [CERTAIN, DOUBTFUL] = [9, 6];
/** The bits of evidence that are subtracted for each subtotal, so that weak ones do not add up. */
const COST_OF_A_SUBTOTAL = 4;
const SHARED_WORD = 5;
/** What a row of means needs where there is no total beside it. */
const MEAN_ALONE = 4;
/** A total may share the table's edge with a mean, a tax or a count. */
const EDGE_ROWS = 4;

export interface Totals {
  rows: FigureRow[];
  /** A row at the table's edge that may be a total, and was kept. */
  doubtful?: FigureRow;
}

interface Finding {
  rows: FigureRow[];
  bits: number;
}

const isRow = (entry: Entry): entry is FigureRow => !(entry instanceof RowSums);

/** The rows that sum others, below them or above them. `places` are those of the columns of figures. */
export function findTotals(all: readonly Entry[], places: readonly number[]): Totals {
  let rows: FigureRow[] = [];
  let entries = all;
  // Subtotals below their groups may have a grand total above them all, which shows once they are gone.
  for (let round = 0; round < 3; round++) {
    const findings = [entries, entries.toReversed()].flatMap((ordered, isReversed) => {
      const edge = atEdge(ordered, places, isReversed === 1);
      return round > 0 ? [edge] : [inGroups(ordered, places, true), inGroups(ordered, places, false), edge];
    });
    const best = findings.reduce((a, b) => (b.bits > a.bits ? b : a));
    if (best.bits < CERTAIN) {
      const edges = findings.filter((finding) => finding.rows.length === 1 && finding.bits >= DOUBTFUL);
      if (round === 0) return { rows, doubtful: edges[0]?.rows[0] };
      break;
    }
    const found = new Set<Entry>(best.rows);
    rows = rows.concat(best.rows);
    entries = entries.filter((entry) => !found.has(entry));
  }
  return { rows: rows.toSorted((a, b) => a.line - b.line) };
}

/** The last rows, as the sum or the mean of all before them. */
function atEdge(entries: readonly Entry[], places: readonly number[], isTop: boolean): Finding {
  let best: Finding = { rows: [], bits: 0 };
  const first = Math.max(1, entries.length - EDGE_ROWS);
  const body = new RowSums(places.length);
  for (const entry of entries.slice(0, first - 1)) body.add(entry);
  for (let edge = first; edge < entries.length; edge++) {
    body.add(entries[edge - 1]);
    const tail = entries.slice(edge);
    if (body.rows < 2 || !tail.every(isRow)) continue;
    const fits = tail.map((row) => fitOf(row, body, true));
    const mayBeStale = tail.length === 1 && (tail[0].addsUp || (body.rows > 2 && dwarfs(tail[0], body)));
    // Many rows lie near a mean by chance, and to profile the others takes long.
    const mayScore = fits[0] && fits.some((fit) => fit && (fit.kind === "sum" || fit.bits >= MEAN_ALONE));
    if (!mayScore && !mayBeStale) continue;

    const profile = new RowProfile(entries.slice(0, edge).filter(isRow));
    const looks = tail.map((row) => profile.unlikeness(row, places));
    const hasSum = fits.some((fit) => fit?.kind === "sum");
    const scores = fits.map((fit, at) => {
      const isUnlike = looks[at] >= CLEARLY_UNLIKE;
      if (!fit) return !mayBeStale || !isUnlike ? 0 : tail[at].addsUp ? looks[at] : DOUBTFUL;
      if (fit.kind === "mean" && !hasSum)
        return isUnlike && fit.bits >= MEAN_ALONE ? fit.bits + looks[at] : 0;
      if (fit.kind === "mean") return fit.bits >= 0 ? Math.max(fit.bits + looks[at], CERTAIN) : 0;
      if (!isUnlike && profile.hasOwnDate(tail[at])) return Math.min(fit.bits + looks[at], DOUBTFUL);
      // Small round figures are weak evidence, even where every one of them adds up.
      if (profile.isCalledTotal(tail[at]) && isSumThroughout(tail[at], body))
        return Math.max(fit.bits + looks[at], CERTAIN);
      // Totals are rarer at the top, and rarer still with other rows beyond them.
      const isInside = fits.slice(at).includes(undefined);
      return (
        fit.bits +
        looks[at] -
        (isUnlike ? 0 : (isTop ? 3 : 0) + (body.rows === 2 ? 1 : 0)) -
        (isInside ? 4 : 0)
      );
    });
    const lead = Math.max(...scores.filter((_, at) => !hasSum || fits[at]?.kind === "sum"));
    const rows = tail.filter((_, at) => scores[at] >= Math.min(lead, CERTAIN));
    if (lead > best.bits && rows[0] === tail[0]) best = { rows, bits: lead };
  }
  return best;
}

/** Subtotals are judged together: each may be a coincidence, but not a table that is made of them. */
function inGroups(entries: readonly Entry[], places: readonly number[], byLook: boolean): Finding {
  const none = { rows: [], bits: 0 };
  const candidates = subtotalCandidates(entries, places.length, byLook);
  if (!candidates.some(({ kind }) => kind === "sum")) return none;
  const candidateRows = new Set<Entry>(candidates.map(({ row }) => row));
  // A first row that no subtotal covers may be the grand total.
  const start = entries.indexOf(candidates[0].row) > candidates[0].covers ? 1 : 0;
  const ordinary = entries.slice(start).filter((entry) => !candidateRows.has(entry));
  const profile = new RowProfile(ordinary.filter(isRow));
  const isEvent = ({ row }: Candidate) =>
    profile.hasOwnDate(row) && profile.unlikeness(row, places) < CLEARLY_UNLIKE;
  if (candidates.filter(isEvent).length >= candidates.length / 2) return none;
  const shared = profile.wordsOnlyIn(candidates.map(({ row }) => row));
  const judged = candidates.map((candidate) => {
    const look = profile.unlikeness(candidate.row, places);
    const hasWord = shared.size > 0 && [...wordsOf(candidate.row)].some((word) => shared.has(word));
    return { ...candidate, look: hasWord ? Math.max(look, SHARED_WORD) : look };
  });
  const areMarked = judged.filter(({ look }) => look >= CLEARLY_UNLIKE).length > 1;
  const totals = judged.filter(({ row, kind, bits, look, covers }) => {
    if (look >= CLEARLY_UNLIKE) return true;
    // A grand total may have a label of its own, or sum a single group.
    const isGrand = covers === 0 && row === entries.at(-1);
    return (isGrand || (kind === "sum" && !areMarked)) && bits + look >= COST_OF_A_SUBTOTAL + 1;
  });
  const covered = totals.reduce((sum, { covers }) => sum + covers, 0);
  const rows = ordinary.reduce((sum, entry) => sum + (isRow(entry) ? 1 : entry.rows), 0);
  if (covered < rows / 2 || (totals.length === 1 && totals[0].row === entries.at(-1))) return none;
  const bits = totals.reduce((sum, total) => sum + total.bits + total.look - COST_OF_A_SUBTOTAL, 0);
  const isEnough = bits >= CERTAIN + (areMarked ? -2 : 3) + (covered < rows ? 6 : 0);
  return isEnough
    ? { rows: totals.map(({ row }) => row), bits: Math.max(CERTAIN, bits + COST_OF_A_SUBTOTAL) }
    : none;
}
