import { isStopped, KindlingError } from "../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../core/options.ts";
import { col } from "../frame/column.ts";
import { action } from "../frame/boundary.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import type { Paths } from "../frame/io/reader.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { F } from "../frame/spark-functions.ts";
import { spark } from "../frame/spark-session.ts";
import { withoutTokens } from "../workspace/remote/tokens.ts";
import { CITY_FOLDER, monthlyFiles, type Fleet } from "./monthly-files.ts";
import { shippedPath, SIMULATED_TAXI_FILE } from "./shipped-files.ts";
import { taxiColumns } from "./taxi-columns.ts";

export interface NycTaxiOptions {
  /**
   * Fetches the city's own Parquet file for each month from `start` to `end`.
   * With `from`, those files are taken from that folder or URL.
   */
  city?: Fleet;
  /** Real trip files, as Parquet or CSV: a path, a URL, a glob or a list. Without it or `city`, the trips are simulated. */
  from?: Paths;
  /** The first day of pick-ups, such as `"2018-05-01"`. */
  start?: string;
  /** The last day of pick-ups, which is included. */
  end?: string;
}

const PICKUP = "tpepPickupDateTime";
const DAY_MILLISECONDS = 86_400_000;

export function nycTaxi(options: NycTaxiOptions = {}): Promise<DataFrame> {
  requireKnownOptions(options, ["city", "from", "start", "end"], "datasets.nycTaxi");
  const { city, start, end } = options;
  const [firstDay, lastDay] = [dayOf(start, "start"), dayOf(end, "end")];
  const from = city === undefined ? options.from : cityFiles(city, firstDay, lastDay, options.from);

  return action("datasets.nycTaxi", undefined, async (run) => {
    const raw = await spark.read
      .loadIn(run, from ?? shippedPath(SIMULATED_TAXI_FILE))
      .catch((error: Error) => {
        if (!city || options.from !== undefined || isStopped(error)) throw error;
        throw new KindlingError(
          `${error.message}\nTo work from copies, add these files to the workspace, and add from: "." to the call:\n${[from].flat().join("\n")}`,
        );
      });
    const all = raw.select(taxiColumns((await run.analyze(raw.plan)).fields));
    let trips = all;
    if (firstDay) trips = trips.filter(col(PICKUP).geq(firstDay));
    if (lastDay) trips = trips.filter(col(PICKUP).lt(new Date(lastDay.getTime() + DAY_MILLISECONDS)));
    if (trips !== all && (await run.count(trips.plan)) === 0) throw await noTrips(all, options, run);
    run.notice(
      from === undefined
        ? "These trips are simulated: they imitate New York's yellow cabs in 2018, and are no real journeys."
        : `Real trips, from ${withoutTokens([from].flat().join(" and "))}.`,
    );
    return trips.withColumn("puYear", F.year(PICKUP)).withColumn("puMonth", F.month(PICKUP));
  });
}

function cityFiles(city: Fleet, firstDay?: Date, lastDay?: Date, folder: Paths = CITY_FOLDER): string[] {
  requireThat(
    city === "yellow" || city === "green",
    "The city of datasets.nycTaxi",
    '"yellow" or "green"',
    city,
  );
  requireText(folder, "With city, the from of datasets.nycTaxi");
  if (firstDay && lastDay) return monthlyFiles(city, firstDay, lastDay, folder);
  throw new KindlingError(
    'With city, datasets.nycTaxi needs to know which months to fetch. Add days such as start: "2018-05-01", end: "2018-05-07".',
  );
}

function dayOf(text: string | undefined, name: string): Date | undefined {
  if (text === undefined) return undefined;
  const day = new Date(/^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00:00Z` : NaN);
  requireThat(
    day.toJSON()?.startsWith(text) === true,
    `The ${name} of datasets.nycTaxi`,
    'a day such as "2018-05-01"',
    text,
  );
  return day;
}

async function noTrips(
  all: DataFrame,
  { start = "any day", end = "any day" }: NycTaxiOptions,
  run: Run,
): Promise<KindlingError> {
  // The city's files hold a few trips with absurd dates, so the ends are trimmed.
  const day = (share: number) =>
    `from_unixtime(percentile(unix_timestamp(${PICKUP}), ${share}), 'yyyy-MM-dd')`;
  const ends = all.selectExpr(`${day(0.001)} AS first`, `${day(0.999)} AS last`);
  const [span] = await collectRows(ends.plan, run);
  return new KindlingError(
    span.first
      ? `There are no trips from ${start} to ${end}. These trips run from about ${span.first} to ${span.last}: set start and end to match.`
      : "These files have no pick-up times. Leave start and end out.",
  );
}
