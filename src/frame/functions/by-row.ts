import { tableFromIPC } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import type { SqlType } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import type { Expr } from "../expr/expression.ts";
import type { Scope, Typed } from "../expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../handle.ts";
import { toArrow } from "../io/to-arrow.ts";
import { valueReader } from "../results/read-values.ts";
import type { Value } from "../row.ts";
import { defineResolver } from "../rules.ts";
import type { Built, CallSite, Implementation } from "./definition.ts";

export interface RowFunction {
  name: string;
  args: readonly Typed[];
  type: SqlType;
  apply(values: Value[]): unknown;
  /** Whether `apply` returns a promise. */
  isAsync?: boolean;
}

/** Adds a column that calls a function for each row, on the runtime's thread, a batch at a time. Returns its id. */
function rowColumn(work: RowFunction, written: readonly Expr[], scope: Scope, key?: string): string {
  const { name, args, type, apply, isAsync } = work;
  if (scope.readsVariable(written)) {
    throw new KindlingError(
      `${name}() is not supported here on a lambda's variable. Explode the array, and use it on the rows.`,
    );
  }
  const compute = async (ipc: Uint8Array) => {
    const results = tableFromIPC(ipc).batches.flatMap(({ data, numRows }) => {
      const readers = numRows === 0 ? [] : args.map((arg, at) => valueReader(data.children[at], arg.type));
      return Array.from({ length: numRows }, (_, row) => apply(readers.map((read) => read(row))));
    });
    return [toArrow(isAsync ? await Promise.all(results) : results, type, `The result of ${name}`)];
  };
  const inputs = args.map(({ sql }) => sql);
  return scope.computeOutside(inputs, type, compute, key);
}

const rowRule = defineResolver(
  "rowFunction",
  (written, scope, resolve, name: string, type: SqlType, apply: Handle<RowFunction["apply"]>) => {
    const args = written.map(resolve);
    const sql = rowColumn({ name, args, type, apply: targetOf(apply) }, written, scope);
    return { sql, type, name: `${name}(${args.map((arg) => arg.name).join(", ")})` };
  },
);

/** An expression that calls `apply` for each row, on the runtime's thread, a batch at a time. */
export function rowFunction(
  name: string,
  args: readonly Expr[],
  type: SqlType,
  apply: (values: Value[]) => unknown,
): Expr {
  return rowRule(args, name, type, handleOf(apply));
}

/**
 * One of Spark's functions that the engine cannot compute. Equal calls share one column, so `variant` must hold
 * whatever else, beyond the arguments and the type, changes the result.
 */
export function byRow(
  { name, scope, written }: Pick<CallSite, "name" | "scope" | "written">,
  work: Omit<RowFunction, "name">,
  variant = "",
): Built {
  // In ANSI mode a condition often guards against a failure, so other rows must not get here.
  const reached = (arg: Typed) => (dialect().isAnsi ? { ...arg, sql: scope.whereReached(arg.sql) } : arg);
  const args = work.args.map(reached);
  const key = JSON.stringify([name, variant, dialect(), work.type, ...args.map(({ sql }) => sql)]);
  return { sql: rowColumn({ name, ...work, args }, written, scope, key), type: work.type };
}

/** `byRow` for fixed types. The result is null when any argument is. */
export function typedByRow(
  params: readonly SqlType[],
  type: SqlType,
  compute: (...values: never[]) => unknown,
  extra?: Partial<Implementation>,
): Implementation {
  return {
    build: (args, site) =>
      byRow(site, {
        args: args.map((arg, at) => coerce(arg, params[at], `${site.name}()`)),
        type,
        apply: (values) => (values.includes(null) ? null : compute(...(values as never[]))),
      }),
    ...extra,
  };
}
