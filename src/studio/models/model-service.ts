import { explainRowIn } from "../../automl/explain.ts";
import { reasonsChart } from "../../charts/explanations.ts";
import { KindlingError } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { cardOfVersion, waysToScore, zipOfVersion } from "../../export/card/handover.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias } from "../../frame/expr/expression.ts";
import { localSource } from "../../frame/io/local-rows.ts";
import { select, scan } from "../../frame/plan/plan.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";
import { StructField, StructType } from "../../frame/schema.ts";
import type { PipelineModel } from "../../ml/pipeline.ts";
import { partsOfModel, thresholdOf, wholeModel, withThreshold } from "../../ml/preparation/whole-model.ts";
import { canRank, type Recorded, recordedDecision } from "../../tracking/decisions/rank-rows.ts";
import { inspectedInputs } from "../../tracking/inputs/inspect-inputs.ts";
import { type Scorer, withPredictions } from "../../tracking/registry/predict.ts";
import { requireModelName } from "../../tracking/registry/read-registry.ts";
import { importVersion, lookUp, registerIn, scorerOf } from "../../tracking/registry/registry.ts";
import { unchangedTable } from "../../tracking/registry/run-steps.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import { withTableSteps } from "../../tracking/registry/prepared-table.ts";
import { readRun } from "../../tracking/runs/read-runs.ts";
import { inheritRun } from "../../tracking/runs/recording.ts";
import { modelOfRun, rowsOf } from "../../tracking/runs/run-models.ts";
import { SharedLoads } from "../../core/shared-loads.ts";

/** The model that a run delivers, or a registered version. */
export type ModelRef = { runId: string } | { name: string; version: number };

/** Each input with the text that was typed for it. Empty text is a missing value. */
export type TypedRow = [column: string, text: string][];

export interface OnePrediction {
  prediction: string | number;
  /** Of a number, where the model has one. */
  interval?: { level: number; lower: number; upper: number };
  /** The likeliest first. */
  probabilities: [label: string, probability: number][];
  /** How the row differs from the training data. */
  notices: string[];
  reasons?: ChartOutput;
}

/** What a model does before and after its fitted stages. */
export interface ModelFacts {
  /** Undefined for a model that holds none of its table's steps. */
  steps?: string[];
  inputNote?: string;
  units?: string;
  decision?: string;
  costs?: string;
  /** By what its rows can be ranked: a class's probability, or with no class the prediction. */
  rankings: { className?: string }[];
}

const opened = new SharedLoads<Scorer>();

async function modelOf(runId: string, iteration: number | undefined, run: Run) {
  const record = await readRun(run.files, runId);
  const isStored = iteration === undefined && record.has.model;
  const rows = isStored || record.has.rows ? undefined : await rowsOf(record, run);
  return { model: await modelOfRun(record, { iteration, rows }, run), inputs: record.data?.columns };
}

/** `threshold` overrides the stored one, since the slider's latest value may not be saved yet. */
export async function openScorer(ref: ModelRef, run: Run, threshold?: number): Promise<Scorer> {
  const scorer = await opened.get(JSON.stringify(ref), async () =>
    "runId" in ref
      ? modelOf(ref.runId, undefined, run)
      : scorerOf(await lookUp(run, ref.name, ref.version), run),
  );
  const current = threshold ?? ("runId" in ref ? (await readRun(run.files, ref.runId)).threshold : undefined);
  if (current === undefined) return scorer;
  return { ...scorer, model: inheritRun(withThreshold(scorer.model, current), scorer.model) };
}

/** A run of the first release stored its steps outside its model. The registered version gets them built in. */
async function modelToRegister(runId: string, iteration: number | undefined, run: Run) {
  const [{ model }, record] = [await modelOf(runId, iteration, run), await readRun(run.files, runId)];
  const table = record.source?.steps.length && !record.source.inModel && (await unchangedTable(record, run));
  if (!table) return model;
  const { steps, fitted } = partsOfModel(await withTableSteps(model, table, run));
  return inheritRun(wholeModel({ steps, fitted }), model);
}

/** The model without its table's steps, for rows that already went through them. */
export function withoutSteps({ model }: Scorer): PipelineModel {
  return wholeModel({ ...partsOfModel(model), steps: undefined }) as PipelineModel;
}

/** The costs that a run or a version keeps, and the run with its training rows. */
export async function recordOf(ref: ModelRef, run: Run): Promise<Recorded> {
  if ("runId" in ref) return { ...ref, decision: (await readRun(run.files, ref.runId)).decision };
  const version = await lookUp(run, ref.name, ref.version);
  return { decision: version.decision, runId: version.run?.id };
}

