import { openNodeSession } from "../api/node-session.ts";
import { AutoML } from "../automl/automl.ts";
import { figure } from "../automl/guardrails/guardrails.ts";
import { withLabelAsSpelled } from "../automl/label-spelling.ts";
import { headlineText } from "../automl/progress.ts";
import type { AutoMLReport } from "../automl/report.ts";
import {
  METRIC_NAMES,
  COLUMN_ROLES,
  withRole,
  type AutoMLParams,
  type ColumnRole,
  type Metric,
  type Task,
} from "../automl/settings.ts";
import { countOf, KindlingError } from "../core/errors.ts";
import type { Output } from "../core/output.ts";
import { requireReplaceable } from "../data/write-parts.ts";
import { currentContext } from "../frame/context.ts";
import type { ReadOptions } from "../frame/io/scan-files.ts";
import { spark } from "../frame/spark-session.ts";
import { printable, Terminal } from "./terminal.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface AutoMLCommandOptions extends WorkspaceOptions {
  target: string;
  task?: Task;
  metric?: Metric;
  seconds?: number;
  trials?: number;
  exclude?: string[];
  /** What columns are used as, by name. */
  role?: Record<string, string>;
  split?: AutoMLParams["split"];
  time?: string;
  seed?: number;
  save?: string;
  json?: boolean;
  sheet?: string;
  /** Options of the reader, by name. */
  option?: Record<string, string>;
}

/** Searches for a model of one of the file's columns, and prints the report. */
export async function searchFile(file: string, options: AutoMLCommandOptions): Promise<void> {
  const { target, task, metric, seconds, trials, seed, save } = options;
  const terminal = new Terminal();
  const emit = (output: Output): void => {
    if (output.kind === "notice")
      terminal.print({ ...output, text: output.text.replace('set split: "random"', "add --split random") });
    if (output.kind === "progress") terminal.print({ ...output, search: undefined });
  };
  const session = openNodeSession({
    workspace: await workspaceFolder(options),
    workers: options.workers,
    emit,
  });
  try {
    const automl = new AutoML({
      labelCol: target,
      task,
      metric,
      timeLimitSeconds: seconds,
      maxTrials: trials,
      ...rolesOf(options),
      split: options.split,
      timeCol: options.time,
      seed,
    });
    // A wrong path should not cost a whole search.
    if (save) await requireReplaceable(currentContext().host.files, save);
    const reading = { sheet: options.sheet, ...options.option } as ReadOptions;
    const frame = await withLabelAsSpelled(
      await spark.read.load(file, reading),
      file,
      reading,
      automl.params,
    );
    process.once("SIGINT", () => {
      terminal.tell("Training the best models so far. Press Ctrl+C again to quit.");
      automl.finish();
    });
    const { model, report } = await automl.search(frame);
    if (save) await model.save(save, { overwrite: true });
    process.stdout.write(`${options.json ? JSON.stringify(report, undefined, 2) : reportText(report)}\n`);
    if (save) terminal.tell(`Saved the model to ${save}.`);
  } finally {
    await session.close();
  }
}

function rolesOf({ exclude, role = {} }: AutoMLCommandOptions): Partial<AutoMLParams> {
  let params: Partial<AutoMLParams> = { excludeCols: exclude };
  for (const [column, name] of Object.entries(role)) {
    if (!COLUMN_ROLES.includes(name as ColumnRole))
      throw new KindlingError(
        `"${name}" is no role. Write --role ${column}= and one of ${COLUMN_ROLES.join(", ")}.`,
      );
    params = withRole(params, column, name as ColumnRole);
  }
  return params;
}

function reportText(report: AutoMLReport): string {
  const {
    labelCol,
    task,
    rows,
    trials,
    validation,
    metric,
    ensemble = [],
    importances = [],
    columns,
  } = report;
  const percent = (share: number) => `${Math.round(100 * share)}%`.padStart(6);
  const members = ensemble.map(({ iteration, weight }) => {
    const { model, scores } = trials[iteration - 1];
    return `${percent(weight)}  ${model}, trial ${iteration}, ${METRIC_NAMES[metric]} ${figure(scores[metric] ?? NaN)}`;
  });
  const sections = [
    [
      `${labelCol}: ${task} on ${countOf(rows, "row")}, with ${countOf(trials.length, "trial")} on ${validation}`,
      headlineText(report) ?? "The held-out rows are too few for a score.",
      ...(report.split?.reason ? [report.split.reason] : []),
    ],
    ["The model", ...members],
    [
      "What it goes by",
      ...importances.slice(0, 10).map(({ column, importance }) => `${percent(importance)}  ${column}`),
    ],
    ["Not used", ...columns.flatMap(({ name, reason }) => (reason ? `  ${name}: ${reason}` : []))],
  ];
  return sections.flatMap((lines) => (lines.length > 1 ? lines.map(printable).join("\n") : [])).join("\n\n");
}
