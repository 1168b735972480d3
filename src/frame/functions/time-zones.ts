import { KindlingError } from "../../core/errors.ts";
import { offsetsOf, type Offsets } from "../../data/time-zones.ts";
import { BIGINT, INT, STRING, TIMESTAMP } from "../../data/types.ts";
import { coerce } from "../expr/coercion.ts";
import { call } from "../expr/expression.ts";
import type { Typed } from "../expr/scope.ts";
import { byRow } from "./by-row.ts";
import { typed, type Built, type CallSite } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

const DAY = 86_400;
const zones = new Map<string, Offsets>();

function quickOffsetsOf(zone: string): Offsets {
  const ask = offsetsOf(zone);
  if (!ask) {
    throw new KindlingError(
      `"${zone}" is not a time zone. Write a name such as "America/New_York", or an offset such as "+02:00".`,
    );
  }
  const byDay = new Map<number, number>();
  const atStartOf = (day: number) => byDay.get(day) ?? byDay.set(day, ask(day * DAY)).get(day)!;
  // Intl is slow, so each day's offset is cached. Only a day on which it changes needs a call for each value.
  return (seconds) => {
    const day = Math.floor(seconds / DAY);
    return atStartOf(day) === atStartOf(day + 1) ? atStartOf(day) : ask(seconds);
  };
}

/** A local time in a daylight-saving gap or overlap takes the offset from before the change, as in Java. */
function offsetOfClock(offsetAt: Offsets, clock: number): number {
  const [before, after] = [offsetAt(clock - DAY), offsetAt(clock + DAY)];
  return offsetAt(clock - before) !== before && offsetAt(clock - after) === after ? after : before;
}

export function shifted(direction: "from" | "to", value: Typed, zone: Typed, site: CallSite): Built {
  const { sql } = coerce(value, TIMESTAMP, `${site.name}()`);
  const args = [
    { sql: `floor(epoch(${sql}))::BIGINT`, type: BIGINT, name: "" },
    coerce(zone, STRING, `${site.name}()`),
  ];
  const apply = (values: unknown[]) => {
    if (values.includes(null)) return null;
    const [seconds, name] = values as [number, string];
    const offsetAt = zones.get(name) ?? zones.set(name, quickOffsetsOf(name)).get(name)!;
    return direction === "from" ? offsetAt(seconds) : -offsetOfClock(offsetAt, seconds);
  };
  return {
    sql: `(${sql} + to_seconds(${byRow(site, { args, type: INT, apply }, direction).sql}))`,
    type: TIMESTAMP,
  };
}

export const TIME_ZONES = {
  /** Always `"UTC"`. */
  current_timezone: define("")(
    typed([], STRING, () => "'UTC'"),
    "never",
  ),
  /** The time that clocks show in a zone, such as `"America/New_York"`. */
  from_utc_timestamp: define("timestamp, tz: Column|str")(
    ([value, zone], site) => shifted("from", value, zone, site),
    "any",
  ),
  /** The time in UTC, of one that clocks show in a zone. */
  to_utc_timestamp: define("timestamp, tz: Column|str")(
    ([value, zone], site) => shifted("to", value, zone, site),
    "any",
  ),
  /** A clock time of one zone, or of UTC, in another zone. */
  convert_timezone: define("sourceTz: Column|None, targetTz: Column, sourceTs")(
    {
      toExpr: (args, name) => call(name, ...args.filter(Boolean)),
      arity: [2, 3],
      build(args, site) {
        const [target, value] = args.slice(-2);
        const utc = args.length === 2 ? value : { ...shifted("to", value, args[0], site), name: value.name };
        return shifted("from", utc, target, site);
      },
      label: (args) => `convert_timezone(${["current_timezone()", ...args].slice(-3).join(", ")})`,
    },
    "any",
  ),
} satisfies FunctionTable;
