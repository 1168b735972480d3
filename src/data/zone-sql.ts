// Between instants and the times that a zone's clocks show, in SQL. The engine has no zones, so a macro holds the changes.
import { lastingMacro, macroWord, rareMacro, twinYearShift } from "./late-values.ts";
import { LAST_LISTED_YEAR, zoneNamed } from "./time-zones.ts";

const LISTED_UNTIL = BigInt(Date.UTC(LAST_LISTED_YEAR + 1, 0)) * 1000n;

/**
 * SQL for the offset at `time`, in microseconds, by two look-ups. Time is cut into spans that hold at most one change.
 * A span's entry is the place of the offset that it starts with, and in its low bits what carries into that at the change.
 */
function lookUp(time: string, changes: readonly number[], offsets: readonly number[]): string {
  if (changes.length === 0) return `${offsets[0]}000000`;
  const starts = changes.map((seconds) => BigInt(seconds) * 1_000_000n);
  let bits = 50n;
  while (starts.some((start, at) => at > 0 && start >> bits === starts[at - 1] >> bits)) bits--;
  const [size, first, last] = [1n << bits, (starts[0] >> bits) - 1n, (starts.at(-1)! >> bits) + 1n];
  const entries: bigint[] = [];
  for (let [span, passed] = [first, 0]; span <= last; span++) {
    const place = BigInt(passed + 1) << bits;
    const hasChange = passed < starts.length && starts[passed] >> bits === span;
    entries.push(hasChange ? place + size - (starts[passed++] & (size - 1n)) : place);
  }
  const span = `greatest(least(${time} >> ${bits}, ${last}), ${first}) - (${first - 1n})`;
  const entry = `('[${entries}]'::BIGINT[])[${span}]`;
  return `('[${offsets}]'::BIGINT[])[(${entry} + (${time} & ${size - 1n})) >> ${bits}] * 1000000`;
}

function shifted(time: string, zone: string, from: "instant" | "clock"): string {
  const { fixedOffset, changes } = zoneNamed(zone);
  const sign = from === "instant" ? "+" : "-";
  if (fixedOffset !== undefined)
    return fixedOffset === 0 ? time : `(${time} ${sign} to_seconds(${fixedOffset}))`;
  const offsetAt = (own: string) => {
    const { offsets, instants, starts } = changes();
    return lookUp(own, from === "instant" ? instants : starts, offsets);
  };
  const name = `${from}_${macroWord(zone)}`;
  const listed = lastingMacro(name, offsetAt);
  const later = rareMacro(`later_${name}`, "BIGINT", (own) => {
    const twin = `${own} + (${twinYearShift(`make_timestamp(${own})`)})::BIGINT * 1000000`;
    return `list_transform([${twin}], lambda twin: ${offsetAt("twin")})[1]`;
  });
  const moved = (own: string) =>
    `${own} ${sign} CASE WHEN ${own} >= ${LISTED_UNTIL} THEN ${later}(${own}) ELSE ${listed}(${own}) END`;
  // A lambda costs as much as the look-ups, so a column or a variable is repeated instead.
  return /^\(*\w+\)*$/.test(time)
    ? `make_timestamp(${moved(`epoch_us(${time})`)})`
    : `make_timestamp(list_transform([epoch_us(${time})], lambda own: ${moved("own")})[1])`;
}

/** SQL for the time that the zone's clocks show at an instant. */
export const clockSql = (instant: string, zone: string): string => shifted(instant, zone, "instant");

/** The inverse. A time that a change skips or repeats takes the offset from before the change, as in Java. */
export const instantSql = (clock: string, zone: string): string => shifted(clock, zone, "clock");
