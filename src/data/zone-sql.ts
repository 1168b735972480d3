// Between instants and the times that a zone's clocks show, in SQL. The engine has no zones, so a macro searches the changes.
import { lastingMacro, rareMacro, twinYearShift } from "./late-values.ts";
import { zoneNamed } from "./time-zones.ts";

/** The years that most data lies in. Their search is quick to plan, and that of all years waits until a row needs it. */
const [FIRST_USUAL, LAST_USUAL] = [1970, 2038].map((year) => Date.UTC(year, 0) / 1000);

/** A binary search for `own`, in microseconds. `values` has one more item than `starts`, which are in seconds. */
function search(starts: readonly number[], values: readonly string[]): string {
  if (starts.length === 0) return values[0];
  if (starts.length === 2 && values[0] === values[2])
    return `CASE WHEN own BETWEEN ${starts[0]}000000 AND ${BigInt(starts[1]) * 1_000_000n - 1n} THEN ${values[1]} ELSE ${values[0]} END`;
  const middle = starts.length >> 1;
  const [before, after] = [
    search(starts.slice(0, middle), values.slice(0, middle + 1)),
    search(starts.slice(middle + 1), values.slice(middle + 1)),
  ];
  return `CASE WHEN own < ${starts[middle]}000000 THEN ${before} ELSE ${after} END`;
}

function shifted(time: string, zone: string, from: "instant" | "clock"): string {
  const { fixedOffset, changes } = zoneNamed(zone);
  const sign = from === "instant" ? "+" : "-";
  if (fixedOffset !== undefined)
    return fixedOffset === 0 ? time : `(${time} ${sign} to_seconds(${fixedOffset}))`;
  const within = (first: number, last: number) => {
    const { offsets, instants, starts } = changes();
    const all = from === "instant" ? instants : starts;
    const [skipped, kept] = [first, last].map((end) => all.filter((start) => start <= end).length);
    return search(all.slice(skipped, kept), offsets.slice(skipped, kept + 1).map(String));
  };
  const name = `${from}_${zone.replace(/[^a-z\d]/g, (other) => `_${other.codePointAt(0)!.toString(36)}`)}`;
  const usual = lastingMacro(name, () => within(FIRST_USUAL, LAST_USUAL));
  const any = rareMacro(`any_${name}`, "INTEGER", () => {
    const listed = `own + (${twinYearShift("make_timestamp(own)")})::BIGINT * 1000000`;
    return `list_transform([${listed}], lambda listed: ${within(-Infinity, Infinity).replaceAll("own", "listed")})[1]`;
  });
  const offset = `CASE WHEN own BETWEEN ${FIRST_USUAL}000000 AND ${LAST_USUAL}000000 THEN ${usual}(own) ELSE ${any}(own) END`;
  return `make_timestamp(list_transform([epoch_us(${time})], lambda own: own ${sign} ${offset} * 1000000::BIGINT)[1])`;
}

/** SQL for the time that the zone's clocks show at an instant. */
export const clockSql = (instant: string, zone: string): string => shifted(instant, zone, "instant");

/** The inverse. A time that a change skips or repeats takes the offset from before the change, as in Java. */
export const instantSql = (clock: string, zone: string): string => shifted(clock, zone, "clock");
