import { METRIC_NAMES, METRICS } from "../../automl/settings.ts";
import type { Block } from "../../notebook/html/html-page.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { rankedTrials } from "../../tracking/runs/trials.ts";
import { FAMILY_NAMES, trialText } from "../experiments/Trials.tsx";
import { downloadHtml } from "../share/download-html.ts";
import type { Tables } from "../tables/tables.ts";
import { formatDuration, formatParam } from "../ui/format.ts";
import { confusionAt, matrixOf } from "./confusion.ts";
import { explainedColumns } from "./ExplainTab.tsx";
import {
  baselineFigure,
  baselineText,
  ENDINGS,
  heldOutText,
  METRIC_MEANINGS,
  problemText,
  ROLES,
} from "./report-words.ts";

const DEPENDENCE_CHARTS = 3;

const paragraph = (text: string): Block => ({ kind: "paragraph", text });

/** The first `texts` columns hold text, and the rest figures. */
function table(names: string[], rows: (string | number)[][], texts = 1): Block {
  return { kind: "table", columns: names.map((name, at) => ({ name, numeric: at >= texts })), rows };
}

/** The report as one HTML file. It holds figures and charts, and none of the table's rows. */
export async function exportReport(run: RunRecord, tables: Tables, threshold: number): Promise<void> {
  const report = run.automl!.report!;
  const { headline, metric, classes, guardrails, endedBy } = report;
  const score: Block[] = headline
    ? [
        paragraph(
          `${metricTitle(metric)} ${formatFigure(headline.score)}, with a 95% interval from ${formatFigure(headline.low)} to ${formatFigure(headline.high)}. ${METRIC_MEANINGS[metric]}`,
        ),
        paragraph(`Baseline: ${baselineFigure(report)}. ${baselineText(report)}`),
        paragraph(heldOutText(report)),
        table(
          ["Metric", "Score"],
          METRICS[report.task].map((name) => [metricTitle(name), formatFigure(headline.scores[name])]),
        ),
      ]
    : [];
  const trials = rankedTrials(report).map((trial) => [
    `${trial.iteration}. ${FAMILY_NAMES[trial.family]}`,
    trial.error ?? trialText(trial, report),
    formatFigure(trial.scores[metric]),
    trial.rows.toLocaleString("en-US"),
    formatDuration(1000 * trial.seconds),
  ]);
  const settings = Object.entries({ ...run.params, fingerprint: run.data?.fingerprint });
  const sections: Record<string, Block[]> = {
    Warnings: guardrails.map(({ message }) => ({ kind: "notice", text: message })),
    "Held-out score": score,
    Performance: run.has["held-out"] ? await performance(run, tables, classes, threshold) : [],
    Explanations: await explanations(run, tables),
    Leaderboard: [
      paragraph(
        `Judged on ${report.validation}. ${endedBy ? ENDINGS[endedBy] : "The search did not finish."}`,
      ),
      table(["Trial", "Settings", METRIC_NAMES[metric], "Rows", "Time"], trials, 2),
    ],
    Columns: [
      table(
        ["Column", "Used as", "Why"],
        report.columns.map(({ name, role, reason }) => [name, ROLES[role], reason ?? ""]),
        3,
      ),
    ],
    Settings: [
      table(
        ["Setting", "Value"],
        settings.map(([name, value]) => [name, formatParam(value)]),
        2,
      ),
    ],
  };
  await downloadHtml(`${run.name.replaceAll("/", "-")} report`, {
    title: run.name,
    subtitle: `AutoML · ${problemText(report)} · ${new Date(run.startedAt).toLocaleDateString("en-US", { dateStyle: "long" })}`,
    sections: Object.entries(sections).flatMap(([heading, blocks]) =>
      blocks.length > 0 ? { heading, blocks } : [],
    ),
  });
}

async function performance(
  run: RunRecord,
  tables: Tables,
  classes: string[],
  threshold: number,
): Promise<Block[]> {
  const positive = classes.length === 2 ? 1 : 0;
  const { charts, confusions } = await tables.ask({}, "performance", run.id, positive);
  if (classes.length === 0) return charts;
  const matrix = matrixOf(confusionAt(confusions, threshold), classes.length);
  return [
    paragraph(
      `The confusion matrix${classes.length === 2 ? `, with "${classes[1]}" predicted above ${threshold.toFixed(2)}` : ""}:`,
    ),
    table(
      ["True class", ...classes.map((name) => `Predicted ${name}`)],
      matrix.map((row, at) => [classes[at], ...row]),
    ),
    paragraph(`The curves are for the class "${classes[positive]}".`),
    ...charts,
  ];
}

async function explanations(run: RunRecord, tables: Tables): Promise<Block[]> {
  const report = run.automl!.report!;
  if (!report.importances?.length) return [];
  const blocks: Block[] = [await tables.ask({}, "importances", run.id)];
  for (const column of run.has.rows ? explainedColumns(report).slice(0, DEPENDENCE_CHARTS) : [])
    blocks.push(await tables.ask({}, "dependence", run.id, column));
  return blocks;
}
