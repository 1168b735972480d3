import * as v from "valibot";
import { DOUBLE } from "../../data/types.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { parseExpressionText } from "../../frame/expression-text.ts";
import { ownKind } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { evaluator } from "../row/evaluate.ts";
import * as R from "../row/expr.ts";
import { resultsOf, type Operation } from "../row/operation.ts";
import { Transformer } from "../stage.ts";

/** Each function of a number `x` and a constant `c`, in Spark SQL and as a row expression. */
const FUNCTIONS = {
  add: { sql: (x, c) => `(${x} + ${c})`, of: R.add },
  multiply: { sql: (x, c) => `(${x} * ${c})`, of: R.multiply },
  divide: { sql: (x, c) => `(${x} / ${c})`, of: R.divide },
  exp: { sql: (x) => `exp(${x})`, of: (x) => R.exp(x) },
  raise: { sql: (x, c) => `power(${c}, ${x})`, of: (x, c) => R.power(c, x) },
  power: { sql: (x, c) => `power(${x}, ${c})`, of: R.power },
  atLeast: { sql: (x, c) => `greatest(${x}, ${c})`, of: (x, c) => R.where(R.less(x, c), c, x) },
} satisfies Record<string, { sql(x: string, c: string): string; of(x: R.RowExpr, c: number): R.RowExpr }>;

const Inverse = v.object({
  /** The column that the model predicts in. */
  predictionCol: v.string(),
  /** The lower and upper ends of its interval, if it has one. */
  intervalCols: v.optional(v.tuple([v.string(), v.string()])),
  /** The label that was learned, and the column whose units the predictions get. */
  labelCol: v.string(),
  sourceCol: v.string(),
  /** The descriptions of the steps that made the label. */
  steps: v.array(v.string()),
  /** Applied in order. */
  functions: v.array(v.tuple([v.picklist(Object.keys(FUNCTIONS) as (keyof typeof FUNCTIONS)[]), v.number()])),
});
/** @internal */
export type Inverse = v.InferOutput<typeof Inverse>;

const KIND = ownKind("LabelInverse", {});

const quoted = (name: string) => `\`${name.replaceAll("`", "``")}\``;

/** A model's last stage, where its label was a logarithm, a root or rescaled. It gives predictions their original units back. */
export class LabelInverse extends Transformer {
  /** @internal */
  readonly inverse: Inverse;
  private evaluate?: ReturnType<typeof evaluator>;

  /** @internal */
  constructor(inverse: Inverse, uid?: string) {
    super(KIND, {}, uid);
    this.inverse = inverse;
  }

  /** Its uid and its formula. */
  override toString(): string {
    return `${this.name}: uid=${this.uid}, ${this.sqlOf()}`;
  }

  /** @internal Spark SQL for a value in the original units. */
  sqlOf(value = quoted(this.inverse.predictionCol)): string {
    return this.inverse.functions.reduce(
      (sql, [name, constant]) => FUNCTIONS[name].sql(sql, `${constant}D`),
      value,
    );
  }

  /** @internal One value in the original units. */
  undo(value: number): number {
    this.evaluate ??= evaluator(
      resultsOf(this.rowOperations()[0], [{ name: "", type: DOUBLE }]) as R.RowExpr[],
      String,
    );
    return this.evaluate([value])![0] as number;
  }

  /** @internal */
  override rowOperations(): Operation[] {
    const { predictionCol, intervalCols, functions } = this.inverse;
    const undone = (value: R.RowExpr) =>
      functions.reduce((x, [name, constant]) => FUNCTIONS[name].of(x, constant), value);
    const on = (names: string[], compute: Operation["compute"]): Operation => ({
      inputs: names.map((name) => ({ name, type: "number" })),
      outputs: names,
      compute,
    });
    // A falling function swaps an interval's ends.
    const inOrder = (...ends: R.RowExpr[]) => {
      const [a, b] = ends.map(undone);
      return [R.where(R.less(b, a), b, a), R.where(R.less(b, a), a, b)];
    };
    return [on([predictionCol], undone), ...(intervalCols ? [on(intervalCols, inOrder)] : [])];
  }

  /** @internal */
  override extend(input: Plan): Plan {
    const { predictionCol, intervalCols = [] } = this.inverse;
    const ends = intervalCols.map((name) => this.sqlOf(quoted(name))).join(", ");
    const columns = [
      { name: predictionCol, sql: this.sqlOf() },
      ...intervalCols.map((name, at) => ({ name, sql: `${at === 0 ? "least" : "greatest"}(${ends})` })),
    ].map(({ name, sql }) => ({ name, value: parseExpressionText(sql) }));
    return { kind: "withColumns", input, columns };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this, this.given, { kindlingInverse: this.inverse });
  }
}

registerLoader(
  KIND,
  (reader) =>
    new LabelInverse(reader.facts(v.object({ kindlingInverse: Inverse })).kindlingInverse, reader.uid),
);
