// Row expressions as ONNX operators. Every number is a double, and a null is NaN.
import { nodesOf, type ExprOf, type RowExpr } from "../../ml/row/expr.ts";
import { eachProduct } from "../../ml/row/polynomial.ts";
import type { ExprWork } from "../scoring/operations.ts";
import { asLevels, byLabel } from "./categories.ts";
import { ELEMENT, NULL_TEXT, number, text, vector, type Column, type Graph, type Operand } from "./graph.ts";
import { treeSums } from "./trees.ts";

const ARITHMETIC = {
  add: "Add",
  subtract: "Sub",
  multiply: "Mul",
  divide: "Div",
  power: "Pow",
  negate: "Neg",
  abs: "Abs",
  exp: "Exp",
  log: "Log",
};
const COMPARISONS = {
  less: "Less",
  lessOrEqual: "LessOrEqual",
  greater: "Greater",
  greaterOrEqual: "GreaterOrEqual",
  equal: "Equal",
};
const LOGIC = { and: "And", or: "Or", not: "Not" };
const TESTS = ["isNull", "isMissing", "isNaN"];

const isCondition = ({ op }: RowExpr) => op in COMPARISONS || op in LOGIC || TESTS.includes(op);
const range = (length: number) => [...Array(length).keys()];

/**
 * The column of each result. ONNX has one value for null and NaN, which in an input counts as a null unless
 * `meansNaN` says otherwise.
 */
export function exprs(
  graph: Graph,
  inputs: readonly Column[],
  work: ExprWork,
  meansNaN: () => boolean,
): Column[] {
  const writer = new Writer(graph, inputs, meansNaN);
  // Testing the inputs for nulls together takes far fewer operators than testing each.
  const required = inputs.filter(
    ({ isVector, isText }, at) => work.operation.inputs[at].required && !isVector && !isText,
  );
  for (const { op, args } of nodesOf(work.results)) {
    const fails = args[1];
    if (op !== "check" || writer.isNever(fails)) continue;
    if (fails.op === "isMissing" && fails.args[0].kind === "number")
      required.push(writer.column(fails.args[0]));
    else graph.refuse(fails.kind === "vector" ? graph.any(writer.condition(fails)) : writer.condition(fails));
  }
  if (required.length > 0) {
    const isMissing = graph.op("IsNaN", [graph.concat(required.map(({ name }) => name))]);
    graph.refuse(required.length > 1 ? graph.any(isMissing) : isMissing);
  }
  return work.results.map((result) => writer.column(result));
}

class Writer {
  private readonly columns = new Map<RowExpr, Column>();

  constructor(
    private readonly graph: Graph,
    private readonly inputs: readonly Column[],
    private readonly meansNaN: () => boolean,
  ) {}

  column(expr: RowExpr): Column {
    if (expr.op === "input") return this.inputs[expr.at];
    if (expr.op === "check") return this.column(expr.args[0]);
    if (!this.columns.has(expr)) this.columns.set(expr, this.build(expr));
    return this.columns.get(expr)!;
  }

  isNever({ op, args: [given] }: RowExpr): boolean {
    return op === "isNaN" && given.op === "input" && given.kind !== "vector" && !this.meansNaN();
  }

  /** A tensor of booleans. The graph remembers these operators, so asking twice adds none. */
  condition(expr: RowExpr): string {
    const { graph } = this;
    const { op, args } = expr;
    if (op in LOGIC)
      return graph.op(
        LOGIC[op as keyof typeof LOGIC],
        args.map((arg) => this.condition(arg)),
      );
    if (op in COMPARISONS) return graph.op(COMPARISONS[op as keyof typeof COMPARISONS], this.operands(args));
    if (!TESTS.includes(op)) return graph.not(graph.op("Equal", [this.column(expr).name, 0]));
    const given = this.column(args[0]);
    if (given.isText) return graph.op("Equal", [graph.lookUp(given, [NULL_TEXT, ""], [1, 1], 0), 1]);
    const isFalse = this.isNever(expr) || (op === "isNull" && given.isVector);
    return isFalse ? graph.op("Less", [given.name, -Infinity]) : graph.op("IsNaN", [given.name]);
  }

  /** Constants need no row of their own while another operand has rows. */
  private operands(args: readonly RowExpr[], hasRows = args.some(({ op }) => op !== "constant")): Operand[] {
    return args.map((arg) => (arg.op === "constant" && hasRows ? this.constant(arg) : this.column(arg).name));
  }

  private constant({ value }: ExprOf<"constant">): Operand {
    return typeof value === "number" ? value : this.graph.doubles(value);
  }

  private build(expr: Exclude<RowExpr, { op: "input" | "check" }>): Column {
    if (expr.op === "respell") return asLevels(this.graph, this.column(expr.args[0]), expr.spellings);
    const name = isCondition(expr) ? this.graph.number(this.condition(expr)) : this.tensor(expr);
    return expr.kind === "vector"
      ? vector(name, expr.size)
      : expr.kind === "text"
        ? text(name)
        : number(name);
  }

