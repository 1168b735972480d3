// Parts of a query that are filled in only when it runs, since a plan's SQL is written once and run many times.
import { messageOf } from "../core/errors.ts";
import { quoteText } from "./sql-text.ts";
import { clockChanges, LAST_LISTED_YEAR, offsetsOf } from "./time-zones.ts";

// No other SQL holds a zero character, because quoteText spells it out.
/** The time at which the action started. */
export const NOW = "\0now\0";
const OFFSET = "\0offset\0";
const NEEDS = "kindling needs ";
/** Data that names this many zones probably names most, and asking for each would run the query too often. */
const MANY_ZONES = 40;

const rareBranches = new Map<string, { type: string; sql: string }>();

/**
 * SQL for a long computation on text that few queries ever reach, and that would slow the planning of all.
 * `name` is a word that stands for exactly one `write`.
 */
export function rarely(name: string, text: string, type: string, write: (text: string) => string): string {
  if (!rareBranches.has(name)) rareBranches.set(name, { type, sql: write(name) });
  return `list_transform([${text}], lambda ${name}: \0rare ${name}\0)[1]`;
}

/** Fails the query. A cast does so in place of error(), which keeps the engine from moving or sharing an expression. */
const needs = (what: string) => `CAST('${NEEDS}' || ${what} AS INTEGER)`;

/** SQL for the seconds that a named zone is ahead when its clocks show `clock`, or null if there is no such zone. */
export function zoneOffsetSql(zone: string, clock: string): string {
  // A later year has the clock changes of a listed one whose March starts on the same day of the week.
  const listed = Array.from({ length: 12 }, (_, back) => new Date(Date.UTC(LAST_LISTED_YEAR - back, 2)));
  const twins = [0, 1, 2, 3, 4, 5, 6].map(
    (day) => Number(listed.find((own) => own.getUTCDay() === day)) / 1000,
  );
  const march = `make_date(year(${clock}), 3, 1)`;
  const shift = `CASE WHEN year(${clock}) > ${LAST_LISTED_YEAR} THEN [${twins.join(", ")}][dayofweek(${march}) + 1] - epoch(${march}) ELSE 0 END`;
  return `list_transform([{zone: ${zone}, clock: floor(epoch(${clock}) + ${shift})::BIGINT}], lambda zoned: ${OFFSET})[1]`;
}

/** The zones that this runtime's rows have named. */
const offsetsSql = new Map<string, string>();

function offsetSql(zone: string): string {
  const offsetAt = offsetsOf(zone);
  if (!offsetAt) return "NULL";
  const { offsets, starts } = clockChanges(offsetAt);
  return `('[${offsets}]'::INTEGER[])[len(list_filter('[${starts}]'::BIGINT[], lambda since: since <= zoned.clock)) + 1]`;
}

function listZone(zone: string): void {
  const zones = offsetsSql.size === MANY_ZONES ? [zone, ...Intl.supportedValuesOf("timeZone")] : [zone];
  for (const own of zones) if (!offsetsSql.has(own)) offsetsSql.set(own, offsetSql(own));
}

function listedOffsets(): string {
  const cases = Array.from(offsetsSql, ([zone, sql]) => `WHEN ${quoteText(zone)} THEN ${sql}`);
  const unlisted = needs("zoned.zone");
  return cases.length > 0 ? `CASE zoned.zone ${cases.join(" ")} ELSE ${unlisted} END` : unlisted;
}

/** One action's values. A row that needs a rare branch or a new zone fails its query, which then runs again with it. */
export class LateValues {
  private readonly now = `make_timestamp(${Date.now()}000)`;
  private readonly branches = new Set<string>();

  async run<T>(sql: string, send: (filled: string) => Promise<T>): Promise<T> {
    for (const met = new Set<string>(); ;) {
      try {
        return await send(this.filled(sql));
      } catch (error) {
        const need = new RegExp(`'${NEEDS}([^']+)'`).exec(messageOf(error).split("\n")[0])?.[1];
        if (!need || met.has(need)) throw error;
        met.add(need);
        if (rareBranches.has(need)) this.branches.add(need);
        else listZone(need);
      }
    }
  }

  private filled(sql: string): string {
    return sql
      .replaceAll(NOW, this.now)
      .replaceAll(OFFSET, listedOffsets)
      .replace(/\0rare (\w+)\0/g, (_, name: string) => {
        const branch = rareBranches.get(name)!;
        if (this.branches.has(name)) return this.filled(branch.sql);
        return `${needs(`'${name}' || left(${name}, 0)`)}::VARCHAR::${branch.type}`;
      });
  }
}
