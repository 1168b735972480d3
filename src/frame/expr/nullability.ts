import { isNullable } from "../../data/nullability.ts";
import type { Typed } from "./scope.ts";

/** When Spark says that a function's result may be null: always, never, or when any, all or the first of its arguments may. */
export type Nullability =
  "always" | "never" | "any" | "all" | "first" | ((args: readonly Typed[]) => boolean);

const failingCasts = new WeakSet<Typed>();

/** Notes an implicit cast of an argument. Spark judges a function by its arguments after their casts. */
export function implicitlyCast(argument: Typed, cast: Typed): Typed {
  if (isNullable(cast) && !isNullable(argument)) failingCasts.add(argument);
  return cast;
}

/** Whether the argument may be null by the time its function gets it. */
export const mayBeNull = (argument: Typed): boolean => isNullable(argument) || failingCasts.has(argument);

/** Ask once the function is built, since that casts its arguments. */
export function isResultNullable(rule: Nullability | undefined, args: readonly Typed[]): boolean {
  if (typeof rule === "function") return rule(args);
  if (rule === "any") return args.some((arg) => !arg.lambda && mayBeNull(arg));
  if (rule === "all") return args.every(mayBeNull);
  return rule === "first" ? mayBeNull(args[0]) : rule !== "never";
}