  private tensor(expr: Exclude<RowExpr, { op: "input" | "check" | "respell" }>): string {
    const { graph } = this;
    const { op, args, size } = expr;
    if (expr.op === "constant") return graph.op("Add", [graph.filled(0), this.constant(expr)]);
    if (op in ARITHMETIC) return graph.op(ARITHMETIC[op as keyof typeof ARITHMETIC], this.operands(args));
    if (op === "concat")
      return graph.concat(args.filter((arg) => arg.size > 0).map((arg) => this.column(arg).name));
    if (op === "where") {
      if (this.isNever(args[0]) && args[2].size === size) return this.column(args[2]).name;
      const [then, otherwise] = this.operands(args.slice(1), true);
      return graph.where(this.condition(args[0]), then, otherwise);
    }
    const given = this.column(args[0]);
    const { name } = given;
    switch (expr.op) {
      case "trunc":
        return graph.truncated(name);
      case "normalCdf": {
        // onnxruntime has Erf for floats alone.
        const scaled = graph.op("Cast", [graph.op("Mul", [name, Math.SQRT1_2])], { to: ELEMENT.float });
        return graph.op("Mul", [graph.op("Add", [graph.number(graph.op("Erf", [scaled])), 1]), 0.5]);
      }
      case "sum":
        return graph.sum(name);
      case "max":
        return graph.largest(name);
      case "argMax":
        return graph.number(graph.op("ArgMax", [name], { axis: 1 }));
      case "element":
        return given.size === 1 ? name : graph.columns(name, [expr.index]);
      case "gather":
        return graph.columns(name, expr.indices);
      case "outer": {
        const { name: other, size: width } = this.column(args[1]);
        const firsts = range(size).map((at) => Math.floor(at / width));
        const seconds = range(size).map((at) => at % width);
        return graph.op("Mul", [graph.columns(name, firsts), graph.columns(other, seconds)]);
      }
      case "oneHot":
        return graph.oneHot(name, size);
      case "affine": {
        const product = graph.op("MatMul", [name, graph.doubles(expr.weights, [given.size, size])]);
        return graph.op("Add", [product, graph.doubles(expr.biases)]);
      }
      case "search": {
        const reached = graph.number(graph.op("GreaterOrEqual", [name, graph.doubles(expr.edges)]));
        return graph.where(graph.op("IsNaN", [name]), NaN, graph.sum(reached));
      }
      case "indexOf":
        return byLabel(graph, given, expr.labels, range(expr.labels.length), expr.otherwise ?? NaN);
      case "pick":
        return expr.kind === "text"
          ? graph.text(name, expr.values as string[])
          : graph.pick(name, expr.values.map(Number));
      case "recode":
        return recoded(graph, given, expr);
      case "normalize": {
        const [sizes, { p }] = [graph.op("Abs", [name]), expr];
        const norm =
          p === Infinity
            ? graph.largest(sizes)
            : graph.op("Pow", [graph.sum(graph.op("Pow", [sizes, p])), 1 / p]);
        return graph.op("Div", [name, graph.where(graph.op("Equal", [norm, 0]), 1, norm)]);
      }
      case "polynomial":
        return products(graph, given, expr);
      case "trees":
        return treeSums(graph, name, expr.sum);
    }
    throw new Error(`ONNX has no operator for ${op}.`);
  }
}

function recoded(graph: Graph, { name, size }: Column, { codes }: ExprOf<"recode">): string {
  const added = [...codes].map(([feature, own]) => {
    const value = graph.columns(name, [feature]);
    const found = graph.lookUp(number(value), [...own.keys()], [...own.values()], own.size);
    return graph.where(graph.op("IsNaN", [value]), own.get(NaN) ?? own.size, found);
  });
  const places = new Map([...codes.keys()].map((feature, at) => [feature, size + at]));
  return graph.columns(
    graph.concat([name, ...added]),
    range(size).map((at) => places.get(at) ?? at),
  );
}

/** Each product has `degree` factors, of which the spare ones are a column of ones. */
function products(graph: Graph, { name, size }: Column, { degree }: ExprOf<"polynomial">): string {
  const all: number[][] = [];
  const times = (factors: number[], at: number, power: number) => [
    ...factors,
    ...Array<number>(power).fill(at),
  ];
  eachProduct(range(size), degree, [], times, (index, factors) => (all[index] = factors));
  const withOnes = graph.concat([name, graph.filled(1)]);
  return range(degree)
    .map((at) =>
      graph.columns(
        withOnes,
        all.map((factors) => factors[at] ?? size),
      ),
    )
    .reduce((a, b) => graph.op("Mul", [a, b]));
}
