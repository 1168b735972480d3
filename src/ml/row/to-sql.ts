// Row expressions as DuckDB's SQL, for numbers, categories and small dense vectors. A false condition may be NULL.
import { countOf } from "../../core/errors.ts";
import { doubleLiteral, quoteText } from "../../data/sql-text.ts";
import { BOOLEAN, DOUBLE, STRING, type SqlType } from "../../data/types.ts";
import { featureNames, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { castTo } from "../../frame/expr/casts.ts";
import type { Scope, Typed } from "../../frame/expr/scope.ts";
import { packVector, partOf } from "../columns.ts";
import { UNSIZED_VECTOR } from "../outline.ts";
import { nodesOf, type Elementwise, type RowExpr } from "./expr.ts";

/** Up to this size, a vector with no sparse part is computed in SQL, a feature at a time. */
const MOST_SQL_FEATURES = 256;
/** Up to this many, comparing with each label beats a hash lookup. */
const FEW_LABELS = 12;

export const WORDS: SqlType = { kind: "array", element: STRING };
export const SQL_TYPES = { number: DOUBLE, text: STRING, words: WORDS, vector: UNSIZED_VECTOR };
/** Unlike a column of booleans, its NULL means false. */
const CONDITION: SqlType = { ...BOOLEAN };

type Write = (a: string, b: string, c: string) => string;

const ARITHMETIC: Partial<Record<Elementwise, Write>> = {
  add: (a, b) => `(${a} + ${b})`,
  subtract: (a, b) => `(${a} - ${b})`,
  multiply: (a, b) => `(${a} * ${b})`,
  negate: (a) => `(- ${a})`,
  abs: (a) => `abs(${a})`,
  trunc: (a) => `trunc(${a})`,
};
/** In DuckDB NaN is above every number and equals itself, so each names the argument that must not be NaN. */
const COMPARISONS: Partial<Record<Elementwise, [operator: string, larger: number]>> = {
  less: ["<", 1],
  lessOrEqual: ["<=", 1],
  greater: [">", 0],
  greaterOrEqual: [">=", 0],
  equal: ["=", 1],
};
const LOGIC: Partial<Record<Elementwise, Write>> = {
  and: (a, b) => `(${a} AND ${b})`,
  or: (a, b) => `(${a} OR ${b})`,
  not: (a) => `(${a} IS NOT TRUE)`,
};
const TESTS: Partial<Record<Elementwise, Write>> = {
  isNaN: (a) => `isnan(${a})`,
  isMissing: (a) => `(${a} IS NULL OR isnan(${a}))`,
};
const ELEMENTWISE = Object.keys({ ...ARITHMETIC, ...COMPARISONS, ...LOGIC, ...TESTS });
const OF_ANY = new Set([...ELEMENTWISE, "input", "constant", "isNull", "where"]);
const OF_SCALARS = new Set(["search", "indexOf", "pick", "check"]);

/** Whether `toSql` can write it. `inputs` are all those of its operation. */
export function isSql(expr: RowExpr, inputs: readonly Pick<Typed, "type">[]): boolean {
  const nodes = nodesOf(expr.op === "oneHot" ? expr.args : [expr]);
  if (nodes.every(({ kind }) => kind !== "vector"))
    return nodes.every(
      (node) => OF_ANY.has(node.op) || OF_SCALARS.has(node.op) || (node.op === "script" && node.sql),
    );
  const [{ type }] = inputs;
  if (inputs.length > 1 || type.kind !== "vector" || !nodes.every(({ op }) => OF_ANY.has(op))) return false;
  const size = vectorSize(type.parts);
  return size > 0 && size <= MOST_SQL_FEATURES && type.parts.every(({ kind }) => kind !== "sparse");
}

/** A check that drops rows is left to the caller, which must filter by its condition. */
export function toSql(expr: RowExpr, inputs: readonly Typed[], scope: Scope): Typed {
  if (expr.kind !== "vector") {
    const write = scalarWriter(inputs, scope);
    const { levels, kind, nullable } = expr;
    return { sql: write(expr, kind), type: SQL_TYPES[kind], name: inputs[0].name, levels, nullable };
  }
  if (expr.op === "oneHot") {
    const names = expr.names ?? Array.from({ length: expr.size }, (_, at) => String(at));
    const place = scalarWriter(inputs, scope)(expr.args[0]);
    return packVector([{ kind: "oneHot", names }], [`(${place})::INTEGER`], "sparse");
  }
  const [vector] = inputs;
  const { parts, storage } = vector.type as VectorType;
  const values = parts.flatMap((part, at) =>
    part.kind === "oneHot"
      ? part.names.map((_, level) => `(${partOf(vector, at)} = ${level})::DOUBLE`)
      : partOf(vector, at),
  );
  return packVector(
    expr.parts ?? (expr.names ?? featureNames(parts)).map((name) => ({ kind: "number", name })),
    // Adding 0 turns -0 into the 0 that a sparse vector would have.
    values.map((sql, at) => `${scalarWriter([{ sql, type: DOUBLE, name: "" }], scope, at)(expr)} + 0`),
    expr.storage ?? storage,
  );
}

/** Gives an expression's SQL as a number, text or condition. Of a constant vector, it takes the value at `feature`. */
export function scalarWriter(inputs: readonly Typed[], scope: Scope, feature = 0) {
  const known = new Map<RowExpr, Typed>();
  const typed = (expr: RowExpr): Typed => {
    if (!known.has(expr))
      known.set(expr, expr.op === "input" ? inputs[expr.at] : { ...build(expr), name: "" });
    return known.get(expr)!;
  };
  const write = (expr: RowExpr, kind: RowExpr["kind"] | "condition" = "number"): string => {
    const value = typed(expr);
    if (kind === "number" && value.type === CONDITION) return `coalesce(${value.sql}::DOUBLE, 0)`;
    return kind === "words" ? value.sql : castTo(value, kind === "condition" ? BOOLEAN : SQL_TYPES[kind]).sql;
  };
  const constantOf = (expr: RowExpr) =>
    expr.op !== "constant" ? NaN : typeof expr.value === "number" ? expr.value : expr.value[feature];
  const number = (sql: string) => ({ sql, type: DOUBLE });
  const condition = (sql: string) => ({ sql, type: CONDITION });

  function build(expr: RowExpr): Pick<Typed, "sql" | "type"> {
    const [a, b, c] = expr.args;
    switch (expr.op) {
      case "constant":
        return number(doubleLiteral(constantOf(expr)));
      case "isNull":
        return condition(`(${write(a, a.kind)} IS NULL)`);
      case "where":
        return number(`(CASE WHEN ${write(a, "condition")} THEN ${write(b)} ELSE ${write(c)} END)`);
      case "search": {
        const value = write(a);
        const found = binarySearch(value, expr.edges, 0, expr.edges.length);
        return number(
          `(CASE WHEN isnan(${value}) THEN ${value} WHEN ${value} IS NOT NULL THEN (${found})::DOUBLE END)`,
        );
      }
      case "indexOf": {
        const index = indexOf(write(a, "text"), expr.labels);
        return number(
          expr.otherwise === null ? index : `coalesce(${index}, ${doubleLiteral(expr.otherwise)})`,
        );
      }
      case "pick": {
        const [place, isText] = [write(a), expr.kind === "text"];
        const items = expr.values.map((value) =>
          isText ? quoteText(String(value)) : doubleLiteral(Number(value)),
        );
        const list = `[${items.join(", ")}]::${isText ? "VARCHAR" : "DOUBLE"}[]`;
        const sql = `(${list})[CASE WHEN ${place} >= 0 AND ${place} < ${items.length} THEN trunc(${place})::INTEGER + 1 END]`;
        return { sql, type: SQL_TYPES[expr.kind] };
      }
      case "script":
        return {
          sql: `(${expr.sql!(...expr.args.map((arg) => write(arg, arg.kind)))})`,
          type: SQL_TYPES[expr.kind],
        };
      case "check": {
        if (expr.drops) return typed(a);
        const guard: Parameters<Scope["failure"]>[0] = {
          failsWhen: write(b, "condition"),
          example: c.kind === "text" ? write(c, "text") : typed(c).sql,
          explain: (rows, example) => expr.explain(example, countOf(rows, "row"), 0),
        };
        const { sql, type } = typed(a);
        // The first two forms spare the engine a second pass over each row.
        if (b.op === "isNull" && b.args[0] === a)
          return { sql: `coalesce(${sql}, ${scope.failure(guard)})`, type };
        if (b.op !== "not") return { sql: `(${scope.guarded(sql, guard)})`, type };
        return {
          sql: `(CASE WHEN ${write(b.args[0], "condition")} THEN ${sql} ELSE ${scope.failure(guard)} END)`,
          type,
        };
      }
    }
    const op = expr.op as Elementwise;
    const values = expr.args.map((arg) =>
      write(arg, op in LOGIC ? "condition" : "number"),
    ) as Parameters<Write>;
    if (op in ARITHMETIC) return number(ARITHMETIC[op]!(...values));
    if (!(op in COMPARISONS)) return condition((LOGIC[op] ?? TESTS[op])!(...values));
    const [operator, larger] = COMPARISONS[op]!;
    const unlessNaN = Number.isNaN(constantOf(expr.args[larger])) ? ` AND NOT isnan(${values[larger]})` : "";
    return condition(`(${values[0]} ${operator} ${values[1]}${unlessNaN})`);
  }
  return write;
}

/** How many edges the value has reached, which is known to be from `low` to `high`. */
function binarySearch(value: string, edges: readonly number[], low: number, high: number): string {
  if (low === high) return String(low);
  const middle = (low + high) >> 1;
  return `CASE WHEN ${value} < ${doubleLiteral(edges[middle])} THEN ${binarySearch(value, edges, low, middle)} ELSE ${binarySearch(value, edges, middle + 1, high)} END`;
}

/** The text's place among the labels, or null. */
function indexOf(text: string, labels: readonly string[]): string {
  if (labels.length === 0) return "NULL::DOUBLE";
  const quoted = labels.map(quoteText);
  if (labels.length > FEW_LABELS && !labels.some((label) => label.includes("\0")))
    return `enum_code(TRY_CAST(${text} AS ENUM(${quoted.join(", ")})))::DOUBLE`;
  return `(list_position([${quoted.join(", ")}], ${text}) - 1)::DOUBLE`;
}
