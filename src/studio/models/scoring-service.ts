// Scores a file into a saved table, in its own order or as a ranked list.
import { saveFrame } from "../../frame/io/save-frame.ts";
import { alias, call, columnAt, literal } from "../../frame/expr/expression.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { savedTablePath } from "../../frame/warehouse.ts";
import { distinctNames } from "../../tracking/decisions/distinct-names.ts";
import { listProfit, rankedByRecord, recordedDecision } from "../../tracking/decisions/rank-rows.ts";
import { withPredictions } from "../../tracking/registry/predict.ts";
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

async function open({ model, table, threshold }: Scoring, run: Run) {
  const scorer = await openScorer(model, run, threshold);
  const rows = await readWithOwnSteps(scorer, table, run);
  return { scorer, rows, recorded: await recordOf(model, run) };
}

/** The columns at `added` come first, so that they are in view. */
async function forTable(
  plan: Plan,
  isAdded: (at: number, count: number) => boolean,
  run: Run,
): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const [added, own] = [true, false].map((wanted) =>
    [...fields.keys()].filter((at) => isAdded(at, fields.length) === wanted),
  );
  const namesAt = (places: number[]) => places.map((at) => fields[at].name);
  const names = distinctNames(namesAt(added), namesAt(own));
  // A grid would cut the exponent off a long, tiny probability.
  const rounded = (at: number) =>
    /^(probability_|calibrated_probability$|expected_profit$)/.test(fields[at].name)
      ? call("round", columnAt(at), literal(DIGITS))
      : columnAt(at);
  return select(
    plan,
    [...added.map(rounded), ...own.map(columnAt)].map((value, at) => alias(value, names[at])),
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
      const width = (await run.analyze(rows)).fields.length;
      const plan = scoring.ranking
        ? await forTable(
            await rankedByRecord(scorer, recorded, rows, { ...scoring.ranking, explain }, run),
            (at, count) => at < count - width,
            run,
          )
        : await forTable(await withPredictions(scorer, rows, run), (at) => at >= width, run);
      await saveFrame(plan, path, { format: "parquet", mode }, run);
      return path;
    },
  };
}
