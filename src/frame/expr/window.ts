import { KindlingError } from "../../core/errors.ts";
import { ROW_ID } from "../../data/source.ts";
import { intervalMeasure, isNumeric, isTime } from "../../data/types.ts";
import { constantOf } from "../functions/definition.ts";
import { plusInterval } from "../functions/time-arithmetic.ts";
import { isWindowFunction } from "../functions/windows.ts";
import { isShifted } from "./clocks.ts";
import { orderText, type Call, type Expr, type Frame, type WindowSpec } from "./expression.ts";
import { intervalText } from "./intervals.ts";
import { resolveLiteral } from "./literals.ts";
import { orderKey } from "./order-key.ts";
import type { Scope, Typed } from "./scope.ts";

/** These give tied rows the same value, so their order must have no tie-breaker. */
const SEES_TIES = ["rank", "dense_rank", "percent_rank", "cume_dist"];

export function resolveWindow(
  expr: Expr & { kind: "window" },
  scope: Scope,
  inner: (child: Expr) => Typed,
  resolveCall: (call: Call, window: string) => Typed,
): Typed {
  const { value, window: spec } = expr;
  if (value.kind !== "call")
    throw new KindlingError(
      "over() must follow a window function or an aggregate, as in F.rank().over(window).",
    );
  if (spec.orderBy.length === 0 && isWindowFunction(value.name)) {
    throw new KindlingError(`${value.name}() needs a window with an order. Add ORDER BY, or orderBy(…).`);
  }
  const [parts, keys] = [spec.partitionBy.map(inner), spec.orderBy.map((order) => inner(order.value))];
  const frame = frameOf(value, spec, inner);
  checkFrame(frame, keys);
  const write = (part: "sql" | "name", tieBreak: string[]) => {
    const orders = spec.orderBy.map((order, at) =>
      orderText(part === "sql" ? orderKey(keys[at]) : keys[at].name, order),
    );
    const clause = (words: string, items: string[]) =>
      items.length > 0 ? [`${words} ${items.join(", ")}`] : [];
    const bound = (end: number) => boundText(end, frame, keys, part, spec.orderBy[0]?.descending);
    const range = `${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`;
    const partitions = parts.map((key) => key[part]);
    return [
      ...clause("PARTITION BY", partitions),
      ...clause("ORDER BY", [...orders, ...tieBreak]),
      range,
    ].join(" ");
  };
  // Ties are broken by row number, so that every action gives the same result.
  const breaksTies = frame.unit === "ROWS" && !SEES_TIES.includes(value.name);
  const result = resolveCall(value, write("sql", breaksTies ? [ROW_ID] : []));
  scope.hasWindow = true;
  const sorting = [
    ...parts.map((key) => ({ key, descending: false, nullsFirst: true })),
    ...spec.orderBy.map((order, at) => ({ ...order, key: keys[at] })),
  ].flatMap((order) => (order.key.isFixed ? [] : orderText(orderKey(order.key), order)));
  if (sorting.length > 0 && !scope.isStored)
    scope.windowOrders.push({ keys: sorting.join(", "), partitionBy: parts.map(({ sql }) => sql) });
  return {
    sql: scope.lift(result.sql),
    type: result.type,
    nullable: result.nullable,
    name: `${result.name} OVER (${write("name", [])})`,
  };
}

/** Spark's frame for the function: its own, the one given, or the default. */
function frameOf({ name, args }: Call, { frame, orderBy }: WindowSpec, inner: (child: Expr) => Typed): Frame {
  if (name === "lag" || name === "lead") {
    const offset =
      (args[1] ? constantOf(inner(args[1]), "number", `The offset of ${name}()`) : 1) *
      (name === "lag" ? -1 : 1);
    return { unit: "ROWS", start: offset, end: offset };
  }
  if (isWindowFunction(name) && name !== "nth_value")
    return { unit: name === "cume_dist" ? "RANGE" : "ROWS", start: -Infinity, end: 0 };
  if (frame) return frame;
  if (orderBy.length > 0) return { unit: "RANGE", start: -Infinity, end: 0 };
  return { unit: "ROWS", start: -Infinity, end: Infinity };
}

function checkFrame({ unit, start, end, interval }: Frame, keys: readonly Typed[]): void {
  if (!(start <= end) || start === Infinity || end === -Infinity) {
    throw new KindlingError(
      "A window's frame must not start after its end. Rows before the current one count as negative.",
    );
  }
  const hasDistance = [start, end].some((bound) => bound !== 0 && Number.isFinite(bound));
  const hasMeasure = ({ type }: Typed) => (interval ? isTime(type) : isNumeric(type) || type.kind === "date");
  if (unit === "RANGE" && hasDistance && !(keys.length === 1 && hasMeasure(keys[0]))) {
    throw new KindlingError(
      "A frame by range needs a window that is ordered by one number or date, or by one time with intervals as its ends. Order by unix_timestamp(…), or use a frame by rows.",
    );
  }
}

function boundText(
  bound: number,
  { unit, interval, isSqlText }: Frame,
  [key]: readonly Typed[],
  part: "sql" | "name",
  descending?: boolean,
): string {
  if (bound === 0) return "CURRENT ROW";
  if (!Number.isFinite(bound)) return `UNBOUNDED ${bound < 0 ? "PRECEDING" : "FOLLOWING"}`;
  const side = bound < 0 && (part === "sql" || isSqlText) ? "PRECEDING" : "FOLLOWING";
  const shown = side === "PRECEDING" ? -bound : bound;
  const isCast = unit === "RANGE" && !interval && !/^(int|date)$/.test(key.type.kind);
  if (part === "name" && side === "PRECEDING" && isCast) return `(- ${shown}) FOLLOWING`;
  if (part === "name") return `${interval ? intervalText(BigInt(shown), interval) : shown} ${side}`;
  if (interval && isShifted(key.type)) {
    // A day or a month on the clocks has no fixed length.
    const step = resolveLiteral({ kind: "literal", value: BigInt(bound), type: interval });
    const end = plusInterval(key, descending ? "-" : "+", { ...step, type: interval });
    return `to_microseconds(coalesce(abs(epoch_us(${end}) - epoch_us(${key.sql})), 0)) ${side}`;
  }
  const distance = interval ? `to_${intervalMeasure(interval)}(${Math.abs(bound)})` : Math.abs(bound);
  return `${distance} ${side}`;
}
