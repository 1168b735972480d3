// Builds terms, and works out what each was in the run, by JavaScript's rules.
import { isRecord } from "../../frame/io/infer-type.ts";
import type { Term } from "../../frame/journal.ts";

/** Numbers, for the compiler's sake: they take whatever the cell gave them. */
const OPERATORS: Record<string, ((a: number, b: number, c: number) => unknown) | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "===": (a, b) => a === b,
  "!==": (a, b) => a !== b,
  "&&": (a, b) => a && b,
  "||": (a, b) => a || b,
  "??": (a, b) => a ?? b,
  "?": (a, b, c) => (a ? b : c),
  "!": (a) => !a,
  negate: (a) => -a,
  get: (a, b) => Object(a)[b],
  Number,
  String,
  parseFloat: (a) => parseFloat(String(a)),
  "Object.values": Object.values,
};

/** Those that change nothing. */
const METHODS = /^\.(toFixed|toUpperCase|toLowerCase|trim|slice|at|join|includes|toArray)$/;

export const constant = (value: unknown): Term => ({
  operator: "constant",
  operands: [],
  value,
  isData: false,
});
export const unknown = (isData: boolean): Term => ({
  operator: "unknown",
  operands: [],
  value: undefined,
  isData,
});

/** Whether all of it is known, down to results and constants. */
export const isComplete = ({ operator, operands }: Term): boolean =>
  operator !== "unknown" && operands.every(isComplete);

/** A part of a model has no value here, since the journal keeps no model. */
const hasValue = ({ operator, operands, value }: Term): boolean =>
  value !== undefined && (!/^(list|record)$/.test(operator) || operands.every(hasValue));

export function term(operator: string, operands: Term[], value: unknown): Term {
  return { operator, operands, value, isData: operands.some(({ isData }) => isData) };
}

export function listOf(items: Term[]): Term {
  const isSized = items.every(({ operator, value }) => operator !== "..." || Array.isArray(value));
  return term("list", items, isSized ? valuesOf(items) : undefined);
}

const valuesOf = (items: Term[]) =>
  items.flatMap(({ operator, value }) => (operator === "..." ? value : [value]));

/** An operator, a function such as `Math.floor` or a method such as `.trim`. Undefined if it cannot be followed. */
export function applied(operator: string, operands: Term[]): Term | undefined {
  const [first, key] = operands;
  if (
    operator === "get" &&
    !key.isData &&
    hasValue(key) &&
    first.operands.every((own) => own.operator !== "...")
  ) {
    const at =
      first.operator === "record" ? Object.keys(first.value as object).indexOf(String(key.value)) : key.value;
    if (/^(list|record)$/.test(first.operator) && typeof at === "number") return first.operands[at];
  }
  if (!operands.every(isComplete)) return undefined;
  if (!operands.every(hasValue)) return term(operator, operands, undefined);
  const values = valuesOf(operands) as [number, number, number];
  const [owner, args] = operator.startsWith("Math.") ? [Math, values] : [values[0], values.slice(1)];
  const method = (owner === Math || METHODS.test(operator)) && Object(owner)[operator.split(".")[1]];
  let value: unknown;
  try {
    value = method ? method.apply(owner, args) : OPERATORS[operator]?.(...values);
  } catch {
    // It lies on a path that the cell did not take with these values.
  }
  if (value === undefined || operator === "Math.random") return undefined;
  return operands.some(({ isData }) => isData) ? term(operator, operands, value) : constant(value);
}

/** Whether a term's value, as far as it is known, is what the call was given. */
export function agrees(value: unknown, given: unknown): boolean {
  if (value === undefined || Object.is(value, given)) return true;
  if (value instanceof Date) return given instanceof Date && +value === +given;
  if (Array.isArray(value))
    return (
      Array.isArray(given) &&
      value.length === given.length &&
      value.every((own, at) => agrees(own, given[at]))
    );
  return (
    isRecord(value) && isRecord(given) && Object.keys(given).every((key) => agrees(value[key], given[key]))
  );
}
