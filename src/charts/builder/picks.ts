import type { Condition } from "../../recipe/conditions.ts";
import { isRepeating } from "./periods.ts";
import { type Dimension, FAR, isFar, type Key, REST, spanOf } from "./request.ts";

const FIELDS = { monthOfYear: "month(#)", dayOfWeek: "weekday(#) + 1", hourOfDay: "hour(#)" };

/** The filter that keeps the rows of one group, such as those of a bar that was clicked. */
export function conditionOf(dimension: Dimension, key: Key): Condition {
  const { column, only, unit, holds, dateText, edges, near } = dimension;
  const name = `\`${column.replaceAll("`", "``")}\``;
  if (key === null) return { test: "missing", column, values: [] };
  if (key === REST) {
    const listed = only!.map((text) => `'${text.replace(/[\\']/g, "\\$&")}'`);
    return { test: "sql", text: `cast(${name} as string) not in (${listed.join(", ")})` };
  }
  if (typeof key === "string") return { test: "is", column, values: [key] };
  if (isRepeating(unit)) return { test: "sql", text: `${FIELDS[unit].split("#").join(name)} = ${key}` };
  const text = (value: number) =>
    holds === "times"
      ? new Date(value)
          .toISOString()
          .replace("T", " ")
          .replace(/(\.000)?Z$/, "")
          .slice(0, dateText)
      : String(value);
  const [low, high] = edges ? [edges[0], edges.at(-1)!] : [near?.low, near?.high];
  if (isFar(key))
    return { test: "range", column, values: key === FAR ? [text(high!), ""] : ["", text(low!)] };
  const span = spanOf(dimension, key);
  if (!span) return { test: "is", column, values: [text(key)] };
  return { test: "range", column, values: span.map((end) => text(end).replace(/ 00:00:00$/, "")) };
}
