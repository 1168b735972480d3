import { METRIC_NAMES, METRICS } from "../../automl/settings.ts";
import { formatAmount } from "../../charts/amounts.ts";
import type { Block } from "../../notebook/html/html-page.ts";
import { underThreshold } from "../../tracking/decisions/decision.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { rankedTrials } from "../../tracking/runs/trials.ts";
import { FAMILY_NAMES, trialText } from "../experiments/Trials.tsx";
import { downloadHtml } from "../share/download-html.ts";
import type { Tables } from "../tables/tables.ts";
import { formatDuration, formatParam } from "../ui/format.ts";
import { matrixOf } from "./confusion.ts";
import {
  PROFIT_COLUMNS,
  profitMethodText,
  segmentColumns,
  segmentsText,
  verdictText,
  waysToAct,
} from "./decision-words.ts";
import { explainedColumns } from "./ExplainTab.tsx";
import {
  baselineFigure,
  baselineText,
  ENDINGS,
  heldOutText,
  intervalText,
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
        ...(report.interval ? [paragraph(intervalText(report.interval))] : []),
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
    Profit: await profit(run, tables, threshold),
    "Where the model is weakest": await segments(run, tables, threshold),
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
  const confusion =
    classes.length === 2 ? await tables.ask({}, "confusionAbove", run.id, threshold) : confusions[0];
  const matrix = matrixOf(confusion, classes.length);
  return [
    paragraph(
      `The confusion matrix${classes.length === 2 ? `, with "${classes[1]}" predicted above ${threshold}` : ""}:`,
    ),
    table(
      ["True class", ...classes.map((name) => `Predicted ${name}`)],
      matrix.map((row, at) => [classes[at], ...row]),
    ),
    paragraph(`The curves are for the class "${classes[positive]}".`),
    ...charts,
  ];
}

async function profit(
  { id, decision, automl }: RunRecord,
  tables: Tables,
  threshold: number,
): Promise<Block[]> {
  if (!decision) return [];
  const answer = await tables.ask(
    {},
    "profit",
    id,
    underThreshold(decision, automl!.report!.classes, threshold),
  );
  const { cost, value, className, expected } = answer.curve;
  const [likely, low, high] = [expected.perThousand, expected.low, expected.high].map(formatAmount);
  return [
    paragraph(
      `An action costs ${cost}, and a row that is "${className}" is worth ${value}. At the best threshold, expect a profit of ${likely} per 1,000 new rows, with a 95% interval from ${low} to ${high}. ${verdictText(answer.curve)}`,
    ),
    answer.chart,
    table(
      ["Act on", ...PROFIT_COLUMNS.map(([title]) => title)],
      waysToAct(answer).map(([name, own]) => [
        name,
        ...PROFIT_COLUMNS.map(([, member]) => formatAmount(own[member])),
      ]),
    ),
    paragraph(profitMethodText(answer.curve)),
  ];
}

async function segments({ id, has, automl }: RunRecord, tables: Tables, threshold: number): Promise<Block[]> {
  if (!has.rows || !automl!.report!.headline || !has["held-out"]) return [];
  const answer = await tables.ask({}, "segments", id, threshold);
  const columns = segmentColumns(automl!.report!.classes);
  const rows = answer.segments
    .filter(({ isWeak }) => isWeak)
    .map((own) => [own.column, own.segment, ...columns.map(([, , cell]) => cell(own))]);
  const names = ["Column", "Segment", ...columns.map(([title]) => title)];
  return [paragraph(segmentsText(answer)), ...(rows.length > 0 ? [table(names, rows, 2)] : [])];
}

async function explanations(run: RunRecord, tables: Tables): Promise<Block[]> {
  const report = run.automl!.report!;
  if (!report.importances?.length) return [];
  const blocks: Block[] = [await tables.ask({}, "importances", run.id)];
  for (const column of run.has.rows ? explainedColumns(report).slice(0, DEPENDENCE_CHARTS) : [])
    blocks.push(await tables.ask({}, "dependence", run.id, column));
  return blocks;
}