function factsOf(scorer: Scorer, recorded: Recorded): ModelFacts {
  const { model } = scorer;
  const [signature, costs] = [signatureOf(model), recordedDecision(scorer, recorded)];
  const { steps, inverse: last } = partsOfModel(model);
  const [threshold = 0.5, { classes }, inverse] = [thresholdOf(model), signature, last?.inverse];
  const likely = costs?.className ?? classes[classes.length === 2 ? 1 : 0];
  const rankings = [likely, ...classes.filter((name) => name !== likely)].map((className) => ({ className }));
  return {
    steps: steps?.steps,
    inputNote: steps?.inputNote,
    units:
      inverse &&
      `Predictions are in the units of "${inverse.sourceCol}" before ${inverse.steps.join(", then ")}.`,
    decision:
      threshold === 0.5
        ? undefined
        : `"${classes[1]}" is predicted where its probability is above ${Number(threshold.toPrecision(6))}.`,
    costs:
      costs &&
      `An action costs ${costs.cost}, and a row that is "${costs.className}" is worth ${costs.value}. A ranked list says on which rows to act.`,
    rankings: canRank(signature) ? rankings : [],
  };
}

async function openCard(run: Run, name: string, number: number) {
  const version = await lookUp(run, name, number);
  const scorer = await openScorer({ name, version: number }, run);
  return { version, scorer, card: await cardOfVersion(version, scorer, run) };
}

/** What the page may ask a screen's runtime about models. */
export function modelService() {
  return {
    async registerModel(
      run: Run,
      runId: string,
      iteration: number | undefined,
      name: string,
      description: string,
    ) {
      requireModelName(name);
      return registerIn(run, name, await modelToRegister(runId, iteration, run), { description });
    },

    async importModel(run: Run, source: File | string, name?: string) {
      if (typeof source === "string") return importVersion(run, source, name);
      // The zip is read where it is, and never enters the workspace.
      const bytes = new Uint8Array(await source.arrayBuffer());
      return importVersion(run, { path: source.name, bytes }, name);
    },

    modelCard: async (run: Run, name: string, number: number) => (await openCard(run, name, number)).card,

    /** Separate from the card, because it is slow: it writes the ONNX file to learn whether one can be made. */
    async snippets(run: Run, name: string, number: number) {
      const { version, scorer, card } = await openCard(run, name, number);
      return (await waysToScore(version, scorer, card)).snippets;
    },

    zipVersion: async (run: Run, name: string, number: number) =>
      new Blob([(await zipOfVersion(await lookUp(run, name, number), run)) as Uint8Array<ArrayBuffer>]),

    modelFacts: async (run: Run, ref: ModelRef, threshold?: number) =>
      factsOf(await openScorer(ref, run, threshold), await recordOf(ref, run)),

    async scoreRow(run: Run, ref: ModelRef, typed: TypedRow, threshold?: number): Promise<OnePrediction> {
      const scorer = await openScorer(ref, run, threshold);
      const schema = new StructType(typed.map(([name]) => new StructField(name, "string")));
      const plan = scan(localSource([typed.map(([, text]) => (text.trim() === "" ? null : text))], schema));
      const notices: string[] = [];
      const noting = run.withNotices((text) => void notices.push(text));
      const [result] = await collectRows(await withPredictions(scorer, plan, noting), run);
      const { prediction } = result;
      if (prediction === null)
        throw new KindlingError(
          "The model skips this row. It has a missing value, or one that the model never saw.",
        );
      const { classes, probabilityCol, inputs, interval } = signatureOf(scorer.model, scorer.inputs);
      const probabilities = (probabilityCol ? classes : [])
        .map((label): [string, number] => [label, result[`probability_${label}`] as number])
        .toSorted(([, a], [, b]) => b - a);
      const answer = {
        prediction: classes.length === 0 ? Number(prediction) : String(prediction),
        interval: interval && {
          level: interval.level,
          lower: Number(result[interval.lowerCol]),
          upper: Number(result[interval.upperCol]),
        },
        probabilities,
        notices,
      };
      const record = "runId" in ref && (await readRun(run.files, ref.runId));
      if (!record || !(record.has.rows || record.source)) return answer;

      const converted = [...(await inspectedInputs(scorer, inputs, plan, run.quiet()))];
      const raw = select(
        plan,
        converted.map(([at, value]) => alias(value, typed[at][0])),
      );
      // The run's rows have taken the steps already.
      const { steps } = partsOfModel(scorer.model);
      const [row] = await collectRows(steps?.transform(new DataFrame(raw)).plan ?? raw, run);
      const rows = await rowsOf(record, run);
      const reasons = await explainRowIn(run, withoutSteps(scorer), rows, row);
      return { ...answer, reasons: reasonsChart(reasons).toOutput() };
    },
  };
}
