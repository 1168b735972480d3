// Runs and their trials as DataFrames.
import { METRICS } from "../../automl/settings.ts";
import { KindlingError } from "../../core/errors.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { localSource, type LocalRow } from "../../frame/io/local-rows.ts";
import { scan } from "../../frame/plan/plan.ts";
import { StructField, StructType } from "../../frame/schema.ts";
import type { RunRecord } from "./read-runs.ts";
import { bestSoFar, settingsText } from "./trials.ts";

type Column<Item> = [name: string, type: string, read: (item: Item, at: number) => unknown];

function tableOf<Item>(items: readonly Item[], columns: Column<Item>[]): DataFrame {
  const schema = new StructType(columns.map(([name, type]) => new StructField(name, type)));
  const rows = items.map((item, at) =>
    Object.fromEntries(columns.map(([name, , read]) => [name, read(item, at) ?? null])),
  );
  return new DataFrame(scan(localSource(rows as LocalRow[], schema)));
}

export function trialsTable({ name, automl, tuning }: RunRecord): DataFrame {
  if (automl?.report) {
    const { trials, task } = automl.report;
    const best = bestSoFar(automl.report);
    type Of = Column<(typeof trials)[number]>;
    return tableOf(trials, [
      ["iteration", "int", (trial) => trial.iteration],
      ["model", "string", (trial) => trial.model],
      ["rows", "bigint", (trial) => trial.rows],
      ["seconds", "double", (trial) => Number(trial.seconds.toFixed(3))],
      ...METRICS[task].map((metric): Of => [metric, "double", (trial) => trial.scores[metric]]),
      ["bestSoFar", "double", (_, at) => best[at]],
      ["settings", "string", (trial) => settingsText(trial.params)],
      ["error", "string", (trial) => trial.error],
    ]);
  }
  if (!tuning) throw new KindlingError(`The run "${name}" tried no settings. Use details() or history().`);
  type Of = Column<(typeof tuning.finished)[number]>;
  return tableOf(tuning.finished, [
    ["iteration", "int", (_, at) => at + 1],
    ...tuning.parameters.map((parameter, place): Of => {
      const isNumber = tuning.finished.every(({ values }) => String(Number(values[place])) === values[place]);
      return [
        parameter,
        isNumber ? "double" : "string",
        ({ values }) => (isNumber ? +values[place] : values[place]),
      ];
    }),
    [tuning.metric, "double", ({ score }) => score],
  ]);
}

const SCORE_FACTS: Column<RunRecord>[] = [
  ["split", "string", (run) => run.split?.kind],
  ["leaks", "string", (run) => run.leaks?.join(", ")],
];

export function runsTable(runs: readonly RunRecord[]): DataFrame {
  const spread = (group: "metrics" | "params" | "tags", prefix: string) =>
    [...new Set(runs.flatMap((run) => Object.keys(run[group])))].map((name): Column<RunRecord> => {
      const isNumber = runs.every((run) => typeof (run[group][name] ?? 0) === "number");
      const read = ({ [group]: values }: RunRecord) =>
        isNumber ? values[name] : (values[name] ?? undefined)?.toString();
      return [`${prefix}_${name}`, isNumber ? "double" : "string", read];
    });
  return tableOf(runs, [
    ["id", "string", (run) => run.id],
    ["name", "string", (run) => run.name],
    ["status", "string", (run) => run.status],
    ["startedAt", "timestamp", (run) => new Date(run.startedAt)],
    ["seconds", "double", (run) => run.seconds],
    ["mainMetric", "string", (run) => run.mainMetric?.name],
    ["score", "double", (run) => run.mainMetric?.value],
    ...spread("metrics", "metric"),
    ...spread("params", "param"),
    ...spread("tags", "tag"),
    ["fingerprint", "string", (run) => run.data?.fingerprint],
    ...(runs.some(({ split }) => split) ? SCORE_FACTS : []),
  ]);
}
