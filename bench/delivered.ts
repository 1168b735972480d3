// Whether AutoML's delivered model does on unseen rows what its report promised. Trials bound every search, so the
// figures do not depend on the machine's load. A part runs with `delivered --tables sms_spam,cuts --seeds 1,2`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { AutoML, spark, type DataFrame, type DenseVector } from "../src/api/index.ts";
import { openNodeSession } from "../src/api/node-session.ts";
import { resampled } from "../src/automl/headline.ts";
import { scoreOf } from "../src/automl/metrics.ts";
import type { AutoMLReport, HeldOut } from "../src/automl/report.ts";
import { isLargerBetter, type AutoMLOptions } from "../src/automl/settings.ts";
import { round } from "./kindling.ts";

const DATA = process.env.KINDLING_DATA ?? "../shared/data";
const UNHURRIED = { timeLimitSeconds: 36_000, explain: false };
const THRESHOLDS = [0.2, 0.5, 0.8];
const CUTS = ["2012-04-01", "2012-07-01", "2012-10-01"];
const RESAMPLES = 200;
const Z = 1.96;

/** Four trials reach the network, and eight also the kernel and the extra trees. */
const TABLES: Record<string, AutoMLOptions> = {
  adult: { labelCol: "_c14", maxTrials: 4 },
  "bank-additional": { labelCol: "y", excludeCols: ["duration"], maxTrials: 8 },
  diamonds: { labelCol: "price", maxTrials: 4 },
  hour: { labelCol: "cnt", excludeCols: ["casual", "registered"], maxTrials: 8 },
  housing: { labelCol: "median_house_value", maxTrials: 5 },
  penguins: { labelCol: "species", maxTrials: 8 },
  sms_spam: { labelCol: "type", maxTrials: 4 },
  titanic: { labelCol: "Survived", maxTrials: 8 },
  "winequality-white": { labelCol: "quality", maxTrials: 8 },
};

type Scored = Pick<HeldOut, "labels" | "predictions">;

const read = (name: string) => spark.read.load(resolve(DATA, "tabular", `${name}.csv`));
const figure = (value: number) => Number(value.toPrecision(4));

async function searchAndScore(options: AutoMLOptions, train: DataFrame, test: DataFrame) {
  const { model, report, heldOut } = await new AutoML({ ...UNHURRIED, ...options }).search(train);
  const { labelCol, classes } = report;
  const rows = await model
    .transform(test)
    .selectExpr(
      `string(\`${labelCol}\`) AS label`,
      `${classes.length > 0 ? "probability" : "prediction"} AS answer`,
    )
    .collect<{ label: string; answer: number | DenseVector }>();
  const answers = rows.map(({ answer }) => (typeof answer === "number" ? [answer] : answer.toArray()));
  const unseen: Scored = {
    labels: Float64Array.from(rows, ({ label }) =>
      classes.length > 0 ? classes.indexOf(label) : Number(label),
    ),
    predictions: answers[0].map((_, at) => Float64Array.from(answers, (answer) => answer[at])),
  };
  return { report, heldOut, unseen, score: scoreOf(report.metric, unseen.predictions, unseen) };
}

/** By the bootstrap. */
function standardError({ metric }: AutoMLReport, { labels, predictions }: Scored): number {
  const ones = labels.map(() => 1);
  const scores = Array.from({ length: RESAMPLES }, (_, draw) =>
    scoreOf(metric, predictions, { labels, weights: resampled(ones, draw) }),
  ).filter(Number.isFinite);
  const mean = scores.reduce((sum, score) => sum + score, 0) / scores.length;
  return Math.sqrt(scores.reduce((sum, score) => sum + (score - mean) ** 2, 0) / scores.length);
}

function recallOf({ labels, predictions }: Scored, own: number, threshold: number) {
  const chances = predictions[own].filter((_, row) => labels[row] === own);
  return {
    recall: chances.filter((chance) => chance > threshold).length / chances.length,
    rows: chances.length,
  };
}

