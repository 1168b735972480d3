// What a fitted stage declares about the columns that it reads and adds. The engine, the app's predictor, ONNX,
// signatures and input checks all work from this.
import { isNumeric, typeName } from "../../data/types.ts";
import { vectorSize } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import {
  requireField,
  requireFree,
  requireNumber,
  requireVector,
  requireVectorOfSize,
  unsuitable,
} from "../columns.ts";
import type { ColumnSummary } from "../preparation/column-summary.ts";
import type { Preparation } from "../preparation/preparation.ts";
import { check, type Check, type Input, type RowExpr } from "./expr.ts";

/** A raw column that a model reads. */
export interface ModelColumn {
  name: string;
  /** A category is text or a number. `words` is an array of text, and `vector` one of numbers. */
  type: "number" | "category" | "text" | "date" | "words" | "vector";
}

/** @internal */
export interface InputColumn extends ModelColumn {
  /** How messages call it. Default: "Normalizer's inputCol". */
  role?: string;
  /** A vector's size, where the stage was fitted on one. */
  size?: number;
  /** Whether a null fails its row. For a vector it always does. */
  required?: boolean;
  /** What a DataFrame's column is checked as, if not as `type`: another type, or a function that fails on a wrong one. */
  validate?: ModelColumn["type"] | ((field: Field) => unknown);
  /** Its type in a registered model's signature, where `type` implies another. */
  signatureType?: string;
  /** Every category of the training rows. */
  levels?: readonly string[];
  summary?: ColumnSummary;
}

/** @internal One step from some of a row's columns to new ones. */
export interface Operation {
  inputs: readonly InputColumn[];
  /** One that is named "" is left out. */
  outputs: readonly string[];
  /** The outputs' values. Without it, only the engine can run the stage. */
  compute?(...inputs: Input[]): RowExpr | readonly (RowExpr | undefined)[];
  /** Set where the outputs are the raw prediction, the probability and the prediction. */
  predicts?: { labelCol?: string; numClasses?: number; classes?: readonly string[] };
  /** In place of columns: a query of Spark SQL, which may read and add any. */
  statement?: string;
  /** In place of columns: the steps of the training table. */
  preparation?: Preparation;
}

export type HandleInvalid = "error" | "skip" | "keep";

/** @internal The value of each output, where the inputs have these types. */
export function resultsOf(
  { inputs, compute }: Operation,
  fields: readonly Pick<Field, "name" | "type" | "levels">[],
): (RowExpr | undefined)[] {
  const given = fields.map(({ name, type, levels }, at): Input => {
    const declared = inputs[at].type;
    const input = { op: "input", args: [], at, name, type, levels } as const;
    if (type.kind === "vector") return { ...input, kind: "vector", size: vectorSize(type.parts) };
    const kind =
      declared === "words" ? declared : declared === "text" || declared === "category" ? "text" : "number";
    return { ...input, kind, size: 1 };
  });
  return [compute!(...given)].flat();
}

/** @internal The input columns, once they are known to suit the stage, and the outputs' names to be free. */
export function requireColumns(
  { inputs, outputs }: Operation,
  fields: readonly Field[],
  stage: string,
): Field[] {
  return inputs.map(
    ({ name, type: declared, role = `${stage}'s inputCol`, size, validate: type = declared }) => {
      const field = requireField(fields, name, role);
      for (const output of outputs) requireFree(fields, output, stage);
      const own = field.type;
      const mistyped = (wanted: string, way: string) =>
        unsuitable(`${stage} needs ${wanted}, but "${name}" is ${typeName(own)}. ${way}.`);
      if (typeof type === "function") type(field);
      else if (type === "number") requireNumber(fields, name, role);
      else if (type === "vector") requireVector(fields, name, role);
      else if (type === "text" && own.kind !== "string") throw mistyped("text", 'Use cast("string") first');
      else if (type === "category" && own.kind !== "string" && !isNumeric(own))
        throw mistyped("text or numbers", 'Use cast("string") first');
      else if (type === "words" && (own.kind !== "array" || own.element.kind !== "string"))
        throw mistyped("an array of words", "Put a Tokenizer before it");
      if (size !== undefined) requireVectorOfSize(fields, name, role, size);
      return field;
    },
  );
}

/** @internal `value`, with the rows where `fails` holds refused, dropped or kept, as a stage's `handleInvalid` says. */
export function unlessInvalid(
  value: RowExpr,
  handleInvalid: HandleInvalid,
  fails: RowExpr,
  column: Input,
  explain: Check["explain"],
): RowExpr {
  if (handleInvalid === "keep") return value;
  return check(value, fails, column, {
    drops: handleInvalid === "skip",
    explain,
    explainRow: (given, stage) =>
      `"${column.name}" is ${typeof given === "string" ? JSON.stringify(given.slice(0, 80)) : given}, which this ${stage} does not take. ` +
      `Mend the value, or fit the stage with handleInvalid: "keep".`,
  });
}
