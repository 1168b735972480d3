// Spark SQL's functions of numbers, conditions and dates as ONNX operators. Every value is a double.
import { INTEGER_BITS, isFloating, isInteger, isTime, type SqlType } from "../../data/types.ts";
import { Unsupported, type Term } from "../scoring/terms.ts";
import { DAY, scaleOf } from "../scoring/values.ts";
import { addMonths, calendarOf } from "./calendar.ts";
import { ELEMENT, type Graph, type Operand } from "./graph.ts";

const DATE_PARTS: Record<string, keyof ReturnType<typeof calendarOf>> = {
  year: "year",
  quarter: "quarter",
  month: "month",
  day: "day",
  dayofyear: "dayOfYear",
  weekofyear: "weekOfYear",
  dayofweek: "dayOfWeek",
  weekday: "weekday",
  hour: "hour",
  minute: "minute",
  second: "second",
};
const OPERATORS: Record<string, string> = {
  "+": "Add",
  "-": "Sub",
  "*": "Mul",
  add_seconds: "Add",
  pow: "Pow",
  negate: "Neg",
  abs: "Abs",
  sign: "Sign",
  exp: "Exp",
  sqrt: "Sqrt",
  sin: "Sin",
  floor: "Floor",
};
const COMPARISONS: Record<string, string> = {
  "=": "Equal",
  "<": "Less",
  "<=": "LessOrEqual",
  ">": "Greater",
  ">=": "GreaterOrEqual",
};
const LOGARITHMS: Record<string, number> = { ln: 1, log1p: 1, log2: Math.LN2, log10: Math.LN10 };

/** Spark rounds the shortest digits. The double nearest to a half is the one whose digits end in that 5. */
function rounded(graph: Graph, value: string, places: number): string {
  const op = (type: string, ...operands: Operand[]) => graph.op(type, operands);
  const [up, down] = places < 0 ? ["Div", "Mul"] : ["Mul", "Div"];
  const [factor, size] = [10 ** Math.abs(places), op("Abs", value)];
  const whole = op("Floor", op(up, size, factor));
  const goesUp = graph.number(op("GreaterOrEqual", size, op(down, op("Add", whole, 0.5), factor)));
  const result = op("Mul", op("Sign", value), op(down, op("Add", whole, goesUp), factor));
  return graph.where(op("Less", whole, 1e15), result, value);
}

/** A result in its type: a whole number wraps around, and a decimal that is too long is null. */
function fitted(graph: Graph, value: string, type: SqlType): string {
  if (type.kind === "float") return graph.number(graph.op("Cast", [value], { to: ELEMENT.float }));
  if (type.kind === "decimal") {
    const own = rounded(graph, value, type.scale);
    return graph.where(
      graph.op("Less", [graph.op("Abs", [own]), 10 ** (type.precision - type.scale)]),
      own,
      NaN,
    );
  }
  if (!isInteger(type) || type.kind === "bigint") return value;
  const span = 2 ** INTEGER_BITS[type.kind];
  const laps = graph.op("Floor", [graph.op("Add", [graph.op("Div", [value, span]), 0.5])]);
  return graph.op("Sub", [value, graph.op("Mul", [laps, span])]);
}

export function castNumber(
  graph: Graph,
  value: string,
  from: SqlType,
  to: SqlType,
  strict?: boolean,
): string {
  if (to.kind === "date") return graph.op("Mul", [calendarOf(graph, value).days(), DAY]);
  if (from.kind === "date" && !isTime(to)) return graph.filled(NaN);
  if (to.kind === "boolean")
    return graph.where(graph.op("IsNaN", [value]), NaN, graph.op("Abs", [graph.op("Sign", [value])]));
  if (!isInteger(to)) return fitted(graph, value, to);
  const limit = 2 ** (INTEGER_BITS[to.kind] - 1);
  if (strict || from.kind === "timestamp") {
    const own = from.kind === "timestamp" ? graph.op("Floor", [value]) : graph.truncated(value);
    return graph.where(graph.within(own, -limit, limit, "Less"), own, NaN);
  }
  // Java clamps a double to the range of an int or long.
  const end = Math.max(limit, 2 ** 31);
  return fitted(graph, graph.truncated(isFloating(from) ? graph.clamp(value, -end, end - 1) : value), to);
}

function compute(graph: Graph, { name, args }: Term & { kind: "call" }, values: readonly string[]): string {
  const op = (type: string, ...operands: Operand[]) => graph.op(type, operands);
  const [a, b] = values;
  const any = (flag: (value: string) => string) => values.map(flag).reduce((x, y) => op("Or", x, y));
  const unlessNull = (value: Operand) =>
    graph.where(
      any((one) => op("IsNaN", one)),
      NaN,
      value,
    );
  const divisor = (value: string) => graph.where(op("Equal", value, 0), NaN, value);
  if (name in OPERATORS) return unlessNull(op(OPERATORS[name], ...values));
  if (name in COMPARISONS) return unlessNull(graph.number(op(COMPARISONS[name], a, b)));
  if (name in DATE_PARTS) return calendarOf(graph, a)[DATE_PARTS[name]]();
  if (name in LOGARITHMS) {
    const value = name === "log1p" ? op("Add", a, 1) : a;
    const result = op("Div", op("Log", graph.where(op("Greater", value, 0), value, NaN)), LOGARITHMS[name]);
    if (LOGARITHMS[name] === 1) return result;
    // log10(1000) must be 3 and not just below, or its floor would be 2.
    const whole = op("Floor", op("Add", result, 0.5));
    return graph.where(op("Equal", op("Pow", name === "log2" ? 2 : 10, whole), a), whole, result);
  }
  const cos = () => op("Sin", op("Add", a, Math.PI / 2));
  switch (name) {
    case "/":
      return op("Div", a, divisor(b));
    case "div":
    case "%": {
      // On scaled whole numbers, since 0.3 is no multiple of 0.1 among doubles.
      const factor = 10 ** Math.max(...args.map(({ type }) => scaleOf(type)));
      const [x, y] = values.map((value) =>
        factor > 1 ? rounded(graph, op("Mul", value, factor), 0) : value,
      );
      if (name === "div") return graph.truncated(op("Div", x, divisor(y)));
      return op("Div", graph.op("Mod", [x, divisor(y)], { fmod: 1 }), factor);
    }
    case "not":
      return op("Sub", 1, a);
    case "and":
    case "or": {
      const decisive = Number(name === "or");
      return graph.where(
        any((one) => op("Equal", one, decisive)),
        decisive,
        unlessNull(1 - decisive),
      );
    }
    case "cos":
      return cos();
    case "tan":
      return op("Div", op("Sin", a), cos());
    case "expm1":
      return op("Sub", op("Exp", a), 1);
    case "ceil":
      return op("Neg", op("Floor", op("Neg", a)));
    case "round":
      return rounded(graph, a, Number((args[1] as Term & { kind: "value" }).value));
    case "greatest":
    case "least":
      return values.reduce((x, y) =>
        graph.where(op("Or", op("IsNaN", x), op(name === "least" ? "Less" : "Greater", y, x)), y, x),
      );
    case "datediff":
      return op("Div", op("Sub", a, b), DAY);
    case "add_months":
      return addMonths(graph, a, b);
  }
  throw new Unsupported(`its function ${name}()`);
}

/** `values` are the tensors of the call's arguments. */
export function ofNumbers(graph: Graph, call: Term & { kind: "call" }, values: readonly string[]): string {
  const result = compute(graph, call, values);
  return call.name in DATE_PARTS ? result : fitted(graph, result, call.type);
}
