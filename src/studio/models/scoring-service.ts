// Scores a file into a saved table, in its own order or as a ranked list.
import { saveFrame } from "../../frame/io/save-frame.ts";
import { alias, call, columnAt, literal } from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { savedTablePath } from "../../frame/warehouse.ts";
import { distinctNames } from "../../tracking/decisions/distinct-names.ts";
import { listProfit, rankedByRecord, recordedDecision } from "../../tracking/decisions/rank-rows.ts";
import { inputsFor, withPredictions } from "../../tracking/registry/predict.ts";
import type { TableChoice } from "../../tracking/registry/prepared-table.ts";
import { readWithOwnSteps } from "../../tracking/registry/read-for-scoring.ts";
import { type ModelRef, openScorer, recordOf } from "./model-service.ts";

/** A class's probability, or with no class the predicted number. */
export interface Ranking {
  className?: string;
}

export interface Scoring {
  model: ModelRef;
  table: TableChoice;
  /** Of two classes, the second is predicted above this probability. */
  threshold?: number;
  /** Absent for the rows in their own order. */
  ranking?: Ranking;
}

const DIGITS = 6;
const ROUNDED = /^(probability_|calibrated_probability$|expected_profit$)/;

async function open({ model, table, threshold }: Scoring, run: Run) {
  const scorer = await openScorer(model, run, threshold);
  const rows = await readWithOwnSteps(scorer, table, run);
  return { scorer, rows, recorded: await recordOf(model, run) };
}

/** The rows with their columns in the order of `places`. Those in `added` keep their names. */
async function forTable(plan: Plan, places: number[], added: number[], run: Run): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const own = places.filter((at) => !added.includes(at));
  const [addedNames, ownNames] = [added, own].map((some) => some.map((at) => fields[at].name));
  const names = new Map(
    distinctNames(addedNames, ownNames).map((name, at) => [[...added, ...own][at], name]),
  );
  // A grid would cut the exponent off a long, tiny probability.
  const isRounded = (at: number) =>
    added.includes(at) && fields[at].type.kind === "double" && ROUNDED.test(fields[at].name);
  const valueAt = (at: number) =>
    isRounded(at) ? call("round", columnAt(at), literal(DIGITS)) : columnAt(at);
  return select(
    plan,
    places.map((at) => alias(valueAt(at), names.get(at)!)),
  );
}

/** What the page may ask a screen's runtime about scoring a file. */
export function scoringService() {
  return {
    /** Fails if the rows cannot be scored. For a list with costs, it says what acting on it is likely to earn. */
    async checkScoring(outer: Run, scoring: Scoring) {
      const notices: string[] = [];
      const run = outer.withNotices((text) => void notices.push(text));
      const { scorer, rows, recorded } = await open(scoring, run);
      const decision = scoring.ranking && recordedDecision(scorer, recorded, scoring.ranking.className);
      if (!decision) await withPredictions(scorer, rows, run);
      const profit = decision && (await listProfit(scorer, rows, decision, run));
      return { rows: await run.count(rows), profit, notices };
    },

    /** `explain` is how many rows of a ranked list get reasons. */
    async saveScores(
      outer: Run,
      scoring: Scoring,
      explain: number,
      name: string,
      mode: "error" | "overwrite",
    ) {
      const [run, path] = [outer.quiet(), savedTablePath(name)];
      const { scorer, rows, recorded } = await open(scoring, run);
      const { fields } = await run.analyze(rows);
      const { ranking } = scoring;
      const scored = ranking
        ? await rankedByRecord(scorer, recorded, rows, { ...ranking, explain }, run)
        : await withPredictions(scorer, rows, run);
      const added = [...(await run.analyze(scored)).fields.keys()];
      const own = added.splice(ranking ? -fields.length : 0, fields.length);
      // The answers come first, to be in view. In a list, so does a first column that only says whose row it is.
      const isName =
        ranking && !inputsFor(scorer, fields).some((input) => sameName(input.name, fields[0].name));
      const places = isName ? [added[0], own[0], ...added.slice(1), ...own.slice(1)] : [...added, ...own];
      const plan = await forTable(scored, places, added, run);
      await saveFrame(plan, path, { format: "parquet", mode }, run);
      return path;
    },
  };
}
