import { optionsCode, valueCode, type NotebookLanguage } from "../../core/code-text.ts";
import type { CellCode } from "../../notebook/document.ts";
import { recipeCode } from "../../recipe/code.ts";
import { sqlName } from "../../recipe/spark-text.ts";
import { readRun, type RunRecord } from "../../tracking/runs/read-runs.ts";
import type { TableChoice } from "../../tracking/registry/prepared-table.ts";
import { text } from "../../notebook/written-cells.ts";
import { lastScoring, resultCell, scoredTableCells } from "../models/scoring-notebook.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import type { Tables } from "../tables/tables.ts";
import { workspace } from "../workspace/workspace.ts";
import { thresholdsStored } from "./use-threshold.ts";

type Code = Record<NotebookLanguage, string>;

/** The code that reads the run's table, or else its own copy of the rows. */
export async function readingCode(
  { id, experiment, source, has }: RunRecord,
  tables: Tables,
  language: NotebookLanguage,
) {
  const prepared =
    source && (await tables.ask({}, "prepare", source.path, source.steps).catch(() => undefined));
  if (prepared) tables.release(prepared.table);
  if (prepared && prepared.failure === undefined) return { rows: prepared.code[language], source };
  if (!has.rows) return { rows: recipeCode(language, "the table to learn from", []) };
  const run = `experiment(${JSON.stringify(experiment)}).run(${JSON.stringify(id)})`;
  const rows: Code = {
    python: `from kindling import experiment\n\nrun = ${run}\ndf = run.rows()\ndisplay(df)`,
    typescript: `const run = await ${run};\nconst df = await run.rows();\ndf`,
  };
  return { rows: rows[language] };
}

/** The cells that make the model take raw rows, as the run's own does. */
function stepsCells({ path, steps }: TableChoice, language: NotebookLanguage): CellCode[] {
  const file = JSON.stringify(path);
  const plain: object[] = JSON.parse(
    JSON.stringify(steps, (key, value) => (/^(otherM|m)adeFor$/.test(key) ? undefined : value)),
  );
  const list = (indent: string) =>
    `[\n${plain.map((step) => `${indent}${valueCode(step, language)},\n`).join("")}]`;
  const code: Code = {
    python: `from kindling import withSteps\n\nsteps = ${list("    ")}\nwhole = withSteps(model, ${file}, steps=steps, rows=df)\nprint(*whole.stages, sep="\\n")`,
    typescript: `const steps = ${list("  ")};\nconst whole = await withSteps(model, ${file}, { steps, rows: df });\nconsole.log(String(whole));`,
  };
  return [
    text(
      "That model reads rows that have taken the steps. The whole model takes them itself, and undoes a label such as a logarithm. It is the one to save or register.",
    ),
    { language, source: code[language] },
  ];
}

function trainingCode(pipeline: { code: string; classes: string[] }, threshold: number | undefined): Code {
  const decided = (fit: string) => (threshold === undefined ? fit : `withThreshold(${fit}, ${threshold})`);
  const names = [...pipeline.classes, ...(threshold === undefined ? [] : ["withThreshold"])];
  return {
    python: `from kindling import (\n${names.map((name) => `    ${name},\n`).join("")})\n\npipeline = ${pipeline.code}\n\nmodel = ${decided("pipeline.fit(df)")}`,
    typescript: `const pipeline = ${pipeline.code};\n\nconst model = ${decided("await pipeline.fit(df)")};`,
  };
}

/** The cells that ask the run itself, which has the held-out rows: its segments, its profit, and its ranked list. */
async function runCells(
  { id, experiment, decision }: RunRecord,
  tables: Tables,
  language: NotebookLanguage,
  withSegments: boolean,
): Promise<CellCode[]> {
  const scoring = lastScoring({ runId: id });
  const ranking = scoring?.ranking ?? (decision && { className: decision.className });
  const cells: CellCode[] = [];
  if (withSegments)
    cells.push(
      text("The error in each segment of the held-out rows. Those that are clearly weak come first."),
      resultCell("segments", "search.errorsBySegment", [], {}, language),
    );
  if (decision) {
    const { cost, value, className } = decision;
    const call = `search.profitCurve(${optionsCode({ cost, value, className }, language).join(", ")})`;
    const code: Code = {
      python: `profit = ${call}\nprint("Best threshold:", profit.threshold)\nprint("Expected profit per 1,000 new rows:", round(profit.expected.perThousand, 2))\ndisplay(charts.profit(profit))`,
      typescript: `const profit = await ${call};\nconsole.log("Best threshold:", profit.threshold);\nconsole.log("Expected profit per 1,000 new rows:", profit.expected.perThousand.toFixed(2));\nawait charts.profit(profit)`,
    };
    cells.push(
      text(
        "What acting earns on the held-out rows. `setCosts` takes the same, and keeps the costs and the best threshold with the run.",
      ),
      { language, source: code[language] },
    );
  }
  if (ranking) {
    const reading = await scoredTableCells(scoring, tables, language);
    cells.push(
      ...reading,
      text(
        `The ranked list, with the reasons for its first rows.${reading.length > 0 ? "" : " Put new rows in place of `df`, which the model has seen."}`,
      ),
      resultCell("ranked", "search.rank", ["df"], ranking, language),
    );
  }
  if (cells.length === 0) return [];
  const run = `experiment(${JSON.stringify(experiment)}).run(${JSON.stringify(id)})`;
  const opening: Code = {
    python: `from kindling import charts, experiment\n\nsearch = ${run}`,
    typescript: `const search = await ${run};`,
  };
  return [
    text("## From the search itself\n\nThese cells use its run, and the model that it delivered."),
    { language, source: opening[language] },
    ...cells,
  ];
}

/** A notebook that trains the run's winning pipeline again, with no search. */
export async function openAsNotebook(
  run: RunRecord,
  tables: Tables,
  language: NotebookLanguage,
  withSegments: boolean,
): Promise<void> {
  const pipeline = await tables.ask({}, "pipelineCode", run.id, language);
  const { labelCol, task } = run.automl!.report!;
  const shown = [sqlName(labelCol).replace(/^`(\w+)`$/, "$1"), "prediction"];
  if (task === "classification") shown.push("probability");
  const { rows, source } = await readingCode(run, tables, language);
  await thresholdsStored();
  const { threshold } = await readRun(workspace, run.id);
  const scored = `model.transform(df).select(${shown.map((name) => JSON.stringify(name)).join(", ")})`;
  await createNotebook(`${run.name.replaceAll("/", "-")}`, [
    text(
      "# The winning pipeline\n\nThese cells train the model that the search chose, with no new search. First, the rows.",
    ),
    { language, source: rows },
    text(
      "The first stage turns raw columns into features. The second blends the models inside it, by the given weights.",
    ),
    { language, source: trainingCode(pipeline, threshold)[language] },
    text(
      "The model has seen these rows, so they flatter it. The search's report has its score on rows that it had not seen.",
    ),
    { language, source: language === "python" ? `display(${scored})` : scored },
    ...(source?.steps.length ? stepsCells(source, language) : []),
    ...(await runCells(run, tables, language, withSegments)),
  ]);
}
