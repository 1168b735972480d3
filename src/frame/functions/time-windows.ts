import { KindlingError } from "../../core/errors.ts";
import { intervalMeasure, TIMESTAMP, type NamedType } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { filterList, mapList, withValue } from "../expr/lambdas.ts";
import { structSql } from "../expr/nested.ts";
import type { Typed } from "../expr/scope.ts";
import { intervalFromText } from "../sql/parse-interval.ts";
import { constantOf } from "./definition.ts";

const FIELDS = ["start", "end"].map((name) => ({ name, type: TIMESTAMP }));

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
  const list = withValue(`epoch_us(${coerce(time, TIMESTAMP, "window()").sql})`, (at) => {
    const latest = `${at} - ((${at} - (${start})) % ${slide} + ${slide}) % ${slide}`;
    const starts = mapList(
      `range(${(length + slide - 1n) / slide})`,
      (steps) => `${latest} - ${steps} * ${slide}`,
    );
    return mapList(
      filterList(starts, (from) => `${at} < ${from} + ${length}`),
      (from) => structSql(FIELDS, [`make_timestamp(${from})`, `make_timestamp(${from} + ${length})`]),
    );
  });
  return { name: "window", type: { kind: "struct", fields: FIELDS }, nullable: false, list };
}
