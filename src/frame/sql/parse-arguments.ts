// The arguments of a call, which may be named.
import { countOf, listNames } from "../../core/errors.ts";
import type { Expr } from "../expr/expression.ts";
import { sameName } from "../expr/scope.ts";
import type { Tokens } from "./tokens.ts";

export interface Argument {
  name?: string;
  value: Expr;
  offset: number;
}

/** What comes before the closing bracket. */
export function parseGiven(tokens: Tokens, parseValue: () => Expr): Argument[] {
  if (tokens.keyword() === ")") return [];
  return tokens.commaSeparated(() => {
    const { offset } = tokens.peek();
    const name = tokens.keyword(1) === "=>" ? tokens.identifier("a parameter's name") : undefined;
    if (name !== undefined) tokens.next();
    return { name, offset, value: parseValue() };
  });
}

/** A value for each parameter. `initial` is its default. */
export function inOrder(
  tokens: Tokens,
  called: string,
  parameters: readonly { name: string; initial?: Expr }[],
  given: readonly Argument[],
): Expr[] {
  const values = new Map<number, Expr>();
  for (const [at, { name, value, offset }] of given.entries()) {
    const refusal = (condition: string, cause: string) => tokens.invalid(condition, cause, offset);
    if (name === undefined && given[at - 1]?.name !== undefined)
      throw refusal("UNEXPECTED_POSITIONAL_ARGUMENT", "An argument after a named one needs a name too");
    const place = name === undefined ? at : parameters.findIndex((own) => sameName(own.name, name));
    if (place >= parameters.length)
      throw refusal(
        "WRONG_NUM_ARGS.WITHOUT_SUGGESTION",
        `${called}() takes at most ${countOf(parameters.length, "argument")}`,
      );
    if (place < 0)
      throw refusal(
        "UNRECOGNIZED_PARAMETER_NAME",
        `${called}() has no parameter "${name}". It has ${listNames(parameters.map((own) => own.name))}`,
      );
    if (values.has(place))
      throw refusal("DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT", `${called}() is given "${name}" twice`);
    values.set(place, value);
  }
  return parameters.map(({ name, initial }, at) => {
    const value = values.get(at) ?? initial;
    if (value) return value;
    throw tokens.invalid("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", `${called}() needs a value for "${name}"`);
  });
}
