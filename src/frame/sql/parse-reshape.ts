// What may follow a table: TABLESAMPLE, PIVOT and UNPIVOT.
import { alias } from "../expr/expression.ts";
import { newSeed } from "../expr/random.ts";
import { sqlPivotPlan } from "../operations/pivot.ts";
import { unpivotPlan } from "../operations/unpivot.ts";
import type { Plan } from "../plan/plan.ts";
import { parseAlias, parseExpression, parseNamed, parsePath } from "./parse-expression.ts";
import type { Tokens } from "./tokens.ts";

export function parseTableSample(tokens: Tokens, input: Plan): Plan {
  if (!tokens.accept("tablesample", "(")) return input;
  const digits = () => {
    if (tokens.peek().kind !== "number") throw tokens.expected("a number");
    return tokens.next().value;
  };
  const number = () => Number(digits());
  const { offset } = tokens.peek();
  let [amount, isRows] = [0, false];
  if (tokens.accept("bucket")) {
    amount = number();
    for (const word of ["out", "of"]) tokens.expect(word);
    amount /= number();
  } else {
    amount = number();
    isRows = tokens.accept("rows");
    if (!isRows) tokens.expect("percent");
    if (!isRows) amount /= 100;
  }
  tokens.expect(")");
  const seed = tokens.accept("repeatable") ? tokens.bracketed(digits)[0] : String(newSeed());
  if (!/^\d+$/.test(seed) || !(isRows ? Number.isInteger(amount) : amount <= 1))
    throw tokens.error(
      "TABLESAMPLE takes a whole number of rows or up to 100 percent, and a whole seed",
      offset,
    );
  return isRows
    ? { kind: "limit", input, count: amount, offset: 0 }
    : { kind: "sample", input, from: 0, to: amount, seed: BigInt(seed), likeSpark: "sample" };
}

/** Undefined when neither PIVOT nor UNPIVOT comes next. */
export function parseReshape(tokens: Tokens, input: Plan): Plan | undefined {
  if (tokens.accept("pivot", "(")) return parsePivot(tokens, input);
  return tokens.accept("unpivot") ? parseUnpivot(tokens, input) : undefined;
}

/** One item, or several in brackets. */
function oneOrMore<T>(tokens: Tokens, item: () => T): T[] {
  return tokens.keyword() === "(" ? tokens.bracketed(item) : [item()];
}

function parsePivot(tokens: Tokens, input: Plan): Plan {
  const aggregates = tokens.commaSeparated(() => parseNamed(tokens));
  tokens.expect("for");
  const columns = oneOrMore(tokens, () => parsePath(tokens));
  tokens.expect("in");
  const cases = tokens.bracketed(() => ({
    values: oneOrMore(tokens, () => parseExpression(tokens)),
    name: parseAlias(tokens),
  }));
  if (cases.some(({ values }) => values.length !== columns.length))
    throw tokens.error("Each entry after IN needs a value for each column after FOR");
  tokens.expect(")");
  return sqlPivotPlan(input, aggregates, columns, cases);
}

function parseUnpivot(tokens: Tokens, input: Plan): Plan {
  const keepsNulls = !tokens.accept("exclude", "nulls") && tokens.accept("include", "nulls");
  tokens.expect("(");
  const valueNames = oneOrMore(tokens, () => tokens.identifier("a name for the values"));
  tokens.expect("for");
  const variableName = tokens.identifier("a name for the columns' names");
  tokens.expect("in");
  const values = tokens.bracketed(() => {
    const columns = oneOrMore(tokens, () => parsePath(tokens));
    if (columns.length !== valueNames.length)
      throw tokens.error("Each entry after IN needs a column for each value");
    const name = parseAlias(tokens);
    return name === undefined
      ? columns
      : columns.map((column, at) => (at === 0 ? alias(column, name) : column));
  });
  tokens.expect(")");
  return unpivotPlan(input, { values, variableName, valueNames, keepsNulls });
}
