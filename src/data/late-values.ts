// A plan's SQL is written once and run many times, so what differs between runs is a call of a macro, which a run
// defines when one of its statements turns out to need it.
import { messageOf } from "../core/errors.ts";
import { quoteText } from "./sql-text.ts";
import { clockChanges, LAST_LISTED_YEAR, offsetsOf } from "./time-zones.ts";

/** The time at which the run started. */
export const NOW = "late_now()";
const NEEDS = "kindling needs ";
/** Data that names this many zones probably names most, and asking for each would run the query too often. */
const MANY_ZONES = 40;

/** Fails the query. Unlike error(), a cast lets the engine move and share the expression around it. */
const needs = (what: string) => `CAST('${NEEDS}' || ${what} AS INTEGER)`;
const [ZONE, CLOCK] = ["zone", "clock"].map((member) => `struct_extract(own, '${member}')`);

/** The bodies of the macros of one argument, `own`. A stub is quick to plan, and fails for any row that reaches it. */
const MACROS = new Map<string, { stub: string; full?: string }>([["zone_offset", { stub: needs(ZONE) }]]);

/** The lambda keeps the argument from being computed for each of its uses in the macro. */
const macroCall = (name: string, argument: string) =>
  `list_transform([${argument}], lambda own: late_${name}(own))[1]`;

/**
 * SQL for a long computation on text that few queries ever reach, and that would slow the planning of all.
 * `name` is a word that stands for exactly one `write`.
 */
export function rarely(name: string, text: string, type: string, write: (text: string) => string): string {
  rareMacro(name, type, write);
  return macroCall(name, text);
}

/** Any text as part of a macro's name. */
export function macroWord(text: string): string {
  return text.replace(/[^a-z\d]/g, (other) => `_${other.codePointAt(0)!.toString(36)}`);
}

/** The name of the macro behind `rarely`. It repeats its argument, which should be a lambda's variable. */
export function rareMacro(name: string, type: string, write: (own: string) => string): string {
  if (!MACROS.has(name)) {
    const stub = `${needs(`'${name}' || left(own::VARCHAR, 0)`)}::VARCHAR::${type}`;
    MACROS.set(name, { stub, full: write("own") });
  }
  return `late_${name}`;
}

/** The same for a long computation that most rows need. It is sent to an engine once, and keeps the plans' text short. */
export function lastingMacro(name: string, write: (own: string) => string): string {
  if (!MACROS.has(name)) MACROS.set(name, { stub: write("own") });
  return `late_${name}`;
}

/** SQL for the seconds from a time to one that has the same clock changes, in a year whose changes are listed. */
export function twinYearShift(time: string): string {
  // A later year has the clock changes of a listed one whose March starts on the same day of the week.
  const listed = Array.from({ length: 12 }, (_, back) => new Date(Date.UTC(LAST_LISTED_YEAR - back, 2)));
  const twins = [0, 1, 2, 3, 4, 5, 6].map(
    (day) => Number(listed.find((own) => own.getUTCDay() === day)) / 1000,
  );
  const march = `make_date(year(${time}), 3, 1)`;
  return `CASE WHEN year(${time}) > ${LAST_LISTED_YEAR} THEN [${twins.join(", ")}][dayofweek(${march}) + 1] - epoch(${march}) ELSE 0 END`;
}

/** SQL for the seconds that a named zone is ahead when its clocks show `clock`, or null if there is no such zone. */
export function zoneOffsetSql(zone: string, clock: string): string {
  return macroCall(
    "zone_offset",
    `{zone: ${zone}, clock: floor(epoch(${clock}) + ${twinYearShift(clock)})::BIGINT}`,
  );
}

/** A zone's clock changes are slow to list, so the SQL of each is kept. */
const offsetsSql = new Map<string, string>();

function offsetSql(zone: string): string {
  const offsetAt = offsetsOf(zone);
  if (!offsetAt) return "NULL";
  const { offsets, starts } = clockChanges(offsetAt);
  return `('[${offsets}]'::INTEGER[])[len(list_filter('[${starts}]'::BIGINT[], lambda since: since <= ${CLOCK})) + 1]`;
}

/** The offsets of `zone`, and of those listed before, which saves running a query again for each of them. */
function offsetsWith(zone: string): string {
  const zones = offsetsSql.size === MANY_ZONES ? [zone, ...Intl.supportedValuesOf("timeZone")] : [zone];
  for (const own of zones) if (!offsetsSql.has(own)) offsetsSql.set(own, offsetSql(own));
  const cases = Array.from(offsetsSql, ([own, sql]) => `WHEN ${quoteText(own)} THEN ${sql}`);
  return `CASE ${ZONE} ${cases.join(" ")} ELSE ${needs(ZONE)} END`;
}

/** One run's macros. Stubs stay in the runtime's schema. The others are temporary, and hide the stubs from this run alone. */
export class LateValues {
  private readonly started = Date.now();
  /** A macro can only be defined after those that it calls, so these go first. */
  private readonly basics = new Set<string>();
  private readonly bodies = new Map<string, string>();

  /** Sends a statement, and sends it again each time that it fails for want of a macro. */
  async run<T>(send: (macros: string) => Promise<T>): Promise<T> {
    for (const met = new Set<string>(); ;) {
      try {
        const full = Array.from(
          this.bodies,
          ([name, body]) => `CREATE TEMP MACRO late_${name}(own) AS ${body}`,
        );
        return await send([...this.basics, ...full].join(";"));
      } catch (error) {
        const [cause] = messageOf(error).split("\n");
        if (met.has(cause) || !this.supply(cause)) throw error;
        met.add(cause);
      }
    }
  }

  /** Whether the failure was for want of a macro, which is then defined. */
  private supply(cause: string): boolean {
    const missing = /Function with name late_(\w+) does not exist/.exec(cause)?.[1];
    const stub = missing && MACROS.get(missing)?.stub;
    const need = new RegExp(`'${NEEDS}([^']+)'`).exec(cause)?.[1];
    const full = need && MACROS.get(need)?.full;
    if (missing === "now") this.basics.add(`CREATE TEMP MACRO ${NOW} AS make_timestamp(${this.started}000)`);
    else if (stub) this.basics.add(`CREATE MACRO IF NOT EXISTS late_${missing}(own) AS ${stub}`);
    else if (full) this.bodies.set(need, full);
    else if (need) this.bodies.set("zone_offset", offsetsWith(need));
    else return false;
    return true;
  }
}
