// An entry describes a function once, for SQL, `F`, the reference and the PySpark export.
import { call, literal, type Expr, type LiteralValue } from "../expr/expression.ts";
import type { Nullability } from "../expr/nullability.ts";
import type { FunctionDefinition, Implementation } from "./definition.ts";
import { parseParameters, type Parameter } from "./parameters.ts";

type Build = Implementation["build"];

/** A member of `F`. Its TypeScript signature is derived from the two type arguments. */
export interface Member<Signature extends string = string, Alias extends string = string> {
  signature: Signature;
  parameters: readonly Parameter[];
  aliases: readonly Alias[];
  toExpr?: Implementation["toExpr"];
}

/** A member of `F` that SQL has too. */
export type Entry<Signature extends string, Alias extends string> = Member<Signature, Alias> &
  FunctionDefinition;

/** By lower-case name. An operator is under its SQL spelling. */
export type FunctionTable = Record<string, Member | FunctionDefinition>;

/**
 * A function of both SQL and `F`: `define(signature, ...aliases)(implementation, nullable)`. See parameters.ts for
 * the text. Without `nullable`, a schema says that the result may always be null.
 */
export function define<Signature extends string, Alias extends string = never>(
  signature: Signature,
  ...aliases: Alias[]
): (implementation: Implementation | Build, nullable?: Nullability) => Entry<Signature, Alias> {
  return (...given) => ({ ...member(signature), ...sqlOnly(signature, ...given), aliases });
}

/** A function that `F` lacks. Its arity and defaults are the signature's, unless it states its own. */
export function sqlOnly(
  signature: string,
  given: Implementation | Build,
  nullable?: Nullability,
): FunctionDefinition {
  const implementation: Implementation = typeof given === "function" ? { build: given } : given;
  const parameters = parseParameters(signature);
  const values = parameters.filter(({ optional }) => optional).map((parameter) => parameter.default);
  const defaults = implementation.defaults ?? (values.every((value) => value !== undefined) ? values : []);
  const required = parameters.filter(({ optional, rest }) => !optional && !rest).length;
  const most = parameters.at(-1)?.rest ? Infinity : parameters.length;
  return { arity: [Math.min(required, most - defaults.length), most], nullable, ...implementation, defaults };
}

/** A member of `F` that no table has SQL for. Without `toExpr`, it is a call that a plan's step computes itself. */
export function member<Signature extends string>(
  signature: Signature,
  toExpr?: Member["toExpr"],
): Member<Signature, never> {
  return { signature, parameters: parseParameters(signature), aliases: [], toExpr };
}

/** The `toExpr` of a member whose name in SQL is another. */
export const callOf =
  (name: string) =>
  (args: Expr[]): Expr =>
    call(name, ...args);

/** Defaults for all the arguments after the first. In `F`, any of them may be left out. */
export const withDefaults = (...defaults: LiteralValue[]): Partial<Implementation> => ({
  defaults,
  toExpr: (args, name) => call(name, ...args.map((arg, at) => arg ?? literal(defaults[at - 1]))),
});
