// A stage's operations as steps of a DataFrame's plan: in SQL where they can be, and otherwise in JavaScript.
import type { Data } from "apache-arrow";
import { BOOLEAN, type SqlType } from "../../data/types.ts";
import { partSize, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { call, cast, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../../frame/handle.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { valueReader } from "../../frame/results/read-values.ts";
import { defineExpr } from "../../frame/rules.ts";
import { withoutNulls } from "../columns.ts";
import { computedType, typeLike, withComputedValue, withComputedVector } from "../feature/computed-vector.ts";
import { isSized, withOutlined } from "../outline.ts";
import { evaluator, type Explain } from "./evaluate.ts";
import { nodesOf, type RowExpr } from "./expr.ts";
import { requireColumns, resultsOf, type Operation } from "./operation.ts";
import { RowVector, type Cell } from "./row-vector.ts";
import { isSql, scalarWriter, SQL_TYPES, toSql } from "./to-sql.ts";

/** One column to add. */
interface Output {
  name: string;
  expr: RowExpr;
  inputs: readonly Field[];
  /** The value of each input, checked for nulls where it must have none. */
  args: readonly Expr[];
}

const inSql = defineExpr("rowExpr", (args, scope, expr: Handle<RowExpr>) =>
  toSql(targetOf(expr), args, scope),
);
const passes = defineExpr("rowCheck", (args, scope, fails: Handle<RowExpr>) => ({
  sql: `(${scalarWriter(args, scope)(targetOf(fails), "condition")} IS NOT TRUE)`,
  type: BOOLEAN,
  name: "",
}));
const filter = (input: Plan, condition: Expr): Plan => ({ kind: "filter", input, condition });

export function withOperations(
  input: Plan,
  fields: readonly Field[],
  operations: readonly Operation[],
  stage: string,
): Plan {
  const outputs = operations.flatMap((operation) => {
    const inputs = requireColumns(operation, fields, stage);
    const args = inputs.map(({ name, type }, at) =>
      operation.inputs[at].required || type.kind === "vector" ? withoutNulls(name, stage) : columnNamed(name),
    );
    return resultsOf(operation, inputs).flatMap((expr, at) => {
      const name = operation.outputs[at];
      return name && expr ? { name, expr, inputs, args } : [];
    });
  });
  // One step for all the columns keeps a wide stage's plan shallow.
  if (outputs.every(({ expr, inputs }) => isSql(expr, inputs))) return withSql(input, outputs);
  return outputs.reduce((plan, output) => {
    const { name, expr, inputs } = output;
    if (Number.isNaN(expr.size) || inputs.some(({ type }) => type.kind === "vector" && !isSized(type)))
      return withOutlined(plan, [{ name, type: SQL_TYPES[expr.kind] }]);
    return isSql(expr, inputs) ? withSql(plan, [output]) : withScript(plan, output, stage);
  }, input);
}

function withSql(input: Plan, outputs: readonly Output[]): Plan {
  const filtersAfter: Expr[] = [];
  let plan = input;
  const columns = outputs.map(({ name, expr, inputs, args }) => {
    for (const node of nodesOf([expr])) {
      if (node.op !== "check" || !node.drops) continue;
      const [value, fails] = node.args;
      // Testing the finished column saves computing it twice.
      if (node === expr && fails.op === "isNull" && fails.args[0] === value)
        filtersAfter.push(call("isnotnull", columnNamed(name)));
      else plan = filter(plan, passes(args, handleOf(fails)));
    }
    if (inputs.length > 1 || inputs[0].type.kind !== "vector")
      return { name, value: inSql(args, handleOf(expr)) };
    // The check for nulls gets a step of its own, or each feature would repeat it.
    plan = { kind: "withColumns", input: plan, columns: [{ name, value: args[0] }] };
    return { name, value: inSql([columnNamed(name)], handleOf(expr)) };
  });
  return filtersAfter.reduce(filter, { kind: "withColumns", input: plan, columns });
}

function withScript(input: Plan, { name: outputCol, expr, inputs, args }: Output, stage: string): Plan {
  const nodes = nodesOf([expr]);
  const types = inputs.map(({ type }, at) => {
    const kind = nodes.find((node) => node.op === "input" && node.at === at)?.kind;
    return kind === "number" || kind === "text" ? SQL_TYPES[kind] : type;
  });
  // Made on first use, since most plans are only analysed.
  let evaluate: ReturnType<typeof evaluator>;
  const explain: Explain = (check, value, feature) =>
    check.explain(value === null ? null : String(value), "some row", feature);
  const column = {
    stage,
    outputCol,
    args: args.map((arg, at) => (types[at] === inputs[at].type ? arg : cast(arg, types[at]))),
    dropsRows: nodes.some((node) => node.op === "check" && node.drops),
  };
  const reader = (columns: Data[]) => {
    evaluate ??= evaluator([expr], explain);
    const readers = columns.map((data, at) => cellReader(data, types[at]));
    const cells: Cell[] = [];
    return (row: number) => {
      for (let at = 0; at < readers.length; at++) cells[at] = readers[at](row);
      return evaluate(cells)?.[0];
    };
  };
  const { fields } = analyze(input);
  if (expr.kind !== "vector")
    return withComputedValue(input, fields, { ...column, type: SQL_TYPES[expr.kind], reader });
  return withComputedVector(input, fields, {
    ...column,
    type: vectorTypeOf(expr, inputs[0].type),
    writer(columns) {
      const read = reader(columns);
      return (row, out) => {
        const vector = read(row) as RowVector | undefined;
        if (!vector) return false;
        for (let at = 0; at < vector.count; at++) out.add(vector.indices[at], vector.values[at]);
      };
    },
  });
}

function cellReader(data: Data, type: SqlType): (row: number) => Cell {
  if (type.kind !== "vector") return valueReader(data, type) as (row: number) => Cell;
  const vector = new RowVector(0);
  const parts = type.parts.map((part, at) => {
    const { values, children } = data.children[at];
    const [places, numbers] = children;
    return { kind: part.kind, size: partSize(part), values, places, numbers };
  });
  return (row) => {
    vector.clear(0);
    for (const { kind, size, values, places, numbers } of parts) {
      if (kind === "number") vector.add(vector.size, values[row]);
      else if (kind === "sparse") {
        const offset = numbers.valueOffsets[row] - places.valueOffsets[row];
        for (let at = places.valueOffsets[row]; at < places.valueOffsets[row + 1]; at++)
          vector.add(vector.size + places.children[0].values[at], numbers.children[0].values[at + offset]);
      } else if (values[row] < size) vector.add(vector.size + values[row], 1);
      vector.size += size;
    }
    return vector;
  };
}

function vectorTypeOf({ size, names, parts, storage: chosen }: RowExpr, input: SqlType): VectorType {
  const storage = chosen ?? (input.kind === "vector" ? input.storage : "smaller");
  if (parts) return { kind: "vector", parts, storage };
  const isAlike = !names && input.kind === "vector" && vectorSize(input.parts) === size;
  return isAlike ? typeLike(input, storage) : computedType(names ?? size, storage);
}
