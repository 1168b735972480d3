// How a column to score differs from training. A difference must be both large and beyond chance.
import { SAMPLE_VALUES } from "../../automl/features/summarise-column.ts";
import { countOf } from "../../core/errors.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import type { CategorySummary, NumberSummary } from "../../ml/preparation/column-summary.ts";
import type { KnownInput } from "./known-inputs.ts";
import type { Survey } from "./survey.ts";
import { amountText, shareText, valuesText } from "./value-text.ts";

/** Chance alone passes each test about once in e^EVIDENCE columns, or less often. */
const EVIDENCE = 11;
/** The share of the rows that must have moved for a distribution to be far from another. */
const LEAST_SHIFT = 0.2;
/** Distributions are compared only from this many rows on. */
const LEAST_ROWS = 20;
/** In a category with no more values than this, any new one is reported. */
const FEW_LEVELS = 50;
const COMPARED_LEVELS = 20;

/** Whether `count` of `rows` is clearly a larger share than training had, by a likelihood ratio. */
function isMoreOften(count: number, rows: number, before: number, trained: number): boolean {
  const fit = (some: number, all: number) =>
    [some, all - some].reduce((sum, part) => sum + (part > 0 ? part * Math.log(part / all) : 0), 0);
  const usual = before / trained;
  return (
    count / rows > Math.min(1.5 * usual, usual + 0.1) &&
    fit(count, rows) + fit(before, trained) - fit(count + before, rows + trained) > EVIDENCE
  );
}

/** The gap between two samples' shares that chance stays within, by Hoeffding's bound. */
const chanceGap = (rows: number, trained: number) => Math.sqrt((EVIDENCE / 2) * (1 / rows + 1 / trained));

const inRows = (count: number, { rows }: Survey) =>
  rows === 1 ? "" : ` in ${count.toLocaleString("en-US")} of ${countOf(rows, "row")}`;

function emptyValues({ summary }: KnownInput, found: Survey): string | undefined {
  if (!summary || found.empty === 0) return undefined;
  const said = `is empty${inRows(found.empty, found)}`;
  if (summary.empty === 0) return `${said}. Training had no empty values.`;
  if (!isMoreOften(found.empty, found.rows, summary.empty, summary.rows)) return undefined;
  return `${said}, against ${shareText(summary.empty / summary.rows)} in training.`;
}

function unseenValues({ summary, seen }: KnownInput, found: Survey): string | undefined {
  if (!seen) return undefined;
  const match = categoryMatcher(seen);
  const unseen = found.values.filter(([text]) => match(text) === undefined);
  const count = unseen.reduce((sum, [, rows]) => sum + rows, 0);
  if (count === 0) return undefined;
  if (seen.length > FEW_LEVELS && summary?.kind === "category" && summary.singles > 0) {
    // New values are expected at the rate of those that training saw only once, or that the model left out.
    const expected = Math.min(summary.rows, summary.singles + Math.max(0, summary.distinct - seen.length));
    const isRare = (found.rows * expected) / summary.rows < 0.05;
    if (!isRare && !isMoreOften(count, found.rows, expected, summary.rows)) return undefined;
  }
  const examples = valuesText(
    unseen.map(([text]) => text),
    3,
  );
  return `has ${unseen.length > 1 ? "values" : "a value"} that the model never saw${inRows(count, found)}: ${examples}.`;
}

function shiftedLevels(summary: CategorySummary, seen: readonly string[], found: Survey): string | undefined {
  const [match, counts] = [categoryMatcher(seen), new Map<string | undefined, number>()];
  for (const [text, count] of found.values) counts.set(match(text), (counts.get(match(text)) ?? 0) + count);
  const [rows, trained] = [found.rows - found.empty, summary.rows - summary.empty];
  if (rows < LEAST_ROWS || summary.levels.length === 0) return undefined;
  const shares = summary.levels
    .slice(0, COMPARED_LEVELS)
    .map(([level, count]) => ({ level, before: count / trained, now: (counts.get(level) ?? 0) / rows }));
  const gaps = shares.map(({ before, now }) => now - before);
  const rest = gaps.reduce((sum, gap) => sum + gap, 0);
  const moved = gaps.reduce((sum, gap) => sum + Math.abs(gap), Math.abs(rest)) / 2;
  const noise = Math.sqrt(shares.length * (1 / rows + 1 / trained)) / 2;
  if (moved <= Math.max(LEAST_SHIFT, noise + chanceGap(rows, trained))) return undefined;
  const [{ level, before, now }] = shares.toSorted(
    (a, b) => Math.abs(b.now - b.before) - Math.abs(a.now - a.before),
  );
  return `is far from training: it is ${valuesText([level], 1)}${inRows(counts.get(level) ?? 0, found)} (${shareText(now)}), against ${shareText(before)} in training.`;
}

function strangeNumbers(summary: NumberSummary, found: Survey): string | undefined {
  const [{ spread, kind }, { numbers }] = [summary, found];
  if (!spread || !numbers) return undefined;
  const [rows, trained] = [found.rows - found.empty, summary.rows - summary.empty];
  const text = (value: number) => amountText(value, kind);
  const extreme = numbers.max - spread.max > spread.min - numbers.min ? numbers.max : numbers.min;
  const outside = `is outside the training range of ${text(spread.min)} to ${text(spread.max)}${inRows(numbers.outside, found)}, as far as ${text(extreme)}.`;
  // Rows to score are usually later than those of training.
  if (kind === "date") return numbers.far > 0 ? outside : undefined;

  const gap = Math.max(...spread.cuts.map(([, share], at) => Math.abs(numbers.below[at] / rows - share)));
  const isShifted =
    rows >= LEAST_ROWS && gap > Math.max(LEAST_SHIFT, chanceGap(rows, Math.min(trained, SAMPLE_VALUES)));
  const isOutside =
    (numbers.far > 0 && trained >= LEAST_ROWS) ||
    (numbers.outside > 0.02 * rows && isMoreOften(numbers.outside, rows, 0, trained));
  if (!isShifted) return isOutside ? outside : undefined;
  const at = spread.cuts.findIndex(([, share], own) => Math.abs(numbers.below[own] / rows - share) === gap);
  const [cut, share] = spread.cuts[at];
  const shown = Math.abs(cut) < 1e-5 * (spread.max - spread.min) ? 0 : Number(cut.toPrecision(5));
  const shifted = `is far from training: it is above ${text(shown)}${inRows(rows - numbers.below[at], found)} (${shareText(1 - numbers.below[at] / rows)}), against ${shareText(1 - share)} in training.`;
  return isOutside ? `${shifted} It ${outside}` : shifted;
}

/** Sentences to follow the column's name. */
export function findingsOf(known: KnownInput, found: Survey): string[] {
  const { summary, seen } = known;
  const strange =
    summary?.kind === "number" || summary?.kind === "date"
      ? strangeNumbers(summary, found)
      : (unseenValues(known, found) ??
        (summary?.kind === "category" && seen ? shiftedLevels(summary, seen, found) : undefined));
  return [strange, emptyValues(known, found)].filter((text) => text !== undefined);
}
