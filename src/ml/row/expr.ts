// The vocabulary in which a stage says what it computes from one row. `evaluate.ts` runs it, `to-sql.ts` writes it for
// DuckDB, and `export/onnx/row-exprs.ts` writes it as ONNX.
import type { LinearModel } from "../../compute/linear/margins.ts";
import type { TreeSum } from "../../compute/trees/packed.ts";
import { featureNames, type VectorPart, type VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { productCount } from "./polynomial.ts";
import type { Cell } from "./row-vector.ts";

type Arithmetic = "add" | "subtract" | "multiply" | "divide" | "power";
type NumberFunction = "negate" | "abs" | "trunc" | "exp" | "log" | "normalCdf";
type Comparison = "less" | "lessOrEqual" | "greater" | "greaterOrEqual" | "equal";
type Logic = "and" | "or" | "not" | "isNull" | "isNaN" | "isMissing" | "where";
export type Elementwise = Arithmetic | NumberFunction | Comparison | Logic;

interface Shape {
  kind: "number" | "text" | "words" | "vector";
  /** 1, or a vector's size. NaN where only the row can tell. */
  size: number;
}

/** How a DataFrame labels a result. A vector as long as its input takes the input's names and storage by default. */
export interface Labels {
  /** What each value of an index stands for. */
  levels?: readonly string[];
  names?: readonly string[];
  /** In place of `names`, where features have levels. */
  parts?: readonly VectorPart[];
  storage?: VectorType["storage"];
  /** False where Spark says that the column holds no null. */
  nullable?: boolean;
}

export interface Check {
  /** Drops the row in place of failing. */
  drops?: boolean;
  /** `rows` is as in "3 rows". `feature` is the failing place of a vector. */
  explain(example: string | null, rows: string, feature: number): string;
  /** The message in an app, if it differs. */
  explainRow?(value: Cell, stage: string): string;
}

type Node =
  | ({ op: "input"; at: number } & Pick<Field, "name" | "type">)
  | { op: "constant"; value: number | readonly number[] | Float64Array }
  | { op: Elementwise }
  | { op: "sum" | "max" | "argMax" | "concat" | "outer" | "oneHot" }
  | { op: "element"; index: number }
  | { op: "gather"; indices: readonly number[] }
  | { op: "affine"; weights: Float64Array; biases: Float64Array }
  | { op: "search"; edges: readonly number[] }
  | { op: "indexOf"; labels: readonly string[]; otherwise: number | null }
  | { op: "pick"; values: readonly (string | number | boolean)[] }
  | { op: "recode"; codes: ReadonlyMap<number, ReadonlyMap<number, number>> }
  | { op: "respell"; spellings: readonly string[] }
  | { op: "normalize"; p: number }
  | { op: "polynomial"; degree: number }
  | { op: "trees"; sum: TreeSum }
  | { op: "script"; run(...values: never[]): Cell; sql?(...args: string[]): string }
  | ({ op: "check" } & Check);

/** A value that is computed from a row. A condition is the number 1 or 0. */
export type RowExpr = Node & Shape & Labels & { args: readonly RowExpr[] };
export type ExprOf<Op extends RowExpr["op"]> = RowExpr & { op: Op };
export type Input = ExprOf<"input">;
type Operand = RowExpr | number | readonly number[] | Float64Array;

const NUMBER: Shape = { kind: "number", size: 1 };
export const TEXT: Shape = { kind: "text", size: 1 };
export const WORDS: Shape = { kind: "words", size: 1 };
export const vectorOf = (size: number): Shape => ({ kind: "vector", size });

function exprOf(operand: Operand): RowExpr {
  if (typeof operand === "number") return { op: "constant", value: operand, args: [], ...NUMBER };
  return "op" in operand
    ? operand
    : { op: "constant", value: operand, args: [], ...vectorOf(operand.length) };
}

function make(node: Node, { kind, size }: Shape, ...args: Operand[]): RowExpr {
  return { ...node, kind, size, args: args.map(exprOf) };
}

function elementwise<Args extends Operand[]>(op: Elementwise): (...args: Args) => RowExpr {
  return (...args) => make({ op }, args.map(exprOf).find(({ kind }) => kind === "vector") ?? NUMBER, ...args);
}
const [unary, binary] = [elementwise<[Operand]>, elementwise<[Operand, Operand]>];

// These work on numbers, and on vectors value by value. A number stands for itself at every place of a vector.
// Arithmetic on a null gives null. A comparison with a null or NaN is false.
export const add = binary("add");
export const subtract = binary("subtract");
export const multiply = binary("multiply");
export const divide = binary("divide");
export const power = binary("power");
export const negate = unary("negate");
export const abs = unary("abs");
export const trunc = unary("trunc");
export const exp = unary("exp");
export const log = unary("log");
export const normalCdf = unary("normalCdf");
export const less = binary("less");
export const lessOrEqual = binary("lessOrEqual");
export const greater = binary("greater");
export const greaterOrEqual = binary("greaterOrEqual");
export const equal = binary("equal");
export const and = binary("and");
export const or = binary("or");
export const not = unary("not");
export const isNull = unary("isNull");
export const isNaN = unary("isNaN");
/** Null or NaN. */
export const isMissing = unary("isMissing");
export const where = elementwise<[condition: RowExpr, then: Operand, otherwise: Operand]>("where");

/** Whether it is 0 or more, and below `count`. */
export const isIndex = (value: RowExpr, count: number) => and(greaterOrEqual(value, 0), less(value, count));
export const clamp = (value: RowExpr, low: number, high: number) =>
  where(less(value, low), low, where(greater(value, high), high, value));
export const sigmoid = (value: RowExpr) => divide(1, add(1, exp(negate(value))));

export const sum = (vector: RowExpr) => make({ op: "sum" }, NUMBER, vector);
export const max = (vector: RowExpr) => make({ op: "max" }, NUMBER, vector);
/** The first place of the largest value. */
export const argMax = (vector: RowExpr) => make({ op: "argMax" }, NUMBER, vector);
export const element = (vector: RowExpr, index: number) => make({ op: "element", index }, NUMBER, vector);

/** The names of an input vector's features. Empty where they are not known. */
export function namesOf(vector: RowExpr): string[] {
  return vector.op === "input" && vector.type.kind === "vector" ? featureNames(vector.type.parts) : [];
}

/** The values at these places, with their names. */
export function gather(vector: RowExpr, indices: readonly number[]): RowExpr {
  const known = namesOf(vector);
  const names = indices.map((index) => known[index] ?? String(index));
  return { ...make({ op: "gather", indices }, vectorOf(indices.length), vector), names };
}

/** Numbers and vectors, end to end. A null becomes NaN. */
export function concat(parts: readonly RowExpr[]): RowExpr {
  return { op: "concat", args: parts, ...vectorOf(parts.reduce((size, part) => size + part.size, 0)) };
}

/** Every product of a value of `a` and a value of `b`. Those of `b` change fastest. */
export const outer = (a: RowExpr, b: RowExpr) => make({ op: "outer" }, vectorOf(a.size * b.size), a, b);

/** A 1 at `place`, which must be a whole number, 0 or more. A place past the end gives all zeros. */
export const oneHot = (place: RowExpr, size: number) => make({ op: "oneHot" }, vectorOf(size), place);

/** vector · weights + biases. `weights` has a row for each feature, and a column for each bias. */
export const affine = (vector: RowExpr, weights: Float64Array, biases: Float64Array) =>
  make({ op: "affine", weights, biases }, vectorOf(biases.length), vector);

/** A vector with each model's margin. */
export function margins(vector: RowExpr, models: readonly LinearModel[]): RowExpr {
  const count = models.length;
  const weights = new Float64Array(models[0].coefficients.length * count).map(
    (_, at) => models[at % count].coefficients[Math.floor(at / count)],
  );
  return affine(
    vector,
    weights,
    Float64Array.from(models, ({ intercept }) => intercept),
  );
}

/** How many of the rising `edges` the number has reached. A null or NaN stays as it is. */
export const search = (value: RowExpr, edges: readonly number[]) =>
  make({ op: "search", edges }, NUMBER, value);

/** A category's place among `labels`. */
export const indexOf = (category: RowExpr, labels: readonly string[], otherwise: number | null) =>
  make({ op: "indexOf", labels, otherwise }, NUMBER, category);

/** The value at a place, or null where there is none. */
export const pick = (place: RowExpr, values: ExprOf<"pick">["values"]) =>
  make({ op: "pick", values }, values.every((value) => typeof value === "string") ? TEXT : NUMBER, place);

/** Replaces the value of each feature in `codes` with its code. A value without one gets the number of codes. */
export const recode = (vector: RowExpr, codes: ExprOf<"recode">["codes"]) =>
  make({ op: "recode", codes }, vector, vector);

/** Gives a category the one of `spellings` that it matches. Other text stays. */
export const respell = (category: RowExpr, spellings: readonly string[]) =>
  make({ op: "respell", spellings }, TEXT, category);

/** The vector over its p-norm. A vector of zeros stays as it is. */
export const normalize = (vector: RowExpr, p: number) => make({ op: "normalize", p }, vector, vector);

/** Every product of the features up to a degree, in Spark's order. */
export const polynomial = (vector: RowExpr, degree: number) =>
  make({ op: "polynomial", degree }, vectorOf(productCount(vector.size, degree) - 1), vector);

export const trees = (vector: RowExpr, sum: TreeSum) =>
  make({ op: "trees", sum }, vectorOf(sum.baseline.length), vector);

/**
 * A JavaScript function of the arguments' values, for what nothing above can say. ONNX cannot hold it. The engine uses
 * `sql` in its place, if that is given.
 */
export function script(
  args: readonly RowExpr[],
  run: ExprOf<"script">["run"],
  shape = NUMBER,
  sql?: ExprOf<"script">["sql"],
): RowExpr {
  return { op: "script", run, sql, args, ...shape };
}

/**
 * `value`, in a row that passes the check. A row fails where `fails` holds, at any place if it is a vector, and the
 * message shows `shown`. Every check applies to every row, also inside a branch of `where`.
 */
export function check(value: RowExpr, fails: RowExpr, shown: RowExpr, rule: Check): RowExpr {
  return make({ op: "check", ...rule }, value, value, fails, shown);
}

/** The expressions and all that they are made of, each once and after its arguments. */
export function nodesOf(exprs: readonly RowExpr[]): RowExpr[] {
  const seen = new Set<RowExpr>();
  const visit = (expr: RowExpr): void => {
    if (seen.has(expr)) return;
    expr.args.forEach(visit);
    seen.add(expr);
  };
  exprs.forEach(visit);
  return [...seen];
}
