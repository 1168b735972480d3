import { isStopped, KindlingError, messageOf } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { DOUBLE, STRING, typeName } from "../../data/types.ts";
import { forecastIn, type ForecastModel } from "../../forecast/forecast-model.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import {
  alias,
  call,
  columnAt,
  columnNamed,
  literal,
  sortOrder,
  type Expr,
} from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { findField, defineColumn, partOf } from "../../ml/columns.ts";
import { SQLTransformer } from "../../ml/feature/sql-transformer.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import type { ColumnSummary } from "../../ml/preparation/column-summary.ts";
import { isParsed } from "../../ml/preparation/row-steps.ts";
import { partsOfModel, wholeModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { ValidatorModel } from "../../ml/tuning/validator-model.ts";
import { inspectedInputs } from "../inputs/inspect-inputs.ts";
import type { ModelInput } from "./read-registry.ts";
import { signatureOf, type Signature } from "./signature.ts";

export const PLACE = "__place";
const keptName = (at: number) => `__kept${at}`;
export const numbered = (plan: Plan, items: Expr[]) =>
  select(plan, [alias(call("monotonically_increasing_id"), PLACE), ...items]);

/** A model, with its inputs' types where they are on record. */
export interface Scorer {
  model: Transformer;
  inputs?: readonly ModelInput[];
  /** What the inputs held in training, for a model whose stages do not say. */
  summary?: readonly ColumnSummary[];
}

/** The model's inputs. Text that a step would parse keeps the type that it has been given already. */
export function inputsFor({ model, inputs }: Scorer, fields: readonly Field[]): ModelInput[] {
  const raw = partsOfModel(model).steps?.preparation.inputs;
  if (!raw) return signatureOf(model, inputs).inputs;
  return raw.map((input) => {
    const given = findField(fields, input.name)?.type;
    return { name: input.name, type: given && isParsed(input, given) ? typeName(given) : input.type };
  });
}

/** The names of the columns that SQL or the user's own code adds to the predictions. */
async function columnsAddedLast(
  model: Transformer,
  rows: Plan,
  predictionCol: string,
  run: Run,
): Promise<string[]> {
  const flat = (stage: Transformer): Transformer[] =>
    stage instanceof ValidatorModel
      ? flat(stage.bestModel)
      : stage instanceof PipelineModel
        ? (stage.stages as Transformer[]).flatMap(flat)
        : [stage];
  let [frame, made] = [new DataFrame(rows), [] as string[]];
  for (const stage of flat(model)) {
    const before = frame;
    frame = stage.transform(before);
    if (!(stage instanceof SQLTransformer || stage.isUsersOwn)) continue;
    const [old, now] = [(await run.analyze(before.plan)).fields, (await run.analyze(frame.plan)).fields];
    if (!findField(old, predictionCol)) continue;
    const count = (fields: readonly Field[], name: string) =>
      fields.filter((own) => sameName(own.name, name)).length;
    const added = now.map(({ name }) => name).filter((name) => count(now, name) > count(old, name));
    made = [...new Set([...made.filter((name) => findField(now, name)), ...added])];
  }
  return made;
}

/** The forecast from the end of new rows, which first take its steps and any stages before it. */
async function forecastAfter(
  model: Transformer,
  forecast: ForecastModel,
  plan: Plan,
  run: Run,
): Promise<Plan> {
  const updated = await forecast.updateIn(run, beforeForecast(model, await forecast.afterSteps(plan, run)));
  const { notes, headline } = updated.report;
  for (const text of [...notes, headline]) run.notice(text);
  return updated.forecastPlan;
}

export function beforeForecast(model: Transformer, plan: Plan): Plan {
  return model.leafStages.slice(0, -1).reduce((rows, stage) => stage.transform(rows), new DataFrame(plan))
    .plan;
}

/** Every row as it is and in its order, with `prediction` and its interval or a probability for each class. A forecast gives the periods after the rows. */
export async function withPredictions(scorer: Scorer, plan: Plan, run: Run): Promise<Plan> {
  const forecast = forecastIn(scorer.model);
  if (forecast) return forecastAfter(scorer.model, forecast, plan, run);
  const { steps, ...rest } = partsOfModel(scorer.model);
  if (steps?.isTakenBy(plan))
    return withPredictions({ model: wholeModel(rest), inputs: steps.preparation.outputs }, plan, run);
  const { model, inputs } = scorer;
  const signature = signatureOf(model, inputs);
  if (!signature.predictionCol)
    throw new KindlingError(
      `A ${signature.model} makes no predictions. Use a model that ends with a classifier or regressor.`,
    );
  const { fields } = await run.analyze(plan);
  const wanted = inputsFor(scorer, fields);
  const converted = await inspectedInputs(scorer, wanted, plan, run).catch((error: unknown) => {
    if (!steps?.inputNote || isStopped(error)) throw error;
    throw new KindlingError(`${messageOf(error)}\n${steps.inputNote}`);
  });
  const kept = fields.map((_, at) => alias(columnAt(at), keptName(at)));

  // The model gets only what it may read, so that no other column can clash with one that it adds.
  const { labelSource, interval } = signature;
  const isPassed = (name: string) =>
    !sameName(labelSource?.name, name) &&
    !signature.isComplete &&
    ![
      signature.predictionCol,
      signature.probabilityCol,
      "rawPrediction",
      interval?.lowerCol,
      interval?.upperCol,
    ].includes(name);
  const rowsWithout = (names: readonly string[]) => {
    const passed = fields.filter(
      ({ name }, at) => converted.has(at) || (isPassed(name) && !names.some((own) => sameName(own, name))),
    );
    const given = fields.flatMap((field, at) =>
      passed.includes(field) ? alias(converted.get(at) ?? columnAt(at), field.name) : [],
    );
    // Rows to score have no label, or one that the indexer would refuse.
    if (labelSource) given.push(alias(literal(labelSource.example), labelSource.name));
    for (const name of new Set(signature.labelInputs))
      if (!findField(passed, name)) given.push(alias(literal(null), name));
    return numbered(plan, [...given, ...(signature.dropsRows ? [] : kept)]);
  };
  const made = signature.isComplete
    ? []
    : await columnsAddedLast(model, rowsWithout([]), signature.predictionCol, run);
  const scored = model.transform(new DataFrame(rowsWithout(made))).plan;
  const usual = addedColumns(signature);
  const added = [
    ...usual,
    ...made
      .filter((name) => !usual.some(([own]) => sameName(own, name)))
      .map((name): [string, Expr] => [name, columnNamed(name)]),
  ];
  const originals = fields.map(({ name }, at) => {
    const isTaken = added.some(([own]) => sameName(own, name));
    if (isTaken) run.notice(`The rows have a column "${name}" already. It is kept as "${name}_input".`);
    return alias(columnNamed(keptName(at)), isTaken ? `${name}_input` : name);
  });
  const outputs = added.map(([name, value]) => alias(value, name));
  if (!signature.dropsRows) return select(scored, [...originals, ...outputs]);

  if (!findField((await run.analyze(scored)).fields, PLACE)) {
    throw new KindlingError(
      "The model's SQL stage leaves columns out, so its predictions cannot be put beside the rows. Start that query with SELECT *, or use the model's transform.",
    );
  }
  // A row that a stage skipped stays, with no prediction.
  const right = select(scored, [columnNamed(PLACE), ...outputs]);
  const joined: Plan = { kind: "join", left: numbered(plan, kept), right, type: "left", on: [PLACE] };
  // By place, since two classes may differ only in case.
  return select(inOrder(joined), [...originals, ...added.map((_, at) => columnAt(1 + kept.length + at))]);
}

export function inOrder(input: Plan): Plan {
  return { kind: "sort", input, orders: [sortOrder(columnNamed(PLACE))] };
}

const className = defineColumn("className", ({ sql, name }, _, classes: readonly string[]) => ({
  sql: `([${classes.map(quoteText).join(", ")}])[${sql}::INTEGER + 1]`,
  type: STRING,
  name,
}));
const classProbability = defineColumn("classProbability", (vector, _, at: number, name: string) => ({
  sql: partOf(vector, at),
  type: DOUBLE,
  name,
}));

function addedColumns({
  predictionCol,
  probabilityCol,
  classes,
  indexed,
  interval,
}: Signature): [string, Expr][] {
  const prediction = indexed ? className(predictionCol!, indexed) : columnNamed(predictionCol!);
  const probabilities = (probabilityCol ? classes : []).map((label, at): [string, Expr] => [
    `probability_${label}`,
    classProbability(probabilityCol!, at, label),
  ]);
  const ends = (interval ? [interval.lowerCol, interval.upperCol] : []).map((name): [string, Expr] => [
    name,
    columnNamed(name),
  ]);
  return [["prediction", prediction], ...ends, ...probabilities];
}
