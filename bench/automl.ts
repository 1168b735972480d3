// AutoML beside AutoGluon, in turn on each table. A part runs with `automl --tables titanic,ames`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { runPeer, separatePython } from "../scripts/peers.ts";
import { mean } from "../src/core/numbers.ts";
import { inChromium, round } from "./kindling.ts";

const DATA = process.env.KINDLING_DATA ?? "../shared/data";
const SECONDS = 30;

interface Table {
  name: string;
  labelCol: string;
  metric: "auc" | "logLoss" | "rmse";
  isUnseen: boolean;
}

export interface Searched {
  score: number;
  seconds: number;
  firstSeconds: number;
  trials: number;
}

/** A cell that searches `train` and scores `test`, both of which `rows` declares. */
export const searchCell = (rows: string, options: object, score: string) => `${rows}
  await train.cache().count();
  const began = performance.now();
  let firstSeconds;
  const { model, report } = await new AutoML(${JSON.stringify(options)}).search(train, ({ trials }) => {
    if (trials.length > 0) firstSeconds ??= (performance.now() - began) / 1000;
  });
  const seconds = (performance.now() - began) / 1000;
  const scored = model.transform(test);
  console.log(JSON.stringify({ score: await ${score}, seconds, firstSeconds, trials: report.trials.length }));`;

function tableCell({ labelCol, metric }: Table): string {
  const rows = `const [train, test] = await Promise.all(["train", "test"].map((name) => spark.read.load("part-" + name + ".csv")));`;
  const indexed = `scored.withColumn("label", F.array_position(F.array(...report.classes.map((name) => lit(name))), col("${labelCol}").cast("string")).minus(1).cast("double"))`;
  const score = {
    rmse: `new RegressionEvaluator({ labelCol: "${labelCol}" }).evaluate(scored)`,
    auc: `new BinaryClassificationEvaluator({ numBins: 0 }).evaluate(${indexed})`,
    logLoss: `new MulticlassClassificationEvaluator({ metricName: "logLoss" }).evaluate(${indexed}.withColumn("prediction", col("label")))`,
  }[metric];
  // The test rows lie among the training rows, as the peer's folds do.
  return searchCell(rows, { labelCol, metric, timeLimitSeconds: SECONDS, split: "random" }, score);
}

export async function automlOnTables(): Promise<void> {
  const options = { tables: { type: "string" } } as const;
  const wanted = parseArgs({ options, strict: false }).values.tables?.toString().split(",");
  const python = separatePython("autogluon");
  const root = mkdtempSync(join(tmpdir(), "kindling-automl-"));
  const rows = [];
  try {
    const tables: Table[] = JSON.parse(runPeer("bench/automl-tables.py", [DATA, root], {}, python));
    for (const table of tables.filter(({ name }) => wanted?.includes(name) ?? true)) {
      const folder = join(root, table.name);
      const settings = JSON.stringify({ ...table, timeLimitSeconds: SECONDS });
      const peer: Searched = JSON.parse(runPeer("bench/automl-peer.py", [folder, settings], {}, python));
      const own = await inChromium<Searched>({ cell: tableCell(table), folder, workers: 2 });
      const errorOf = ({ score }: Searched) => (table.metric === "auc" ? 1 - score : score);
      rows.push({
        table: table.name,
        unseen: table.isUnseen,
        metric: table.metric,
        AutoGluon: Number(peer.score.toPrecision(5)),
        Kindling: Number(own.score.toPrecision(5)),
        ratio: round(errorOf(own) / errorOf(peer)),
        "AutoGluon s": round(peer.seconds, 1),
        "Kindling s": round(own.seconds, 1),
        trials: own.trials,
      });
    }
  } finally {
    rmSync(root, { recursive: true });
  }
  console.log(
    `AutoML for ${SECONDS} s a table. Targets: 0.97 times AutoGluon's error as a geometric mean, and 1.05 on each.`,
  );
  console.table(rows);
  const groups = {
    all: rows,
    "unseen in tuning": rows.filter(({ unseen }) => unseen),
    ...Object.fromEntries(
      ["auc", "logLoss", "rmse"].map((own) => [own, rows.filter(({ metric }) => metric === own)]),
    ),
  };
  console.table(
    Object.entries(groups).map(([tables, some]) => ({
      tables,
      count: some.length,
      "geometric mean": round(Math.exp(mean(some.map(({ ratio }) => Math.log(ratio))))),
      worst: Math.max(...some.map(({ ratio }) => ratio)),
    })),
  );
}
