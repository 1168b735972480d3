import { featureSpecOf } from "../../automl/features/feature-operation.ts";
import { KindlingError, listNames } from "../../core/errors.ts";
import { evaluator } from "../../ml/row/evaluate.ts";
import { nodesOf } from "../../ml/row/expr.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { RawColumn, Step } from "../scoring/operations.ts";
import { programOf, spellingsOf } from "../scoring/program.ts";
import { Unsupported } from "../scoring/terms.ts";
import { featurize, wordBuckets } from "./featurizer.ts";
import { ELEMENT, Graph, NULL_TEXT, type Column } from "./graph.ts";
import { exprs } from "./row-exprs.ts";
import { sql } from "./sql.ts";

export interface OnnxModel {
  bytes: Uint8Array;
  inputs: RawColumn[];
  outputs: Column[];
  /** Whether the metadata has `categories`, whose spelling may differ, and `words`, for inputs of free text. */
  hasCategories: boolean;
  hasWords: boolean;
}

const OTHER_WAYS = "Load the saved model in Spark, or score with kindling-studio/predict.";
const DESCRIPTION = `Each input is a raw column, of shape [rows, 1]. A number is a double, with NaN for null. A date is its seconds since 1970, in UTC. Text is a string, with "${NULL_TEXT}" for null. A row that the model would refuse or drop gives NaN.`;

const specOf = (step: Step) => (step.kind === "exprs" ? featureSpecOf(step.operation) : undefined);
const hasScript = (step: Step) =>
  step.kind === "exprs" && nodesOf(step.results).some(({ op }) => op === "script");

function sizeOf({ name, size }: RawColumn): number {
  if (size !== undefined) return size;
  throw new KindlingError(
    `The size of the vector "${name}" is not known. Put the stages that make it into the pipeline.`,
  );
}

/** Whether the step fails on a null in this column. */
function refusesNull(step: Step, key: string): boolean {
  if (step.kind === "sql" || !step.inputs.includes(key)) return false;
  if (step.operation.inputs[step.inputs.indexOf(key)].required) return true;
  const conditions = nodesOf(step.results).flatMap((node) =>
    node.op === "check" && !node.drops && nodesOf([node.args[1]]).every(({ kind }) => kind !== "vector")
      ? node.args[1]
      : [],
  );
  return evaluator(conditions, String)(step.inputs.map((own) => (own === key ? null : 0)))!.some(Boolean);
}

function write(graph: Graph, inputs: Column[], step: Step, later: readonly Step[]): Column[] {
  if (step.kind === "sql") return sql(graph, inputs, step);
  const spec = specOf(step);
  // Where a later stage would refuse a null, a caller's NaN can only have been meant as NaN.
  if (!spec)
    return exprs(graph, inputs, step, () =>
      step.outputs.some((key) => later.some((own) => refusesNull(own, key))),
    );
  const vectors = featurize(graph, inputs, spec);
  return step.outputs.map(
    (key) => vectors[step.operation.outputs.findIndex((name) => name.toLowerCase() === key)],
  );
}

/** The whole model, from raw columns to predictions. With `countsWords`, the caller turns free text into numbers. */
export async function toOnnx(model: Transformer, countsWords = false): Promise<OnnxModel> {
  try {
    return await written(model, countsWords);
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    throw new KindlingError(
      `ONNX cannot hold ${error.subject}. Compute that before the model, or score with "kindling serve --model".`,
    );
  }
}

async function written(model: Transformer, countsWords: boolean): Promise<OnnxModel> {
  const { inputs, steps, outputs, classes } = await programOf(
    model,
    ({ name }) => new KindlingError(`ONNX cannot hold the stage ${name}. Fit the pipeline without it.`),
  );
  const lacking = [
    ...new Set(steps.filter((step) => hasScript(step) && !specOf(step)).map(({ stage }) => stage)),
  ];
  if (lacking.length > 0) throw new KindlingError(`ONNX cannot hold ${lacking.join(" and ")}. ${OTHER_WAYS}`);
  const clash = outputs.find((name) => inputs.some((input) => input.name === name));
  if (clash)
    throw new KindlingError(
      `"${clash}" is both an input and an output, which ONNX does not allow. Give the stage another output column.`,
    );

  const words = new Map(
    steps.flatMap((step) => specOf(step) ?? []).flatMap((spec) => [...wordBuckets(spec)]),
  );
  // The caller can count the words only of a column that goes to the featuriser and nowhere else.
  const isDirect = (name: string) =>
    steps.filter((own) => [...own.inputs, ...own.outputs].includes(name.toLowerCase())).length === 1;
  if (words.size > 0 && !(countsWords && [...words.keys()].every(isDirect)))
    throw new KindlingError(
      `ONNX cannot hold the hashed text of ${listNames([...words.keys()])} in this AutoFeaturizerModel. Search again without that column, or score with kindling-studio/predict.`,
    );
  const categories = spellingsOf(model, inputs);

  const graph = new Graph();
  const columns = new Map<string, Column>();
  for (const input of inputs) {
    const { name, type } = input;
    const size = type === "vector" ? sizeOf(input) : (words.get(name)?.length ?? 0) + 1;
    const column = graph.input(name, size, (type === "category" || type === "text") && !words.has(name));
    columns.set(name.toLowerCase(), { ...column, isVector: type === "vector" });
  }
  for (const [at, step] of steps.entries()) {
    const made = write(
      graph,
      step.inputs.map((name) => columns.get(name)!),
      step,
      steps.slice(at + 1),
    );
    step.outputs.forEach((name, own) => columns.set(name, made[own]));
  }
  const results = outputs.map((name) => {
    const column = columns.get(name.toLowerCase())!;
    const nothing = column.isText ? graph.text(graph.filled(0), [NULL_TEXT]) : NaN;
    const value = graph.refused ? graph.where(graph.refused, nothing, column.name) : column.name;
    graph.output(
      name,
      value,
      column.isText ? ELEMENT.string : ELEMENT.double,
      column.isVector ? column.size : undefined,
    );
    return { ...column, name };
  });
  const [hasCategories, hasWords] = [categories.size > 0, words.size > 0];
  const facts = {
    inputs: JSON.stringify(inputs.map(({ name, type }) => ({ name, type }))),
    ...(classes && { classes: JSON.stringify(classes) }),
    ...(hasCategories && { categories: JSON.stringify(Object.fromEntries(categories)) }),
    ...(hasWords && { words: JSON.stringify(Object.fromEntries(words)) }),
  };
  return { bytes: graph.bytes(DESCRIPTION, facts), inputs, outputs: results, hasCategories, hasWords };
}
