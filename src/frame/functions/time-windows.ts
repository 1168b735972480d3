import { KindlingError } from "../../core/errors.ts";
import { BIGINT, intervalMeasure, intervalOf, type IntervalType, type NamedType } from "../../data/types.ts";
import { wrongType } from "../expr/coercion.ts";
import type { Expr } from "../expr/expression.ts";
import { filterList, mapList, withValue } from "../expr/lambdas.ts";
import { resolveLiteral } from "../expr/literals.ts";
import { packStruct, structSql } from "../expr/nested.ts";
import type { Scope, Typed } from "../expr/scope.ts";
import { defineResolver } from "../rules.ts";
import { intervalFromText } from "../sql/parse-interval.ts";
import { byRow } from "./by-row.ts";
import { asTimestamp } from "./date-parts.ts";
import { constantOf } from "./definition.ts";
import { plusInterval } from "./time-arithmetic.ts";

function microsecondsOf(arg: Typed): bigint {
  const interval = intervalFromText(constantOf(arg, "string", "A duration in window()"));
  if (interval && intervalMeasure(interval.type) === "microseconds") return interval.value;
  throw new KindlingError(
    `"${arg.name}" is no duration for window(). Write one such as "15 minutes". For months, group by date_trunc.`,
  );
}

/** The windows that a time falls in: one, or several when they slide. A null falls in none. */
export function timeWindows([time, ...durations]: Typed[]): NamedType & { list: string } {
  const [length, slide = length, start = 0n] = durations.map(microsecondsOf);
  if (!(slide > 0n && slide <= length))
    throw new KindlingError(
      "window() takes a time, a duration above 0 and, if you like, a slide that is no longer and a start.",
    );
  const { sql, type } = asTimestamp(time, "window()");
  const fields = ["start", "end"].map((name) => ({ name, type }));
  const list = withValue(`epoch_us(${sql})`, (at) => {
    const latest = `${at} - ((${at} - (${start})) % ${slide} + ${slide}) % ${slide}`;
    const starts = mapList(
      `range(${(length + slide - 1n) / slide})`,
      (steps) => `${latest} - ${steps} * ${slide}`,
    );
    return mapList(
      filterList(starts, (from) => `${at} < ${from} + ${length}`),
      (from) => structSql(fields, [`make_timestamp(${from})`, `make_timestamp(${from} + ${length})`]),
    );
  });
  return { name: "window", type: { kind: "struct", fields }, nullable: false, list };
}

/** An interval, or text such as `5 minutes` as one. Other text gives null. */
function gapOf(gap: Typed, scope: Scope, written: readonly Expr[]): Typed {
  if (gap.type.kind === "interval") return gap;
  const type = intervalOf("second");
  const microseconds = (text: unknown) => {
    const interval = typeof text === "string" ? intervalFromText(text) : undefined;
    if (!interval || intervalMeasure(interval.type) === "microseconds") return interval?.value ?? null;
    throw new KindlingError(
      `The gap "${text}" of session_window() is not supported. Write it in days or less.`,
    );
  };
  if (gap.type.kind !== "string") throw wrongType(gap, 'a gap such as "5 minutes"', "session_window()");
  if (gap.constant) return resolveLiteral({ kind: "literal", value: microseconds(gap.constant.value), type });
  const site = { name: "session_window", scope, written };
  return {
    ...byRow(site, { args: [gap], type: BIGINT, apply: ([text]) => microseconds(text) }),
    type,
    name: gap.name,
  };
}

/** The span from a time to the end of the gap after it. */
export const sessionSpan = defineResolver("sessionSpan", (written, scope, resolve) => {
  const [start, gap] = [
    asTimestamp(resolve(written[0]), "session_window()"),
    gapOf(resolve(written[1]), scope, written),
  ];
  const end = plusInterval(start, "+", { ...gap, type: gap.type as IntervalType });
  const span = packStruct(
    ["start", "end"],
    [start.sql, end].map((sql) => ({ sql, type: start.type, name: "" })),
  );
  return { ...span, name: "session_window" };
});
