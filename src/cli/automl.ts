import { AutoML } from "../automl/automl.ts";
import { figure } from "../automl/guardrails/guardrails.ts";
import { withLabelAsSpelledIn } from "../automl/label-spelling.ts";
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
import { requireReplaceable } from "../data/write-parts.ts";
import { action } from "../frame/boundary.ts";
import { partsOfModel } from "../ml/preparation/whole-model.ts";
import type { Transformer } from "../ml/stage.ts";
import type { CellOutput } from "../notebook/outputs.ts";
import { completeSearch } from "../tracking/registry/run-steps.ts";
import { withoutLabelCopies } from "../tracking/registry/prepared-table.ts";
import { DEFAULT_EXPERIMENT } from "../tracking/runs/recording.ts";
import { submitIn } from "../tracking/runs/submit.ts";
import { type FileCommandOptions, withSession } from "./file-command.ts";
import { openWithSteps } from "./open-with-steps.ts";
import { printable, Terminal, tell } from "./terminal.ts";

export interface AutoMLCommandOptions extends FileCommandOptions {
  target: string;
  task?: Task;
  metric?: Metric;
  seconds?: number;
  trials?: number;
  exclude?: string[];
  /** Each is a column's name, "=" and its role. */
  role?: string[];
  split?: AutoMLParams["split"];
  time?: string;
  interval?: number;
  seed?: number;
  /** Whether the file's recipe is taken. */
  steps?: boolean;
  save?: string;
  json?: boolean;
}

/** Searches for a model of one of the file's columns, and prints the report. */
export async function searchFile(file: string, options: AutoMLCommandOptions): Promise<void> {
  const { target, task, metric, seconds, trials, seed, save } = options;
  const terminal = new Terminal();
  const print = (output: CellOutput): void => {
    if (output.kind === "notice")
      terminal.print({ ...output, text: output.text.replace('set split: "random"', "add --split random") });
    if (output.kind === "progress") terminal.print({ ...output, search: undefined });
  };
  await withSession(options, print, async (reading) => {
    const params: Partial<AutoMLParams> = {
      labelCol: target,
      task,
      metric,
      timeLimitSeconds: seconds,
      maxTrials: trials,
      ...rolesOf(options),
      split: options.split,
      timeCol: options.time,
      intervalLevel: options.interval,
      seed,
    };
    const checked = new AutoML(params).params;
    const { table, frame, automl } = await action("load", `Opening ${file}`, async (run) => {
      // Checked first, so that a wrong path does not waste a whole search.
      if (save) await requireReplaceable(run.files, save);
      const opened = await openWithSteps(file, reading, options.steps !== false, run);
      const last = opened.last.source.files.at(-1)!;
      return {
        table: opened,
        automl: new AutoML(await withoutLabelCopies(params, opened, run)),
        frame: await withLabelAsSpelledIn(run, opened.frame, last.path, last.options ?? {}, checked),
      };
    });
    process.once("SIGINT", () => {
      tell("Training the best models so far. Press Ctrl+C again to quit.");
      automl.finish();
    });
    let model!: Transformer;
    const start: Parameters<typeof submitIn>[3] = {
      experiment: DEFAULT_EXPERIMENT,
      source: table.applied.length > 0 ? { ...table.source, inModel: true } : undefined,
      complete: async (fitted, run) => (model = await completeSearch(fitted, table, run)),
    };
    await action("submit", undefined, (run) =>
      submitIn(run, automl, frame.plan, start, async () => (await automl.searchIn(run, frame.plan)).model),
    );
    const { report } = automl;
    const { steps, inverse } = partsOfModel(model);
    if (steps?.inputNote) tell(steps.inputNote);
    if (inverse) {
      const made = inverse.inverse.steps.join(", then ");
      tell(
        `The scores are in the units of ${made}. Predictions are in those of "${inverse.inverse.sourceCol}" before that.`,
      );
    }
    if (save) await model.save(save, { overwrite: true });
    process.stdout.write(`${options.json ? JSON.stringify(report, undefined, 2) : reportText(report)}\n`);
    if (save) tell(`Saved the model to ${save}.`);
  });
}

function rolesOf({ exclude, role = [] }: AutoMLCommandOptions): Partial<AutoMLParams> {
  let params: Partial<AutoMLParams> = { excludeCols: exclude };
  for (const given of role) {
    const [, column, name] = /^(.+)=(\w+)$/s.exec(given) ?? [];
    if (!COLUMN_ROLES.includes(name as ColumnRole))
      throw new KindlingError(
        `--role takes a column, "=" and one of ${COLUMN_ROLES.join(", ")}, as in zip=category. It got "${given}".`,
      );
    params = withRole(params, column, name as ColumnRole);
  }
  return params;
}

function reportText(report: AutoMLReport): string {
  const { labelCol, task, rows, trials, validation, metric, columns } = report;
  const { ensemble = [], importances = [], interval } = report;
  const percent = (share: number) => `${Math.round(100 * share)}%`.padStart(6);
  const members = ensemble.map(({ iteration, weight }) => {
    const { model, scores } = trials[iteration - 1];
    return `${percent(weight)}  ${model}, trial ${iteration}, ${METRIC_NAMES[metric]} ${figure(scores[metric] ?? NaN)}`;
  });
  const sections = [
    [
      `${labelCol}: ${task} on ${countOf(rows, "row")}, with ${countOf(trials.length, "trial")} on ${validation}`,
      headlineText(report) ?? "The held-out rows are too few for a score.",
      ...(interval
        ? [
            `Its ${+(100 * interval.level).toPrecision(6)}% intervals held ${(100 * interval.coverage).toFixed(1)}% of the held-out rows, and were ${figure(interval.meanWidth)} wide on average.`,
          ]
        : []),
      ...(report.split?.reason ? [report.split.reason] : []),
    ],
    ["The model", ...members],
    [
      "What it goes by",
      ...importances.slice(0, 10).map(({ column, importance, words = [] }) => {
        const named = words
          .slice(0, 8)
          .map(({ word }) => word)
          .join(", ");
        return `${percent(importance)}  ${column}${named && `: ${named}`}`;
      }),
    ],
    ["Not used", ...columns.flatMap(({ name, reason }) => (reason ? `  ${name}: ${reason}` : []))],
  ];
  return sections.flatMap((lines) => (lines.length > 1 ? lines.map(printable).join("\n") : [])).join("\n\n");
}