/** The largest fall in any class's recall. It is a collapse if a third of the promise is gone, beyond three standard errors. */
function recallFall({ classes }: AutoMLReport, promised: Scored, unseen: Scored) {
  const falls = classes.flatMap((_, own) =>
    THRESHOLDS.map((threshold) => {
      const [before, after] = [promised, unseen].map((scored) => recallOf(scored, own, threshold));
      const both = (before.recall * before.rows + after.recall * after.rows) / (before.rows + after.rows);
      const error = Math.sqrt(both * (1 - both) * (1 / before.rows + 1 / after.rows));
      const fall = before.recall - after.recall;
      return { fall, isCollapse: fall > Math.max(before.recall / 3, 3 * error) };
    }),
  );
  return {
    fall: Math.max(0, ...falls.map(({ fall }) => fall)),
    collapses: falls.some((own) => own.isCollapse),
  };
}

async function onUnseenRows(names: string[], seeds: number[]): Promise<void> {
  const runs = [];
  for (const name of names) {
    const table = await read(name);
    for (const seed of seeds) {
      const start = performance.now();
      const [train, test] = table.randomSplit([0.75, 0.25], 100 + seed);
      const { report, heldOut, unseen, score } = await searchAndScore({ ...TABLES[name], seed }, train, test);
      const { metric, headline, split, delivery } = report;
      const shortfall = (isLargerBetter(metric) ? 1 : -1) * (headline!.score - score);
      const error = Z * Math.hypot(standardError(report, heldOut), standardError(report, unseen));
      const { fall, collapses } = recallFall(report, heldOut, unseen);
      runs.push({
        table: name,
        seed,
        metric,
        split: split!.kind,
        report: figure(headline!.score),
        unseen: figure(score),
        "95% error": figure(error),
        kept: shortfall <= error,
        "recall fell by": round(fall, 2),
        collapses,
        "fell back": delivery!.reason !== undefined,
        s: round((performance.now() - start) / 1000, 1),
      });
    }
  }
  console.log(
    "The delivered model on an unseen quarter of each table. Targets: 40 of 45 kept, and no collapse.",
  );
  console.table(runs);
  console.log(
    `Within both samples' 95% error, or better: ${runs.filter(({ kept }) => kept).length} of ${runs.length}. Collapses: ${runs.filter(({ collapses }) => collapses).length}.`,
  );
}

async function onLaterMonths(): Promise<void> {
  const hours = (await read("hour")).drop("casual", "registered");
  const runs = [];
  for (const cut of CUTS) {
    const { report, score } = await searchAndScore(
      { labelCol: "cnt", maxTrials: 16 },
      hours.filter(`dteday < date'${cut}'`),
      hours.filter(`dteday >= date'${cut}' AND dteday < add_months(date'${cut}', 2)`),
    );
    const headline = report.headline!.score;
    runs.push({
      cut,
      "judged on": report.validation,
      headline: figure(headline),
      "next two months": figure(score),
      ratio: round(score / headline, 2),
    });
  }
  console.log("The RMSE on hour.csv, trained up to a date. Target: a ratio from 0.5 to 1.25.");
  console.table(runs);
}

export async function delivered(): Promise<void> {
  const known = [...Object.keys(TABLES), "cuts"];
  const { values } = parseArgs({
    allowPositionals: true,
    options: {
      tables: { type: "string", default: known.join() },
      seeds: { type: "string", default: "0,1,2,3,4" },
    },
  });
  const wanted = values.tables.split(",");
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no table "${unknown}". Choose from ${known.join(", ")}.`);
  const workspace = mkdtempSync(join(tmpdir(), "kindling-bench-"));
  const session = openNodeSession({ workspace, workers: 2, emit: () => undefined });
  try {
    const names = wanted.filter((name) => name in TABLES);
    if (names.length > 0) await onUnseenRows(names, values.seeds.split(",").map(Number));
    if (wanted.includes("cuts")) await onLaterMonths();
  } finally {
    await session.close();
    rmSync(workspace, { recursive: true });
  }
}
