// Rows that a model has not seen, in memory, with their labels and what it made of them.
import { inputExpr, plainRole, readTable, type Input } from "../../automl/inputs.ts";
import { KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { takeRows, type Texts } from "../../data/memory-columns.ts";
import { everyRow, rowsWhere, take } from "../../data/row-lists.ts";
import { columnAt, columnNamed } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import type { Run } from "../../frame/run.ts";
import { checkedColumn, findField, requireField, requireNumber, WEIGHT } from "../../ml/columns.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import { Transformer } from "../../ml/stage.ts";
import { labelText } from "../../ml/voting/classes.ts";
import { withPredictions } from "../registry/predict.ts";
import { signatureOf, type Signature } from "../registry/signature.ts";
import { heldOutOf, openHeldOut } from "../report/held-out.ts";
import { summarise } from "../runs/fingerprint.ts";
import { readRun, type RunRecord } from "../runs/read-runs.ts";
import { runOfModel } from "../runs/recording.ts";
import { rowsOf } from "../runs/run-models.ts";
import { classPlace } from "./decision.ts";
import type { Weighted } from "./outcomes.ts";
import type { SegmentColumn } from "./segments.ts";

export interface JudgedRows extends Weighted {
  /** Empty where a number is predicted. */
  classes: readonly string[];
  /** The number, or the class's place. That is -1 for a class that the model does not know. */
  labels: Float64Array;
  /** The same as predicted, or NaN for a row that the model skips. */
  predictions: Float64Array;
  /** For each class. Empty if the model gives none. */
  probabilities: Float64Array[];
  columns: SegmentColumn[];
}

export interface JudgingOptions {
  /** The true answer. Default: the column that the model learned. */
  labelCol?: string;
  /** How much each row counts. */
  weightCol?: string;
  /** Rows that share a value, such as a customer's, are not independent, which widens the intervals. */
  groupCol?: string;
}

export const JUDGING_OPTIONS = ["labelCol", "weightCol", "groupCol"];

export function requireModel(model: Transformer): void {
  requireThat(model instanceof Transformer, "The model", "a fitted model, such as fit gives", model);
}

/** A cluster's number is no amount, and a forecast is not made row by row. */
export function predictsNumber({ classes, predictionCol, model }: Signature): boolean {
  return (
    classes.length === 0 && predictionCol !== undefined && !/KMeans|GaussianMixture|Forecast/.test(model)
  );
}

const numberAt = (at: number) => inputExpr({ name: "prediction", role: "number", value: columnAt(at) });
const groupsOf = (name?: string) => (name ? inputExpr({ name, role: "category" }) : undefined);
/** The rows with no group are one more. */
const codesOf = (groups?: Texts) => groups?.codes.map((code) => code + 1);

/** The columns by which rows can be told apart. `categories` are not cut into ranges, though they may be numbers. */
function describing(
  fields: readonly Field[],
  leftOut: (string | undefined)[],
  categories: string[] = [],
): Input[] {
  return fields.flatMap(({ name, type }) => {
    const role = plainRole(type);
    if (!role || leftOut.some((other) => sameName(other, name))) return [];
    return { name, role: type.kind === "boolean" || categories.includes(name) ? "category" : role };
  });
}

/** An AutoML run's held-out rows. Two classes are told apart at `threshold`. */
export async function judgedInRun(
  record: RunRecord,
  run: Run,
  { withColumns = false, threshold = record.threshold ?? 0.5 } = {},
): Promise<JudgedRows> {
  const { params, report } = record.automl ?? {};
  if (!params || !report || !record.has["held-out"])
    throw new KindlingError(
      `The run "${record.name}" has no held-out rows. Only an AutoML search that gave a model keeps them. Give its model and rows that it has not seen to profitCurve or errorsBySegment.`,
    );
  const { classes } = report;
  const heldOut = await openHeldOut(record.id, run);
  const names = ["label", "weight", "p0", ...classes.slice(1).map((_, at) => `p${at + 1}`)];
  const read = await readColumns([heldOut.orderBy("position").plan], names.map(columnNamed), run);
  const [labels, weights, ...answers] = read.columns as Float64Array[];
  if (labels.length === 0)
    throw new KindlingError(
      `The run "${record.name}" had too few rows to hold any out. Search with more rows.`,
    );
  const likeliest = (row: number) =>
    classes.length === 2
      ? Number(answers[1][row] > threshold)
      : answers.reduce((best, own, at) => (own[row] > answers[best][row] ? at : best), 0);
  const judged = {
    classes,
    labels,
    weights,
    predictions: classes.length > 0 ? labels.map((_, row) => likeliest(row)) : answers[0],
    probabilities: classes.length > 0 ? answers : [],
    columns: [],
  };
  if (!withColumns && !(params.groupCol && record.has.rows)) return judged;

  const plan = await heldOutOf(heldOut, await rowsOf(record, run), report, run);
  const categories = report.columns.filter(({ role }) => role === "category").map(({ name }) => name);
  const leftOut = [report.labelCol, params.weightCol, params.groupCol];
  const inputs = withColumns ? describing((await run.analyze(plan)).fields, leftOut, categories) : [];
  // The search has shown that these can be read as dates, though they may be text.
  for (const input of inputs)
    if (report.columns.some(({ name, role }) => name === input.name && role === "date")) input.role = "date";
  const { table, groups } = await readTable<{ groups?: Texts }>([plan], inputs, run, {
    groups: groupsOf(params.groupCol),
  });
  const columns = inputs.map(({ name, role }) => ({
    name,
    values: table.get(name)!,
    isDate: role === "date",
  }));
  return { ...judged, groups: codesOf(groups), columns };
}

async function refuseTrainingRows(model: Transformer, plan: Plan, caller: string, run: Run): Promise<void> {
  const id = runOfModel.get(model);
  // The run may have been deleted since the fit.
  const { data, kind } = (id && (await readRun(run.files, id).catch(() => undefined))) || {};
  // A run of the user's own may record any rows, also those that it tested on.
  if (!data || kind === "custom" || data.rows !== (await run.count(plan))) return;
  if (data.fingerprint !== (await summarise(plan, run)).fingerprint) return;
  const own = kind === "automl" ? `, or call ${caller} on its run, which has held-out rows` : "";
  throw new KindlingError(
    `The model learned from these rows, so they would flatter it. Give ${caller} rows that it has not seen${own}.`,
  );
}

type Read = Partial<Record<"numbers" | "weights", Float64Array> & Record<"texts" | "groups", Texts>>;

/** Scores the rows. Those with no label or no weight are left out. `columns` picks among those that could describe them. */
export async function judgedByModel(
  model: Transformer,
  plan: Plan,
  {
    caller,
    weightCol,
    groupCol,
    ...options
  }: JudgingOptions & { caller: string; columns?: readonly string[] },
  run: Run,
): Promise<JudgedRows> {
  await refuseTrainingRows(model, plan, caller, run);
  const { fields } = await run.analyze(plan);
  const signature = signatureOf(model);
  const { classes, probabilityCol, labelSource, labelCol: learned = "label" } = signature;
  if (classes.length === 0 && !predictsNumber(signature))
    throw new KindlingError(
      `${caller} needs a classifier or a regressor, and a ${signature.model} is neither.`,
    );
  const { steps, inverse } = partsOfModel(model);
  // Rows that have taken the steps hold the label as it was learned, such as its logarithm.
  const toUndo = options.labelCol === undefined && steps?.isTakenBy(plan) ? inverse : undefined;
  const labelCol =
    options.labelCol ?? labelSource?.name ?? (toUndo ? learned : (inverse?.inverse.sourceCol ?? learned));
  (classes.length > 0 ? requireField : requireNumber)(fields, labelCol, "labelCol");
  if (weightCol !== undefined) requireNumber(fields, weightCol, "weightCol");
  if (groupCol !== undefined) requireField(fields, groupCol, "groupCol");

  const scored = await withPredictions({ model }, plan, run);
  const outputs = (await run.analyze(scored)).fields;
  const placeOf = (name: string) => outputs.findLastIndex((field) => field.name === name);
  // By place, since scoring renames a column that has the name of one that it adds.
  const own = (name: string) => outputs[fields.indexOf(findField(fields, name)!)].name;
  const chosen = options.columns?.map((name) => requireField(fields, name, "One of columns"));
  const inputs = chosen
    ? describing(chosen, [])
    : describing(fields, [labelCol, learned, weightCol, groupCol]);
  const unusable = chosen?.find(({ type }) => !plainRole(type));
  if (unusable)
    throw new KindlingError(
      `"${unusable.name}" holds no numbers, dates or categories. Leave it out of columns.`,
    );
  const answers = probabilityCol ? classes.map((name) => numberAt(placeOf(`probability_${name}`))) : [];
  const read = await readTable<Read & Record<string, Float64Array | Texts>>(
    [scored],
    inputs.map(({ name, role }) => ({ name: own(name), role })),
    run,
    {
      numbers: classes.length > 0 ? undefined : inputExpr({ name: own(labelCol), role: "number" }),
      texts: classes.length > 0 ? labelText(own(labelCol)) : undefined,
      weights: weightCol === undefined ? undefined : checkedColumn(own(weightCol), WEIGHT),
      groups: groupsOf(groupCol && own(groupCol)),
      prediction: classes.length > 0 ? labelText("prediction") : numberAt(placeOf("prediction")),
      ...Object.fromEntries(answers.map((answer, at) => [`p${at}`, answer])),
    },
  );

  const placesOf = ({ codes, values }: Texts) => {
    const places = values.map((text) => classPlace(classes, text));
    return Float64Array.from(codes, (code) => places[code] ?? NaN);
  };
  const labels = read.texts
    ? placesOf(read.texts)
    : read.numbers!.map((label) => toUndo?.undo(label) ?? label);
  const weights = read.weights ?? labels.map(() => 1);
  const kept = rowsWhere(everyRow(labels.length), (row) => !Number.isNaN(labels[row]) && weights[row] > 0);
  if (kept.length === 0)
    throw new KindlingError(
      `No row has a "${labelCol}" to judge the model by. Give ${caller} rows whose answer is known.`,
    );
  if (read.texts && kept.every((row) => labels[row] < 0))
    throw new KindlingError(
      `"${labelCol}" holds none of the model's classes, ${listNames(classes)}. Name the column that does in labelCol.`,
    );
  return {
    classes,
    labels: take(labels, kept),
    weights: take(weights, kept),
    groups: codesOf(read.groups && (takeRows(read.groups, kept) as Texts)),
    predictions: take(
      read.texts ? placesOf(read.prediction as Texts) : (read.prediction as Float64Array),
      kept,
    ),
    probabilities: answers.map((_, at) => take(read[`p${at}`] as Float64Array, kept)),
    columns: inputs.map(({ name, role }) => ({
      name,
      values: takeRows(read.table.get(own(name))!, kept),
      isDate: role === "date",
    })),
  };
}
