import { AutoML } from "../../automl/automl.ts";
import { explainRowIn, partialDependenceIn } from "../../automl/explain.ts";
import type { AutoMLParams } from "../../automl/settings.ts";
import { pipelineCode } from "../../automl/best-pipeline.ts";
import type { NotebookLanguage } from "../../core/code-text.ts";
import { dependenceChart, reasonsChart } from "../../charts/explanations.ts";
import { columnImportancesChart } from "../../charts/importances.ts";
import { requireCount } from "../../core/options.ts";
import { KindlingError } from "../../core/errors.ts";
import { collectRows, firstRows } from "../../frame/results/collect.ts";
import { openTableSource } from "../../frame/results/table-source.ts";
import type { Run } from "../../frame/run.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { OutputRelay } from "../../notebook/output-relay.ts";
import { completeSearch, unchangedTable, withRunSteps } from "../../tracking/registry/run-steps.ts";
import { formInputs, missingSummary } from "../../tracking/inputs/row-form.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import {
  openPrepared,
  withoutLabelCopies,
  type TableChoice,
} from "../../tracking/registry/prepared-table.ts";
import {
  type Cell,
  confusionAbove,
  heldOutRows,
  openHeldOut,
  performanceOf,
} from "../../tracking/report/held-out.ts";
import { scoresAsGiven } from "../../tracking/report/scores-as-given.ts";
import { readRun } from "../../tracking/runs/read-runs.ts";
import { deliveredIteration, rowsOf } from "../../tracking/runs/run-models.ts";
import { submitIn } from "../../tracking/runs/submit.ts";
import { openScorer, withoutSteps } from "../models/model-service.ts";
import { decisionService } from "./decision-service.ts";
import { forecastService } from "./forecast/forecast-service.ts";

export interface SearchRequest {
  /** A table, or the rows of an earlier run. */
  rows: TableChoice | { runId: string };
  validation?: TableChoice;
  params: Partial<AutoMLParams>;
  experiment: string;
  name: string;
}

async function openRun(id: string, run: Run) {
  const record = await readRun(run.files, id);
  if (!record.automl?.report) throw new KindlingError("This run has no report.");
  return { record, params: record.automl.params, report: record.automl.report };
}

/** What the page may ask a screen's runtime about AutoML. */
export function automlService(outputs: OutputRelay) {
  let searching: AutoML | undefined;
  return {
    ...forecastService(outputs),
    ...decisionService(),

    /** Resolves when the search has ended. */
    async search(
      run: Run,
      { rows, validation, params, experiment, name }: SearchRequest,
      onStart: (id: string) => unknown,
    ) {
      const earlier = "runId" in rows ? await readRun(run.files, rows.runId) : undefined;
      const table = "runId" in rows ? await unchangedTable(earlier!, run) : await openPrepared(rows, run);
      const frame = earlier ? await rowsOf(earlier, run) : table!.frame;
      const source = (table ?? earlier)?.source;
      const held = validation && (await openPrepared(validation, run));
      const settings = table ? await withoutLabelCopies(params, table, run) : params;
      const automl = new AutoML({ ...settings, validationFrame: held?.frame });
      const start: Parameters<typeof submitIn>[3] = {
        experiment,
        name,
        source: source && { ...source, inModel: true },
        validation: held?.source,
        complete: (model, aside) =>
          table ? completeSearch(model, table, aside) : withRunSteps(model, earlier!, aside),
      };
      await submitIn(run, automl, frame.plan, start, async (id) => {
        searching = automl;
        void onStart(id);
        return (await automl.searchIn(run, frame.plan)).model;
      });
    },

    finishSearch: async (_run: Run) => searching?.finish(),

    performance: async (run: Run, id: string, positive: number) =>
      performanceOf(await openHeldOut(id, run), (await openRun(id, run)).report, positive, run),

    confusionAbove: async (run: Run, id: string, threshold: number) =>
      confusionAbove(await openHeldOut(id, run), threshold, run),

    async heldOutRows(run: Run, id: string, cell?: Cell) {
      const { record, report } = await openRun(id, run);
      const [heldOut, rows] = [await openHeldOut(id, run), await rowsOf(record, run)];
      const plan = await heldOutRows(heldOut, rows, report, cell, run);
      return outputs.preview(await openTableSource(plan, run));
    },

    /** Undefined unless the model undoes steps on its label. */
    async labelUnits(run: Run, id: string) {
      const { model } = await openScorer({ runId: id }, run);
      const { inverse } = partsOfModel(model);
      return (
        inverse && {
          ...inverse.inverse,
          scores: await scoresAsGiven(model, await readRun(run.files, id), run),
        }
      );
    },

    importances: async (run: Run, id: string) =>
      columnImportancesChart((await openRun(id, run)).report).toOutput(),

    async dependence(run: Run, id: string, column: string) {
      const [{ record, report }, scorer] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      const dependence = await partialDependenceIn(
        run,
        withoutSteps(scorer),
        await rowsOf(record, run),
        column,
      );
      return dependenceChart(dependence, column, report.classes).toOutput();
    },

    /** Explains one of the run's rows, counted from 1. */
    async reasons(run: Run, id: string, number: number) {
      requireCount(number, "The row's number", 1);
      const [{ record }, scorer] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      const rows = await rowsOf(record, run);
      const [row] = await collectRows(firstRows(rows.plan, 1, number - 1), run);
      if (!row) throw new KindlingError(`The table has no row ${number}. Choose a smaller number.`);
      const reasons = await explainRowIn(run, withoutSteps(scorer), rows, row);
      return reasonsChart(reasons, `Reasons for row ${number}`).toOutput();
    },

    async rowForm(run: Run, id: string) {
      const [{ record, report }, scorer] = [await openRun(id, run), await openScorer({ runId: id }, run)];
      const { inputs } = signatureOf(scorer.model, scorer.inputs);
      const summary = await missingSummary(scorer.model, inputs, { record }, run);
      const ranking = report.importances?.map(({ column }) => column);
      return { inputs: formInputs({ ...scorer, summary }, ranking) };
    },

    async pipelineCode(run: Run, id: string, language: NotebookLanguage) {
      const { record, params, report } = await openRun(id, run);
      return pipelineCode(language, params, report, deliveredIteration(record));
    },
  };
}
