import { countOf, listNames } from "../../core/errors.ts";
import type { Problem } from "../problem.ts";
import type { Guardrail, Headline } from "../report.ts";
import { HOLDOUT_SHARE } from "../search/splits.ts";
import { METRIC_NAMES } from "../settings.ts";
import { classCounts } from "../target.ts";
import { firstOfEqualRows, repeatByChance } from "./repeats.ts";

const FEW_ROWS = 200;
const RARE_CLASS_ROWS = 10;
const RARE_CLASS_SHARE = 0.05;
const LEAST_REPEATED_SHARE = 0.01;
const MOST_COMPARED_ROWS = 500_000;
const MANY_FOLDS = 10;

export const figure = (value: number): string =>
  value.toLocaleString("en-US", { maximumSignificantDigits: 4 });

/** What can be told from the rows, before any model. */
export function checkRows(problem: Problem): Guardrail[] {
  return [missingLabels, rareClasses, repeatedRows, fewRows].flatMap((check) => check(problem) ?? []);
}

function missingLabels({ unlabelledRows, params }: Problem): Guardrail | undefined {
  if (unlabelledRows === 0 || params.dropMissingLabels) return undefined;
  return {
    kind: "missingLabels",
    message: `"${params.labelCol}" is missing in ${countOf(unlabelledRows, "row")}, which took no part. If those differ from the rest, the model may not suit them.`,
    fix: { label: "Leave them out from now on", params: { dropMissingLabels: true } },
  };
}

function rareClasses({ target, rows, params }: Problem): Guardrail | undefined {
  const counts = classCounts(target, rows);
  const tiny = target.classes.filter((_, at) => counts[at] < RARE_CLASS_ROWS);
  if (tiny.length > 0 && counts.length - tiny.length >= 2) {
    return {
      kind: "rareClasses",
      message: `${tiny.length > 1 ? "The classes" : "The class"} ${listNames(tiny, 8)} ${tiny.length > 1 ? "have" : "has"} fewer than ${RARE_CLASS_ROWS} rows, which is too few to learn or to judge.`,
      fix: { label: "Leave out the rare classes", params: { minClassRows: RARE_CLASS_ROWS } },
    };
  }
  const least = Math.min(...counts);
  if (params.balanceClasses || !(least < RARE_CLASS_ROWS || least < RARE_CLASS_SHARE * Math.max(...counts)))
    return undefined;
  return {
    kind: "rareClasses",
    message: `Only ${figure(least)} of ${countOf(rows.length, "row")} are "${target.classes[counts.indexOf(least)]}". A model can be right most of the time by never predicting it, so accuracy says little.`,
    fix: { label: "Count each class alike", params: { balanceClasses: true } },
  };
}

function repeatedRows({ everyColumn, rows, params, copies }: Problem): Guardrail | undefined {
  if (!copies || params.timeCol || params.groupCol || params.dropRepeatedRows) return undefined;
  const some = rows.subarray(0, MOST_COMPARED_ROWS);
  const repeats = some.length - firstOfEqualRows(everyColumn, some).length;
  if (repeats < Math.max(1, LEAST_REPEATED_SHARE * some.length) || repeatByChance(everyColumn, rows))
    return undefined;
  return {
    kind: "repeatedRows",
    message: `${some.length < rows.length ? "At least " : ""}${countOf(repeats, "row")} ${repeats > 1 ? "repeat" : "repeats"} an earlier one exactly. No model is judged on a copy of a row that it learned from, but each copy counts again in fits and in scores.`,
    fix: { label: "Use each row once", params: { dropRepeatedRows: true } },
  };
}

function fewRows({ rows, params, target }: Problem): Guardrail | undefined {
  if (rows.length >= FEW_ROWS) return undefined;
  const areFilled = classCounts(target, rows).every((count) => (1 - HOLDOUT_SHARE) * count >= MANY_FOLDS);
  const canRefold = areFilled && params.numFolds !== MANY_FOLDS && !params.timeCol && !params.groupCol;
  return {
    kind: "fewRows",
    message: `There are only ${countOf(rows.length, "row")}, so the score is rough: go by its interval. More rows would help most.`,
    ...(canRefold && {
      fix: {
        label: "Try simple models only, on 10 folds",
        params: { models: ["linear", "forest"], numFolds: MANY_FOLDS },
      },
    }),
  };
}

export function noBetterThanGuessing(
  { metric, params }: Problem,
  { score, baseline, rows }: Headline,
): Guardrail {
  return {
    kind: "noBetterThanGuessing",
    message:
      `The model is no better than guessing, as far as ${countOf(rows, "held-out row")} can tell: its ${METRIC_NAMES[metric]} is ${figure(score)}, and a guess gets ${figure(baseline)}. ` +
      `These columns may say nothing about "${params.labelCol}". Add others, or more rows.`,
    fix: {
      label: "Search three times as long",
      params: { timeLimitSeconds: 3 * params.timeLimitSeconds, earlyStopping: false },
    },
  };
}
