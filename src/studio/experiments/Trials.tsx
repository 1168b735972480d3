import type { AutoMLReport, Trial } from "../../automl/report.ts";
import { type Family, type Metric, METRICS } from "../../automl/settings.ts";
import { ranked } from "../../core/output.ts";
import type { TuningRecord } from "../../tracking/runs/run-format.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { deliveredTrial, rankedTrials, settingsText } from "../../tracking/runs/trials.ts";
import { formatDuration } from "../ui/format.ts";
import { type RecordColumn, RecordTable, numberColumn } from "./RecordTable.tsx";

export const FAMILY_NAMES: Record<Family | "ensemble", string> = {
  linear: "Linear",
  forest: "Random forest",
  extraTrees: "Extra trees",
  boosting: "Boosting",
  network: "Neural network",
  kernel: "Gaussian process",
  ensemble: "Ensemble",
};

export function trialText({ family, params }: Trial, { ensemble = [] }: AutoMLReport): string {
  if (family !== "ensemble") return settingsText(params);
  return `A weighted mean of the trials ${ensemble.map(({ iteration }) => iteration).join(", ")}`;
}

/** AutoML's trials, the best by `metric` first. */
export function Leaderboard({ report, metric = report.metric }: { report: AutoMLReport; metric?: Metric }) {
  const trials = rankedTrials(report, metric);
  const delivered = deliveredTrial(report);
  const weightOf = ({ iteration }: Trial) =>
    report.ensemble?.find((member) => member.iteration === iteration)?.weight;
  const metrics = [metric, ...METRICS[report.task].filter((other) => other !== metric)].slice(0, 3);
  const columns: (RecordColumn<Trial> | false)[] = [
    { title: "Trial", numeric: true, value: ({ iteration }) => iteration },
    {
      title: "Model",
      wide: true,
      value: ({ family }) => family,
      cell: (trial) => (
        <>
          {FAMILY_NAMES[trial.family]} {trial === delivered && <span className="badge solid">Delivered</span>}
          {trial !== delivered && weightOf(trial) !== undefined && (
            <span className="badge">{Math.round(100 * weightOf(trial)!)}% of the ensemble</span>
          )}
          <small className={trial.error ? "problem" : undefined}>
            {trial.error ? `Failed: ${trial.error}` : trialText(trial, report)}
          </small>
        </>
      ),
    },
    ...metrics.map((name) =>
      numberColumn(metricTitle(name), ({ scores }: Trial) => scores[name], formatFigure),
    ),
    new Set(trials.map(({ rows }) => rows)).size > 1 &&
      numberColumn(
        "Rows",
        ({ rows }: Trial) => rows,
        (rows) => rows.toLocaleString("en-US"),
      ),
    numberColumn("Time", ({ seconds }) => 1000 * seconds, formatDuration),
  ];
  return (
    <RecordTable
      label="Leaderboard"
      rows={trials}
      columns={columns.filter((column) => column !== false)}
      keyOf={({ iteration }) => iteration}
      isMarked={(trial) => trial === (delivered ?? trials[0]) && !trial.error}
    />
  );
}

/** A tuning search's settings, the best first. */
export function SettingsTable({ tuning }: { tuning: TuningRecord }) {
  type Setting = TuningRecord["finished"][number];
  const rows = ranked(tuning) as Setting[];
  const columns: RecordColumn<Setting>[] = [
    { title: "Trial", numeric: true, value: (setting) => tuning.finished.indexOf(setting) + 1 },
    ...tuning.parameters.map((title, at) => ({
      title,
      numeric: true,
      value: ({ values }: Setting) => (Number.isNaN(Number(values[at])) ? values[at] : Number(values[at])),
    })),
    numberColumn(metricTitle(tuning.metric), ({ score }) => score, formatFigure),
  ];
  return (
    <RecordTable
      label="Trials"
      rows={rows}
      columns={columns}
      keyOf={({ at }) => at}
      isMarked={(row) => row === rows[0]}
    />
  );
}
