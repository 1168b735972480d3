import { KindlingError } from "../../core/errors.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import type { ParamSpecs } from "../params.ts";
import type { Input, RowExpr } from "../row/expr.ts";
import { requireColumns, type InputColumn, type Operation } from "../row/operation.ts";

/** The columns of a stage that works on one column. */
export interface ColumnParams {
  /** The column to read. */
  inputCol?: string;
  /** The column to add. */
  outputCol: string;
}

/** The columns of a stage that works on one column, or on several side by side. */
export interface ColumnPairParams extends ColumnParams {
  /** Several columns to read, in place of `inputCol`. */
  inputCols?: readonly string[];
  /** The column to add for each of `inputCols`. */
  outputCols?: readonly string[];
}

/** @internal */
export const COLUMN_SPECS: ParamSpecs<ColumnParams> = { inputCol: param.column(), outputCol: param.output() };

/** @internal */
export const COLUMN_PAIR_SPECS: ParamSpecs<ColumnPairParams> = {
  ...COLUMN_SPECS,
  inputCols: param.columns(),
  outputCols: param.columns(),
};

/** @internal */
export function columnPairs(params: ColumnPairParams, stage: string): { input: string; output: string }[] {
  const { inputCol, outputCol, inputCols, outputCols } = params;
  if (inputCol !== undefined && !inputCols && !outputCols) return [{ input: inputCol, output: outputCol }];
  const distinctOutputs = new Set(outputCols?.map((name) => name.toLowerCase())).size;
  if (
    inputCol === undefined &&
    inputCols &&
    inputCols.length === outputCols?.length &&
    distinctOutputs === inputCols.length
  ) {
    return inputCols.map((input, at) => ({ input, output: outputCols[at] }));
  }
  throw new KindlingError(
    `${stage} needs either inputCol and outputCol, or inputCols with a different name for each in outputCols.`,
  );
}

/** @internal For a model's description. */
export function columnCounts({ inputCols, outputCols }: ColumnPairParams): object {
  return { numInputCols: inputCols?.length, numOutputCols: outputCols?.length };
}

type InputType = Omit<InputColumn, "name">;

/** @internal The operation of a stage that reads `inputCol` and adds `outputCol`. */
export function oneColumn(
  { inputCol, outputCol }: ColumnParams,
  stage: string,
  input: InputType,
  compute?: (value: Input) => RowExpr,
): [Operation] {
  if (inputCol === undefined)
    throw new KindlingError(`${stage} needs inputCol, the name of the column to read.`);
  return [{ inputs: [{ name: inputCol, ...input }], outputs: [outputCol], compute }];
}

/** @internal An operation for each pair of columns. `compute` also gets the pair's place, and the number of pairs. */
export function eachColumn(
  params: ColumnPairParams,
  stage: string,
  input: InputType | ((name: string, at: number) => InputType),
  compute?: (value: Input, at: number, count: number) => RowExpr,
): Operation[] {
  return columnPairs(params, stage).map(({ input: name, output }, at, { length }) => ({
    inputs: [{ name, role: `${stage}'s input`, ...(typeof input === "function" ? input(name, at) : input) }],
    outputs: [output],
    compute: compute && ((value) => compute(value, at, length)),
  }));
}

/** @internal The columns of a stage that joins `inputCols` into `outputCol`. */
export function manyColumns(
  { inputCols = [], outputCol }: Pick<ColumnPairParams, "inputCols" | "outputCol">,
  stage: string,
  input: (name: string) => InputType,
): Operation {
  if (inputCols.length === 0) throw new KindlingError(`${stage} needs inputCols, with at least one column.`);
  const role = `One of ${stage}'s inputCols`;
  return { inputs: inputCols.map((name) => ({ name, role, ...input(name) })), outputs: [outputCol] };
}

/** @internal For an estimator: checks the columns of each operation, and outlines what its model will add. */
export function outlinesOf(
  operations: readonly Operation[],
  fields: readonly Field[],
  stage: string,
  output: Omit<Outlined, "name">,
): Outlined[] {
  for (const operation of operations) requireColumns(operation, fields, stage);
  return operations.flatMap(({ outputs }) => outputs.map((name) => ({ name, ...output })));
}

/** @internal A setting for each column: from `several` where that is given, or else `one` for all. */
export function settingsByColumn<T>(
  one: T,
  several: readonly T[] | undefined,
  columns: number,
  name: string,
): readonly T[] {
  if (!several) return Array.from({ length: columns }, () => one);
  if (several.length === columns) return several;
  throw new KindlingError(
    `${name} needs an entry for each of the ${columns} input columns, but has ${several.length}.`,
  );
}
