// Python's functions as expressions. Each is called with a batch of its arguments, and gives a column of results.
import { Vector } from "apache-arrow";
import { KindlingError } from "../../../core/errors.ts";
import { BOOLEAN, type SqlType } from "../../../data/types.ts";
import {
  alias,
  call,
  literal,
  sortOrder,
  type Expr,
  type WindowSpec,
} from "../../../frame/expr/expression.ts";
import { computeExpr } from "../../../frame/expr/resolve.ts";
import type { Scope, Typed } from "../../../frame/expr/scope.ts";
import { expandStars } from "../../../frame/expr/stars.ts";
import { registerFunction } from "../../../frame/functions/catalog.ts";
import { callLabel } from "../../../frame/functions/definition.ts";
import { handleOf, targetOf, type Handle } from "../../../frame/handle.ts";
import { toArrow } from "../../../frame/io/to-arrow.ts";
import { defineResolver, resolved } from "../../../frame/rules.ts";
import { foundInRows } from "../../../frame/vector-sizes.ts";
import { batchesOf } from "./cursor.ts";
import { dataOf, fittedTo } from "./from-python.ts";
import { hasUnsizedVector, withEmptyVectors } from "./table.ts";
import { batchOf, exactly } from "./to-python.ts";
import { typeForPython, type WireBatch, type WireColumn } from "./wire-column.ts";

const PROBED_ROWS = 2048;

interface Described {
  name: string;
  type: SqlType;
  /** The names of the last arguments, where they were given by name. */
  keywords: string[];
}

export interface PythonFunction extends Described {
  /** Calls with the same identity and arguments share their results. A function that draws at random has none. */
  identity?: string | null;
  apply(batch: WireBatch, types: object[]): Promise<WireColumn>;
}

export interface WindowFunction extends Described {
  /** Takes each row's place and arguments, and gives a function of the first and last place of each row's frame. */
  prepare(rows: WireBatch[], types: object[]): Promise<(frames: WireBatch) => Promise<WireColumn>>;
}

const typesOf = (values: readonly Typed[]) => values.map(({ type }) => type);

function labelOf({ name, keywords }: Described, args: readonly Typed[]): string {
  const first = args.length - keywords.length;
  return callLabel(name)(args.map((arg, at) => (at < first ? "" : `${keywords[at - first]} => `) + arg.name));
}

const resultOf = ({ name }: Described, column: WireColumn, type: SqlType) => [
  new Vector([dataOf(column, type, `The result of ${name}()`)]),
];

function applied(fn: PythonFunction, args: Typed[], written: readonly Expr[], scope: Scope): Typed {
  if (scope.readsVariable(written))
    throw new KindlingError(
      `The udf ${fn.name}() cannot take a lambda's variable. Give it the whole array, or explode the array first.`,
    );
  const type = hasUnsizedVector(fn.type) ? probedType(fn, args, written, scope) : fn.type;
  const [inputs, types] = [args.map(exactly), typesOf(args)];
  const compute = async (ipc: Uint8Array) =>
    resultOf(fn, await fn.apply(batchOf(ipc, types), types.map(typeForPython)), type);
  const key = fn.identity ? JSON.stringify([fn.identity, fn.keywords, inputs]) : undefined;
  return { sql: scope.computeOutside(inputs, type, compute, key), type, name: labelOf(fn, args) };
}

/** The type of a function that returns vectors, whose size is found by calling it on the first rows. */
function probedType(fn: PythonFunction, args: Typed[], written: readonly Expr[], scope: Scope): SqlType {
  return foundInRows({ owner: fn.apply, name: fn.name, written, args }, scope, async (rows, run) => {
    let { type } = fn;
    for await (const batch of batchesOf(rows, PROBED_ROWS, run)) {
      type = fittedTo(type, [await fn.apply(batch, typesOf(args).map(typeForPython))], false);
      if (!hasUnsizedVector(type)) break;
    }
    return withEmptyVectors(type);
  });
}

