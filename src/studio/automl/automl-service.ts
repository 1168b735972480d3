import { AutoML } from "../../automl/automl.ts";
import { explainRow, partialDependence } from "../../automl/explain.ts";
import type { AutoMLParams } from "../../automl/settings.ts";
import { pipelineCode } from "../../automl/winner.ts";
import { dependenceChart, reasonsChart } from "../../charts/explanations.ts";
import { importances } from "../../charts/importances.ts";
import { requireCount } from "../../core/options.ts";
import { KindlingError } from "../../core/errors.ts";
import { STRING } from "../../data/types.ts";
import { cast, columnNamed } from "../../frame/expr/expression.ts";
import { select } from "../../frame/plan/plan.ts";
import { collectRows, firstRows } from "../../frame/results/collect.ts";
import { openTableSource } from "../../frame/results/table-source.ts";
import type { Run } from "../../frame/run.ts";
import type { PipelineModel } from "../../ml/pipeline.ts";
import type { OutputRelay } from "../../notebook/output-relay.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import { type Cell, heldOutRows, openHeldOut, performanceOf } from "../../tracking/report/held-out.ts";
import { readRun } from "../../tracking/runs/read-runs.ts";
import { deliveredIteration } from "../../tracking/runs/run-models.ts";
import { submit } from "../../tracking/runs/submit.ts";
import { openScorer, type RowForm, type TypedRow } from "../models/model-service.ts";
import { openChoice, type Questions, rowsOf, type TableChoice } from "../models/screen-jobs.ts";

export interface SearchRequest {
  /** A table, or the rows of an earlier run. */
  rows: TableChoice | { runId: string };
  validation?: TableChoice;
  params: Partial<AutoMLParams>;
  experiment: string;
  name: string;
}

const MOST_CHOICES = 50;
const CHOICE_ROWS = 20_000;

async function openRun(id: string, run: Run) {
  const record = await readRun(run.files, id);
  if (!record.automl?.report) throw new KindlingError("This run has no report.");
  return { record, params: record.automl.params, report: record.automl.report };
}

/** What the page may ask a screen's runtime about AutoML. */
export function automlService(outputs: OutputRelay, question: Questions) {
  let searching: AutoML | undefined;
  return {
    /** Resolves when the search has ended. */
    search: question(
      async (
        run,
        { rows, validation, params, experiment, name }: SearchRequest,
        onStart: (id: string) => unknown,
      ) => {
        const earlier = "runId" in rows ? await readRun(run.files, rows.runId) : undefined;
        const { frame, source } =
          "runId" in rows
            ? { frame: await rowsOf(earlier!, run), source: earlier!.source }
            : await openChoice(rows, run);
        const held = validation && (await openChoice(validation, run));
        const automl = new AutoML({ ...params, validationFrame: held?.frame });
        await submit(automl, frame, { experiment, name, source, validation: held?.source }, async (id) => {
          searching = automl;
          void onStart(id);
          return (await automl.search(frame)).model;
        });
      },
    ),

    finishSearch: () => searching?.finish(),

    performance: question(async (run, id: string, positive: number) =>
      performanceOf(await openHeldOut(id, run), (await openRun(id, run)).report, positive),
    ),

    heldOutRows: question(async (run, id: string, cell?: Cell) => {
      const { record, report } = await openRun(id, run);
      const plan = await heldOutRows(
        await openHeldOut(id, run),
        await rowsOf(record, run),
        report,
        cell,
        run,
      );
      return outputs.preview(await openTableSource(plan, run));
    }),

    importances: question(async (run, id: string) =>
      (await importances((await openRun(id, run)).report)).toOutput(),
    ),

    dependence: question(async (run, id: string, column: string) => {
      const [{ record, report }, { model }] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      return dependenceChart(
        await partialDependence(model as PipelineModel, await rowsOf(record, run), column),
        column,
        report.classes,
      ).toOutput();
    }),

    /** Of one of the run's rows, from 1. */
    reasons: question(async (run, id: string, number: number) => {
      requireCount(number, "The row's number", 1);
      const [{ record }, { model }] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      const rows = await rowsOf(record, run);
      const [row] = await collectRows(firstRows(rows.plan, 1, number - 1), run);
      if (!row) throw new KindlingError(`The table has no row ${number}. Choose a smaller number.`);
      return reasonsChart(
        await explainRow(model as PipelineModel, rows, row),
        `Reasons for row ${number}`,
      ).toOutput();
    }),

    /** The model's inputs, with the first row's values and the most common ones of each category. */
    rowForm: question(async (run, id: string): Promise<RowForm> => {
      const [{ record, report }, scorer] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      const { inputs } = signatureOf(scorer.model, scorer.inputs);
      if (!record.has.rows) return { inputs };
      const { plan } = await rowsOf(record, run);
      const texts = inputs.map(({ name }) => cast(columnNamed(name), STRING));
      const table = await run.scratchTable(
        (await run.select(select(firstRows(plan, CHOICE_ROWS), texts))).sql,
      );
      const [first] = await run.queries.values<(string | null)[]>(`FROM ${table} LIMIT 1`);
      const choices: [string, string[]][] = [];
      for (const [at, { name }] of inputs.entries()) {
        if (report.columns.find((column) => column.name === name)?.role !== "category") continue;
        const common = `SELECT a${at} FROM ${table} WHERE a${at} IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT ${MOST_CHOICES}`;
        choices.push([name, (await run.queries.values<[string]>(common)).flat()]);
      }
      const example: TypedRow = inputs.map(({ name }, at) => [name, first[at] ?? ""]);
      return { inputs, example, choices: Object.fromEntries(choices) };
    }),

    pipelineCode: question(async (run, id: string) => {
      const { record, params, report } = await openRun(id, run);
      return pipelineCode(params, report, deliveredIteration(record));
    }),
  };
}
