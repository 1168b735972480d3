import { dialect } from "../../data/dialect.ts";
import { quoteText } from "../../data/sql-text.ts";
import { zoneNamed } from "../../data/time-zones.ts";
import { BIGINT, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../../data/types.ts";
import { clockSql, instantSql } from "../../data/zone-sql.ts";
import { coerce } from "../expr/coercion.ts";
import { call } from "../expr/expression.ts";
import type { Typed } from "../expr/scope.ts";
import { byRow } from "./by-row.ts";
import { fixed, typed, type Built, type CallSite } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

/** The time that the zone's clocks show `"from"` one in UTC, or the inverse. `time` is taken as it is stored. */
export function shifted(direction: "from" | "to", time: string, zoneArg: Typed, site: CallSite): string {
  const zone = coerce(zoneArg, STRING, `${site.name}()`);
  const written = zone.constant?.value;
  if (typeof written === "string") return (direction === "from" ? clockSql : instantSql)(time, written);
  const args = [{ sql: `floor(epoch(${time}))::BIGINT`, type: BIGINT, name: "" }, zone];
  const apply = (values: unknown[]) => {
    if (values.includes(null)) return null;
    const [seconds, name] = values as [number, string];
    return direction === "from" ? zoneNamed(name).offsetAt(seconds) : -zoneNamed(name).offsetOfClock(seconds);
  };
  return `(${time} + to_seconds(${byRow(site, { args, type: INT, apply }, direction).sql}))`;
}

const shifting =
  (direction: "from" | "to") =>
  ([value, zone]: Typed[], site: CallSite): Built => ({
    sql: shifted(direction, coerce(value, TIMESTAMP, `${site.name}()`).sql, zone, site),
    type: TIMESTAMP,
  });

export const TIME_ZONES = {
  /** The session's time zone, which is `"UTC"` unless `spark.sql.session.timeZone` is set. */
  current_timezone: define("")(
    typed([], STRING, () => quoteText(dialect().zone)),
    "never",
  ),
  /** The time that clocks show in a zone, such as `"America/New_York"`. */
  from_utc_timestamp: define("timestamp, tz: Column|str")(shifting("from"), "any"),
  /** The time in UTC, of one that clocks show in a zone. */
  to_utc_timestamp: define("timestamp, tz: Column|str")(shifting("to"), "any"),
  /** A clock time of one zone, or of the session's, in another zone. */
  convert_timezone: define("sourceTz: Column|None, targetTz: Column, sourceTs")(
    {
      toExpr: (args, name) => call(name, ...args.filter(Boolean)),
      arity: [2, 3],
      build(args, site) {
        const [source, target, value] = [fixed(dialect().zone), ...args].slice(-3);
        const instant = shifted("to", coerce(value, TIMESTAMP_NTZ, "convert_timezone()").sql, source, site);
        return { sql: shifted("from", instant, target, site), type: TIMESTAMP_NTZ };
      },
      label: (args) => `convert_timezone(${["current_timezone()", ...args].slice(-3).join(", ")})`,
    },
    "any",
  ),
} satisfies FunctionTable;