const scalarRule = defineResolver("pythonFunction", (given, scope, resolve, fn: Handle<PythonFunction>) => {
  const written = expandStars(given, scope.fields);
  const args = written.map((arg) => {
    const value = resolve(arg.kind === "alias" ? arg.value : arg);
    return arg.kind === "alias" ? { ...value, name: `${value.name} AS ${arg.name}` } : value;
  });
  return applied(targetOf(fn), args, written, scope);
});

export function scalarCall(fn: PythonFunction, args: readonly Expr[]): Expr {
  return scalarRule(args, handleOf(fn));
}

const aggregateRule = defineResolver(
  "pythonAggregate",
  (list, scope, resolve, fn: Handle<PythonFunction>, written: readonly Expr[]): Typed => {
    const args = written.map((arg) => computeExpr(scope.visible, arg));
    const value = applied({ ...targetOf(fn), keywords: [] }, list.map(resolve), list, scope);
    return { ...value, name: labelOf(targetOf(fn), args) };
  },
);

/** The function is given each group's arguments as an array of structs. */
export function aggregateCall(fn: PythonFunction, args: readonly Expr[]): Expr {
  const members = args.map((arg, at) => alias(arg, `a${at}`));
  return aggregateRule([call("collect_list", call("struct", ...members))], handleOf(fn), args);
}

/** A list of each frame's values would grow with the square of the rows, so Python gets the rows once, and then the frames' ends. */
const windowRule = defineResolver(
  "pythonWindow",
  (written, scope, resolve, handle: Handle<WindowFunction>, window: WindowSpec): Typed => {
    const [fn, args] = [targetOf(handle), written.map(resolve)];
    const type = withEmptyVectors(fn.type);
    const keys = [...window.partitionBy.map((key) => sortOrder(key)), ...window.orderBy];
    const inOrder = { partitionBy: [], orderBy: keys.length > 0 ? keys : [sortOrder(literal(true))] };
    const place = { ...resolve({ kind: "window", value: call("row_number"), window: inOrder }), name: "" };
    const ends = ["min", "max"].map((name) =>
      resolve({ kind: "window", value: call(name, resolved(place)), window }),
    );

    const rows = [place, ...args];
    const states = new WeakMap<
      object,
      { batches: WireBatch[]; apply?: (frames: WireBatch) => Promise<WireColumn> }
    >();
    scope.computeOutside(rows.map(exactly), BOOLEAN, async (ipc, run) => {
      // One run may compute the column twice, as in a join of a frame with itself.
      if (!states.has(run) || states.get(run)!.apply) states.set(run, { batches: [] });
      const batch = batchOf(ipc, typesOf(rows));
      states.get(run)!.batches.push(batch);
      return [toArrow(Array(batch.length).fill(true), BOOLEAN, fn.name)];
    });
    const sql = scope.computeOutside(ends.map(exactly), type, async (ipc, run) => {
      const state = states.get(run)!;
      state.apply ??= await fn.prepare(state.batches.splice(0), typesOf(rows).map(typeForPython));
      return resultOf(fn, await state.apply(batchOf(ipc, typesOf(ends))), type);
    });
    return { sql, type, name: labelOf(fn, args) + ends[0].name.slice("min()".length) };
  },
);

export function windowCall(fn: WindowFunction, args: readonly Expr[], window: WindowSpec): Expr {
  return windowRule(args, handleOf(fn), window);
}

export function register(fn: PythonFunction, isAggregate: boolean): void {
  registerFunction(fn.name.toLowerCase(), {
    arity: [0, Infinity],
    build: (args, { written, scope }) => applied(fn, args, written, scope),
    expand({ args, distinct, filter }) {
      if (!distinct && !filter) return (isAggregate ? aggregateCall : scalarCall)(fn, args);
      throw new KindlingError(
        `${fn.name}() is a Python function, which takes no DISTINCT or FILTER. Use a subquery.`,
      );
    },
  });
}
