// A fitted model as steps on a row's columns. The predictor for apps runs them, and ONNX is written from them.
import type { SqlType } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { RowExpr } from "../../ml/row/expr.ts";
import type { InputColumn, Operation } from "../../ml/row/operation.ts";
import type { Term } from "./terms.ts";

/** A column that a step reads has its type in training, and text may have the type that the step makes of it. */
export interface RawColumn extends InputColumn {
  sqlType?: SqlType;
  parsedAs?: SqlType;
}

/** A stage's own operation, with an expression for each output. */
export interface ExprWork {
  kind: "exprs";
  operation: Operation;
  results: readonly RowExpr[];
}

/**
 * Spark SQL, with a term for each output. Without outputs, it keeps the rows where its one term is true. As in the
 * engine, what the terms mean depends on the types in which the inputs come.
 */
export interface SqlWork {
  kind: "sql";
  columns: readonly { sqlType: SqlType; parsedAs?: SqlType }[];
  termsFor(types: readonly SqlType[]): Term[];
}

/** SQL whose work depends on its input columns, which are known only once every stage has named its own. */
export interface PendingSql {
  inputs: readonly RawColumn[];
  outputs: readonly string[];
  workFor(fields: readonly Field[]): SqlWork;
}

export type Step<Work = ExprWork | SqlWork> = Work & {
  /** The stage's class, for messages. */
  stage: string;
  /** Columns are named in lower case. */
  inputs: readonly string[];
  outputs: readonly string[];
};

export interface Program {
  inputs: RawColumn[];
  steps: Step[];
  /** As the model spells them. */
  outputs: string[];
  /** The labels, in the order of the probabilities. */
  classes?: readonly string[];
}
