import type { CellCode } from "../../notebook/document.ts";
import { sqlName } from "../../recipe/spark-text.ts";
import { readRun, type RunRecord } from "../../tracking/runs/read-runs.ts";
import type { TableChoice } from "../../tracking/registry/prepared-table.ts";
import { code, text } from "../../tutorials/lesson.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import type { Tables } from "../tables/tables.ts";
import { workspace } from "../workspace/workspace.ts";
import { thresholdsStored } from "./use-threshold.ts";

/** The code that reads the run's table, or else its own copy of the rows. */
async function readingCode({ id, experiment, source, has }: RunRecord, tables: Tables) {
  const prepared =
    source && (await tables.ask({}, "prepare", source.path, source.steps).catch(() => undefined));
  if (prepared) tables.release(prepared.table);
  if (prepared && prepared.failure === undefined) return { rows: prepared.code, source };
  if (!has.rows) return { rows: 'const df = await spark.read.load("the table to learn from");\ndf' };
  return {
    rows: `const run = await experiment(${JSON.stringify(experiment)}).run(${JSON.stringify(id)});\nconst df = await run.rows();\ndf`,
  };
}

/** The cells that make the model take raw rows, as the run's own does. */
function stepsCells({ path, steps }: TableChoice): CellCode[] {
  const file = JSON.stringify(path);
  const lines = steps.map(
    (step) =>
      `  ${JSON.stringify(step, (key, value) => (/^(otherM|m)adeFor$/.test(key) ? undefined : value))},`,
  );
  return [
    text(
      "That model reads rows that have taken the steps. The whole model takes them itself, and undoes a label such as a logarithm. It is the one to save or register.",
    ),
    code(
      `const steps = [\n${lines.join("\n")}\n];\nconst whole = await withSteps(model, ${file}, { steps, rows: df });\nconsole.log(String(whole));`,
    ),
  ];
}

/** A notebook that trains the run's winning pipeline again, with no search. */
export async function openAsNotebook(run: RunRecord, tables: Tables): Promise<void> {
  const pipeline = await tables.ask({}, "pipelineCode", run.id);
  const { labelCol, task } = run.automl!.report!;
  const shown = [sqlName(labelCol).replace(/^`(\w+)`$/, "$1"), "prediction"];
  if (task === "classification") shown.push("probability");
  const { rows, source } = await readingCode(run, tables);
  await thresholdsStored();
  const { threshold } = await readRun(workspace, run.id);
  const fit =
    threshold === undefined
      ? "await pipeline.fit(df)"
      : `withThreshold(await pipeline.fit(df), ${threshold})`;
  await createNotebook(`${run.name.replaceAll("/", "-")}`, [
    text(
      "# The winning pipeline\n\nThese cells train the model that the search chose, with no new search. First, the rows.",
    ),
    code(rows),
    text(
      "The first stage turns raw columns into features. The second blends the models inside it, by the given weights.",
    ),
    code(`const pipeline = ${pipeline};\n\nconst model = ${fit};`),
    text(
      "The model has seen these rows, so they flatter it. The search's report has its score on rows that it had not seen.",
    ),
    code(`model.transform(df).select(${shown.map((name) => JSON.stringify(name)).join(", ")})`),
    ...(source?.steps.length ? stepsCells(source) : []),
  ]);
}
