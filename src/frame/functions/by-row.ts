import { tableFromIPC } from "apache-arrow";
import { KindlingError } from "../../core/errors.ts";
import type { SqlType } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import type { Expr } from "../expr/expression.ts";
import { withoutVariableNumbers } from "../expr/lambdas.ts";
import { newFieldId, type Layer, type Scope, type Typed } from "../expr/scope.ts";
import { toArrow } from "../io/to-arrow.ts";
import { computeBeside } from "../plan/compute-beside.ts";
import { valueReader } from "../results/read-values.ts";
import type { Value } from "../row.ts";
import type { Built, CallSite, Implementation } from "./definition.ts";

export interface RowFunction {
  name: string;
  args: readonly Typed[];
  type: SqlType;
  apply(values: Value[]): unknown;
  /** Whether `apply` returns a promise. */
  isAsync?: boolean;
}

/** A layer that calls a function for each row, on the runtime's thread, a batch at a time. */
function rowLayer({ name, args, type, apply, isAsync }: RowFunction, scope: Scope): (id: string) => Layer {
  const variables = scope.variables.flatMap((sql) => sql.match(/\bv\d+\b/g) ?? []);
  if (args.some(({ sql }) => sql.match(/\bv\d+\b/g)?.some((found) => variables.includes(found)))) {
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
  return (id) => (from, run) =>
    computeBeside(
      from,
      { args: args.map(({ sql }) => sql), outputs: [{ id, type }], passed: ["*"], compute },
      run,
    );
}

/** An expression that calls `apply` for each row, on the runtime's thread, a batch at a time. */
export function rowFunction(
  name: string,
  args: readonly Expr[],
  type: SqlType,
  apply: (values: Value[]) => unknown,
): Expr {
  return {
    kind: "custom",
    args,
    build(values, scope) {
      const id = newFieldId();
      scope.layer(rowLayer({ name, args: values, type, apply }, scope)(id));
      return { sql: id, type, name: `${name}(${values.map((value) => value.name).join(", ")})` };
    },
  };
}

/** One of Spark's functions that the engine cannot compute. `variant` tells apart what its arguments do not. */
export function byRow({ name, scope }: CallSite, work: Omit<RowFunction, "name">, variant = ""): Built {
  const key = JSON.stringify([
    name,
    variant,
    work.type,
    ...work.args.map(({ sql }) => withoutVariableNumbers(sql)),
  ]);
  return { sql: scope.sharedLayer(key, rowLayer({ name, ...work }, scope)), type: work.type };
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
