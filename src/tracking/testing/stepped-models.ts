// Models with every kind of step that all routes must carry, a log label and a threshold, and the answers to expect.
import { AutoML, spark, type ExperimentRun, type PipelineModel } from "../../api/index.ts";
import type { AutoMLParams } from "../../automl/settings.ts";
import { randomShare } from "../../compute/random.ts";
import { action } from "../../frame/boundary.ts";
import { activeSession } from "../../frame/session-state.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Step } from "../../recipe/steps.ts";
import { completeSearch } from "../registry/run-steps.ts";
import { openPrepared, withoutLabelCopies, type TableChoice } from "../registry/prepared-table.ts";
import { submitIn } from "../runs/submit.ts";

export const THRESHOLD = 0.3;

export type Customer = {
  id: number;
  Months: number;
  fee: number | null;
  /** A number, or "unknown". */
  calls: string;
  region: string;
  joined: string;
};

const RATES: Record<string, number | undefined> = { north: 0.25, south: 1.5, east: 0.75 };

function customer(id: number): Customer {
  const draw = (stream: number, count: number) => Math.floor(count * randomShare(stream, id));
  return {
    id,
    Months: 1 + draw(1, 72),
    fee: id % 9 === 0 ? null : 20.5 + draw(2, 80),
    calls: id % 4 === 0 ? "unknown" : String(draw(3, 9)),
    region: ["north", "south", "east", "west"][draw(4, 4)],
    joined: new Date(Date.UTC(2023, 0, 1 + draw(5, 700))).toISOString().slice(0, 10),
  };
}

const TRAINING = Array.from({ length: 400 }, (_, at) => customer(at));
/** The rows of `next.csv`. They have no labels, and some would not pass the training table's filter. */
export const NEXT = Array.from({ length: 60 }, (_, at) => customer(1000 + at));

const fees = TRAINING.filter(({ Months }) => Months > 3).flatMap(({ fee }) => fee ?? []);
const MEAN_FEE = fees.reduce((sum, fee) => sum + fee) / fees.length;

/** What the steps make of a row, by plain arithmetic. */
export function preparedByHand({ Months, fee, calls, region, joined }: Customer) {
  return {
    tenure: Months / 12,
    fee: Math.log(fee ?? MEAN_FEE),
    calls: calls === "unknown" ? 0 : Number(calls),
    region,
    rate: RATES[region] ?? null,
    band: Months < 24 ? "new" : "old",
    month: Number(joined.slice(5, 7)),
  };
}

const derive = (name: string, formula: string): Step => ({ kind: "derive", name, formula });

export const STEPS: Step[] = [
  { kind: "rename", column: "Months", to: "tenure" },
  { kind: "filter", condition: { column: "tenure", test: "above", values: ["3"] } },
  derive("tenure", "tenure / 12"),
  { kind: "retype", column: "calls", to: "double", pattern: "" },
  { kind: "fill", column: "calls", with: "value", value: "0" },
  { kind: "fill", column: "fee", with: "mean", value: "" },
  derive("fee", "ln(fee)"),
  { kind: "join", path: "regions.csv", how: "left", keys: [{ here: "region", there: "name" }] },
  derive("band", "CASE WHEN tenure < 2 THEN 'new' ELSE 'old' END"),
  derive("month", "month(joined)"),
  derive("spend", "log1p(spend)"),
  derive("note", "upper(note)"),
  { kind: "drop", columns: ["id", "joined", "note", "manager"] },
  { kind: "sort", column: "fee", descending: true },
];

export function csvOf(rows: readonly object[]): string {
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join(",")}\n`).join("");
}

export async function writeText(path: string, text: string): Promise<void> {
  await activeSession().host.files.write(path, new TextEncoder().encode(text));
}

/** Writes `customers.csv`, `regions.csv` and `next.csv` to the session's workspace. */
export async function writeTables(): Promise<void> {
  const labelled = TRAINING.map((row) => {
    const { tenure, fee, calls, rate, month } = preparedByHand(row);
    const risk = fee - tenure / 2 + calls / 5 + (rate ?? 0) + month / 12 + 3 * randomShare(6, row.id);
    return { ...row, note: "none", churn: risk > 6 ? "Yes" : "No", spend: Math.round(Math.exp(risk)) };
  });
  await writeText("customers.csv", csvOf(labelled));
  await writeText(
    "regions.csv",
    csvOf(Object.entries(RATES).map(([name, rate]) => ({ name, rate, manager: "Ana" }))),
  );
  await writeText("next.csv", csvOf(NEXT));
}

/** A short search on a table with steps, recorded as the AutoML screen does it. */
export function searchWithSteps(choice: TableChoice, params: Partial<AutoMLParams>): Promise<ExperimentRun> {
  return action("search", undefined, async (run) => {
    const table = await openPrepared(choice, run);
    const quick = { models: ["linear"], maxTrials: 1, explain: false, split: "random" } as const;
    const automl = new AutoML(await withoutLabelCopies({ ...quick, ...params }, table, run));
    return submitIn(run, automl, table.frame.plan, {
      experiment: "steps",
      source: { ...table.source, inModel: true },
      complete: (fitted, aside) => completeSearch(fitted, table, aside),
    });
  });
}

export interface SteppedModel {
  run: ExperimentRun;
  model: PipelineModel;
  /** For each row of `NEXT`: the fitted stages' answer to the row prepared by hand, cut or undone by hand. */
  expected: (string | number)[];
  /** The same for the probability of "Yes". Empty for the regression. */
  probabilities: number[];
}

/** After `writeTables`. "churn" has the threshold, and "spend" the log label. */
export async function steppedModel(labelCol: "churn" | "spend"): Promise<SteppedModel> {
  const isChurn = labelCol === "churn";
  const run = await searchWithSteps(
    { path: "customers.csv", steps: STEPS },
    { labelCol, excludeCols: [isChurn ? "spend" : "churn"], numberCols: ["calls", "month", "rate"] },
  );
  const plain = partsOfModel(await run.bestModel()).fitted.transform(
    spark.createDataFrame(NEXT.map(preparedByHand)),
  );
  const rows = await plain.collect<{ prediction: number; probability: { toArray(): number[] } }>();
  const answers = rows.map((row) => (isChurn ? row.probability.toArray()[1] : row.prediction));
  if (isChurn) await run.setThreshold(THRESHOLD);
  return {
    run,
    model: await run.bestModel<PipelineModel>(),
    expected: answers.map((answer) => (isChurn ? (answer > THRESHOLD ? "Yes" : "No") : Math.expm1(answer))),
    probabilities: isChurn ? answers : [],
  };
}
