// A timestamp is an instant, and its fields are those of the time zone's clocks. A timestamp_ntz is a clock time already.
import { formatPattern, parsePattern } from "../../data/date-patterns.ts";
import { dialect, isUtc } from "../../data/dialect.ts";
import { isNtz, type SqlType } from "../../data/types.ts";
import { clockSql, instantSql } from "../../data/zone-sql.ts";
import { computedOnce, withValue } from "./lambdas.ts";

type Time = { sql: string; type: SqlType };

/** The zone in which values of this type are read. */
export function zoneOf(type: SqlType, zone = dialect().zone): string {
  return type.kind === "timestamp" && !isNtz(type) ? zone : "UTC";
}

/** Whether values of this type differ from what their clocks show. */
export const isShifted = (type: SqlType): boolean => !isUtc(zoneOf(type));

export const clockOf = ({ sql, type }: Time): string => clockSql(sql, zoneOf(type));

/** SQL for the value of this type at which the clocks show `clock`. */
export const atClock = (clock: string, type: SqlType): string => instantSql(clock, zoneOf(type));

/** Gives `write` the clock time, which it may use many times. */
export function withClock(time: Time, write: (clock: string) => string): string {
  return isShifted(time.type) ? computedOnce(clockOf(time), write) : withValue(time.sql, write);
}

/** Moves a time on its clocks. As in Java, a result that the clocks show twice keeps the offset that the time had. */
export function movedOnClock({ sql, type }: Time, move: (clock: string) => string): string {
  if (!isShifted(type)) return withValue(sql, move);
  return computedOnce(sql, (instant) =>
    withClock({ sql: instant, type }, (clock) =>
      computedOnce(`(${move(clock)})::TIMESTAMP`, (moved) => {
        const alike = `make_timestamp(epoch_us(${moved}) - epoch_us(${clock}) + epoch_us(${instant}))`;
        return `CASE WHEN ${clockOf({ sql: alike, type })} = ${moved} THEN ${alike} ELSE ${atClock(moved, type)} END`;
      }),
    ),
  );
}

/** SQL that writes a timestamp by a Java pattern. */
export function formatTime({ sql, type }: Time, pattern: string, given?: string): string {
  const zone = zoneOf(type, given);
  if (isUtc(zone)) return withValue(sql, (time) => formatPattern(time, pattern));
  return computedOnce(sql, (instant) =>
    computedOnce(clockSql(instant, zone), (clock) =>
      formatPattern(clock, pattern, { zone, offset: `date_diff('second', ${instant}, ${clock})` }),
    ),
  );
}

/** SQL that reads a timestamp of this type by a Java pattern, or gives null. */
export function parseTime(sql: string, pattern: string, type: SqlType): string {
  return withValue(sql, (text) => parsePattern(text, pattern, isNtz(type) ? null : dialect().zone));
}
