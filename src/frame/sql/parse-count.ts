// The whole numbers of LIMIT, OFFSET and range(), which may be constant expressions.
import { analysis, KindlingError } from "../../core/errors.ts";
import { isInteger } from "../../data/types.ts";
import { defineLookup } from "../callbacks.ts";
import { literal, type Expr } from "../expr/expression.ts";
import { tryCompute } from "../expr/resolve.ts";
import { analyze } from "../plan/analyze.ts";
import { ONE_ROW, rangePlan, select, type Plan } from "../plan/plan.ts";
import { collectText } from "../results/collect.ts";
import { definePlan } from "../rules.ts";
import { parseExpression } from "./parse-expression.ts";
import type { Tokens } from "./tokens.ts";

const computed = defineLookup(async (values: readonly Expr[], run) => {
  const [row] = (await collectText(select(ONE_ROW, values), run)).rows;
  return row.map((text) => Number(text ?? NaN));
});

function wholeNumbers(values: readonly Expr[], place: string, least: number): number[] {
  const typed = values.map((value) => tryCompute(analyze(ONE_ROW), value));
  if (typed.every((value) => value && isInteger(value.type))) {
    const isPlain = typed.every((value) => value!.constant);
    const numbers = isPlain ? typed.map((value) => Number(value!.constant!.value ?? NaN)) : computed(values);
    if (numbers.every((number) => Number.isSafeInteger(number) && number >= least)) return numbers;
  }
  throw new KindlingError(
    `${place} whole numbers that read no column${least === 0 ? " and are not negative" : ""}.`,
    analysis("INVALID_LIMIT_LIKE_EXPRESSION"),
  );
}

const limitBy = definePlan("limitBy", (input, _fields, bounds: readonly Expr[]) => {
  const [count, offset] = wholeNumbers(bounds, "LIMIT and OFFSET take", 0);
  return { kind: "limit", input, count, offset };
});

const rangeBy = definePlan("rangeBy", (_input, _fields, bounds: readonly Expr[]) => {
  const [first, end, step] = wholeNumbers(bounds, "range() takes", -Infinity);
  return rangePlan(first, end, step);
});

/** LIMIT and OFFSET, if they come next. */
export function parseLimit(tokens: Tokens, input: Plan): Plan {
  const hasLimit = tokens.accept("limit");
  const count = hasLimit && !tokens.accept("all") ? parseExpression(tokens) : undefined;
  const offset = tokens.accept("offset") ? parseExpression(tokens) : undefined;
  if (!hasLimit && !offset) return input;
  return limitBy(input, [count ?? literal(Number.MAX_SAFE_INTEGER), offset ?? literal(0)]);
}

/** The brackets after `range`. A fourth argument is a number of partitions. */
export function parseRange(tokens: Tokens): Plan {
  return rangeBy(
    ONE_ROW,
    tokens.bracketed(() => parseExpression(tokens)),
  );
}

export function parseCount(tokens: Tokens): number {
  const { kind, value, offset } = tokens.peek();
  const bound = value === ":" || value === "?" ? tokens.parameter() : undefined;
  const given = bound?.kind === "literal" ? bound.value : undefined;
  const count = !bound && kind === "number" ? Number(tokens.next().value) : Number(given ?? NaN);
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw tokens.error("Expected a whole number", offset);
}
