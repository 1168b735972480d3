import { KindlingError, listNames } from "../../core/errors.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { Operation, RawColumn } from "../scoring/operations.ts";
import { programOf, spellingsOf } from "../scoring/program.ts";
import { Unsupported } from "../scoring/terms.ts";
import { featurize, vote, wordBuckets } from "./automl.ts";
import { FEATURES } from "./features.ts";
import { ELEMENT, Graph, NULL_TEXT, type Column } from "./graph.ts";
import { predict } from "./scores.ts";
import { sql } from "./sql.ts";

export interface OnnxModel {
  bytes: Uint8Array;
  inputs: RawColumn[];
  outputs: Column[];
  /** Whether the metadata has `categories`, whose spelling may differ, and `words`, for inputs of free text. */
  hasCategories: boolean;
  hasWords: boolean;
}

type Writer = (
  graph: Graph,
  inputs: Column[],
  operation: never,
  later: readonly Operation[],
) => Column | Column[];

const WRITERS: Partial<Record<Operation["kind"], Writer>> = { ...FEATURES, predict, sql, featurize, vote };
const OTHER_WAYS = "Load the saved model in Spark, or score with kindling-studio/predict.";
const DESCRIPTION = `Each input is a raw column, of shape [rows, 1]. A number is a double, with NaN for null. A date is its seconds since 1970, in UTC. Text is a string, with "${NULL_TEXT}" for null. A row that the model would refuse or drop gives NaN.`;

/** How many numbers a raw vector has, where the stage that reads it knows. */
function sizeOf(name: string, operations: readonly Operation[]): number {
  const reader = operations.find(({ inputs }) => inputs[0] === name.toLowerCase());
  if (reader?.kind === "predict") return reader.size;
  if (reader?.kind === "scale") return reader.factors.length;
  if (reader?.kind === "project") return reader.axes[0].coefficients.length;
  throw new KindlingError(
    `The size of the vector "${name}" is not known. Put the stages that make it into the pipeline.`,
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
  const { inputs, operations, outputs, classes } = await programOf(
    model,
    ({ name }) => new KindlingError(`ONNX cannot hold the stage ${name}. Fit the pipeline without it.`),
  );
  const lacking = [...new Set(operations.filter(({ kind }) => !WRITERS[kind]).map(({ stage }) => stage))];
  if (lacking.length > 0) throw new KindlingError(`ONNX cannot hold ${lacking.join(" and ")}. ${OTHER_WAYS}`);
  const clash = outputs.find((name) => inputs.some((input) => input.name === name));
  if (clash)
    throw new KindlingError(
      `"${clash}" is both an input and an output, which ONNX does not allow. Give the stage another output column.`,
    );

  const featurizers = operations.filter((operation) => operation.kind === "featurize");
  const words = new Map(featurizers.flatMap(({ spec }) => [...wordBuckets(spec)]));
  // The caller can count the words only of a column that goes to the featuriser and nowhere else.
  const isDirect = (name: string) =>
    operations.filter((own) => [...own.inputs, ...own.outputs].includes(name.toLowerCase())).length === 1;
  if (words.size > 0 && !(countsWords && [...words.keys()].every(isDirect)))
    throw new KindlingError(
      `ONNX cannot hold the hashed text of ${listNames([...words.keys()])} in this AutoFeaturizerModel. Search again without that column, or score with kindling-studio/predict.`,
    );
  const categories = spellingsOf(model, inputs);

  const graph = new Graph();
  const columns = new Map<string, Column>();
  for (const { name, type } of inputs) {
    const size = type === "vector" ? sizeOf(name, operations) : (words.get(name)?.length ?? 0) + 1;
    const column = graph.input(name, size, (type === "category" || type === "text") && !words.has(name));
    columns.set(name.toLowerCase(), { ...column, isVector: type === "vector" });
  }
  for (const [at, operation] of operations.entries()) {
    const given = operation.inputs.map((name) => columns.get(name)!);
    const made = [
      WRITERS[operation.kind]!(graph, given, operation as never, operations.slice(at + 1)),
    ].flat();
    operation.outputs.forEach((name, own) => columns.set(name, made[own]));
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
