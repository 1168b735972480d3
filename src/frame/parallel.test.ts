import { mkdirSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test, vi } from "vitest";
import { LinearRegression, spark, StringIndexer, VectorAssembler, type Row } from "../api/index.ts";
import { startSession } from "../api/testing/session.ts";
import { counting, parquetOf } from "../data/testing/parquet-of.ts";
import { ParallelScan } from "./execute/parallel-scan.ts";
import { activeSession } from "./session-state.ts";

// No part ends at the edge of a matrix's block.
const [FILES, FILE_ROWS] = [3, 250_001];
const ROWS = FILES * FILE_ROWS;
const ids = [...counting(ROWS)];
const zoneOf = (id: number) => (id * 7 + Math.floor(id / 300_000) * 5) % (11 + 2 * Math.floor(id / 300_000));
const fareOf = (id: number) => Math.sqrt((id * 7919) % 1009);
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

const files = Array.from({ length: FILES }, (_, file) => {
  const id = counting(FILE_ROWS).map((at) => file * FILE_ROWS + at);
  return parquetOf({ id, zone: id.map(zoneOf), fare: Float64Array.from(id, fareOf) });
});

/** Zone 3 has two areas, and zones from 12 on have none. */
const AREAS = [...counting(12), 3].map((zone, at) => ({ zone, area: `area ${at % 5}` }));

const QUERIES = {
  grouped: `SELECT zone, count(*) n, sum(fare) fares, sum(id) ids, stddev(fare) sd, first(id) f, last(id) l,
    last(array(zone, id)) most FROM t WHERE id % 3 > 0 GROUP BY zone`,
  none: "SELECT count(*) n, sum(fare) fares FROM t WHERE id + fare < 0",
  joined:
    "SELECT area, count(*) n, sum(fare) fares, first(id) f FROM t LEFT JOIN areas USING (zone) GROUP BY area",
  smallFirst: "SELECT area, count(*) n, last(id) l FROM areas JOIN t USING (zone) GROUP BY area",
  twice: `SELECT a.area, b.area other, count(*) n FROM t JOIN areas a ON a.zone = t.zone JOIN areas b ON b.zone = t.id % 4 GROUP BY ALL`,
  missing: "SELECT count(*) n, min(id) f FROM t ANTI JOIN areas USING (zone)",
  unmatched: "SELECT count(*) n, count(id) ids FROM areas LEFT JOIN t ON t.zone = areas.zone + 10",
  many: "SELECT count(*) n, max(k) k FROM (SELECT id % 100000, count(*) k FROM t GROUP BY 1)",
};

async function answersOn(workers: number) {
  const session = startSession({ workers });
  const each = vi.spyOn(ParallelScan.prototype, "each");
  const rows: Record<string, Row[]> = {};
  const inParallel: string[] = [];
  const caches: Record<string, object> = {};
  const note = async (name: string, work: Promise<Row[]>) => {
    rows[name] = await work;
    if (each.mock.settledResults.at(-1)?.value === true) inParallel.push(name);
    each.mockClear();
  };
  try {
    mkdirSync(session.path("trips"));
    for (const [at, file] of files.entries()) writeFileSync(session.path(`trips/${at}.parquet`), file);
    const trips = await spark.read.parquet("trips");
    await trips.createOrReplaceTempView("t");
    await spark.createDataFrame(AREAS).createOrReplaceTempView("areas");
    for (const [name, query] of Object.entries(QUERIES)) await note(name, (await spark.sql(query)).collect());

    const assembler = new VectorAssembler({ inputCols: ["fare", "id"], outputCol: "features" });
    const kept = trips.filter("id % 7 > 0 AND id NOT BETWEEN 250001 AND 500001");
    const fit = new LinearRegression().fit(
      assembler.transform(kept.selectExpr("*", "2 * fare + id / 1000 + 5 AS label")),
    );
    await note(
      "fit",
      fit.then((model) => [{ line: [...model.coefficients.toArray(), model.intercept] }]),
    );

    const cached = (rows: typeof trips) =>
      assembler.transform(rows.selectExpr("fare", "id", "id AS label")).cache();
    const tables = () =>
      activeSession().aside((run) =>
        run.queries.rowCount("FROM duckdb_tables() WHERE estimated_size > 10000"),
      );
    for (const [name, frame] of Object.entries({
      most: cached(kept),
      few: cached(trips.filter("id % 10 = 0")),
      timed: cached(trips.filter("current_timestamp() > '2000-01-01'")),
    })) {
      const n = await frame.count();
      const [, slope] = (await new LinearRegression().fit(frame)).coefficients.toArray();
      caches[name] = {
        n,
        slope,
        ...(await frame.selectExpr("max(label) AS last").first()),
        tables: await tables(),
      };
      await frame.unpersist();
    }

    const indexer = await new StringIndexer({ inputCol: "zone", outputCol: "index" }).fit(trips.limit(100));
    const failure = await indexer.transform(trips).selectExpr("sum(index)").collect().catch(String);
    return { rows, inParallel, caches, failure };
  } finally {
    each.mockRestore();
    await session.close();
  }
}

let one: Awaited<ReturnType<typeof answersOn>>;
beforeAll(async () => void (one = await answersOn(1)));

/** In the order of their first rows. */
function groupsOf<T>(rows: T[], keyOf: (row: T) => unknown): [any, T[]][] {
  const groups = new Map<unknown, T[]>();
  for (const row of rows) (groups.get(keyOf(row)) ?? groups.set(keyOf(row), []).get(keyOf(row))!).push(row);
  return [...groups];
}
const areasOf = groupsOf(AREAS, ({ zone }) => zone).map(([, own]) => own.map(({ area }) => area));

test("large scans run on the pool, unless nearly every row is its own group or the small side's rows must all stay", () => {
  expect(one.inParallel).toEqual(["grouped", "none", "joined", "smallFirst", "twice", "missing", "fit"]);
});

test("one worker and four give the same rows and bits", async () => {
  expect(await answersOn(4)).toEqual(one);
});

test("groups over parts are those of the whole, in the order of their first rows", () => {
  const expected = groupsOf(
    ids.filter((id) => id % 3 > 0),
    zoneOf,
  ).map(([zone, own]) => {
    const fares = own.map(fareOf);
    const mean = sum(fares) / own.length;
    const sd = Math.sqrt(sum(fares.map((fare) => (fare - mean) ** 2)) / (own.length - 1));
    const [f, l] = [own[0], own.at(-1)];
    return {
      zone,
      n: own.length,
      fares: expect.closeTo(sum(fares), 4),
      ids: sum(own),
      sd: expect.closeTo(sd, 9),
      f,
      l,
      most: [zone, l],
    };
  });
  expect(one.rows.grouped).toEqual(expected);
  expect(one.rows.none).toEqual([{ n: 0, fares: null }]);
  expect(one.rows.many).toEqual([{ n: 100_000, k: 8 }]);
});

test("a join that is left unsorted still gives its groups, firsts and lasts in its own order", () => {
  const joined = ids.flatMap((id) => (areasOf[zoneOf(id)] ?? [null]).map((area) => ({ id, area })));
  expect(one.rows.joined).toEqual(
    groupsOf(joined, ({ area }) => area).map(([area, own]) => {
      const fares = expect.closeTo(sum(own.map(({ id }) => fareOf(id))), 4);
      return { area, n: own.length, fares, f: own[0].id };
    }),
  );
  const byZone = new Map(groupsOf(ids, zoneOf));
  const smallFirst = AREAS.flatMap(({ zone, area }) => byZone.get(zone)!.map((id) => ({ id, area })));
  expect(one.rows.smallFirst).toEqual(
    groupsOf(smallFirst, ({ area }) => area).map(([area, own]) => ({
      area,
      n: own.length,
      l: own.at(-1)!.id,
    })),
  );
  const twice = joined.flatMap(({ id, area }) =>
    area ? areasOf[id % 4].map((other) => `${area},${other}`) : [],
  );
  expect(one.rows.twice.map(({ area, other, n }) => [`${area},${other}`, n])).toEqual(
    groupsOf(twice, String).map(([key, own]) => [key, own.length]),
  );
  const missing = ids.filter((id) => zoneOf(id) >= 12);
  expect(one.rows.missing).toEqual([{ n: missing.length, f: missing[0] }]);
  const matches = AREAS.map(({ zone }) => byZone.get(zone + 10)?.length ?? 0);
  expect(one.rows.unmatched).toEqual([{ n: sum(matches.map((count) => count || 1)), ids: sum(matches) }]);
});

test("a fit gets each part's features beside their own labels", () => {
  expect(one.rows.fit).toEqual([
    { line: [expect.closeTo(2, 7), expect.closeTo(0.001, 10), expect.closeTo(5, 5)] },
  ]);
});

test("a cached frame holds its features once, unless it has few of its files' rows or reads the clock", () => {
  const expected = (kept: number[], tables: number) => ({
    n: kept.length,
    slope: expect.closeTo(1, 9),
    last: kept.at(-1),
    tables,
  });
  expect(one.caches).toEqual({
    most: expected(
      ids.filter((id) => id % 7 > 0 && (id < 250_001 || id > 500_001)),
      0,
    ),
    few: expected(
      ids.filter((id) => id % 10 === 0),
      1,
    ),
    timed: expected(ids, 1),
  });
});

test("a failure is explained for the whole table", () => {
  const unseen = ids.filter((id) => zoneOf(id) >= 11).length;
  expect(one.failure).toContain(`in ${unseen.toLocaleString("en-US")} rows`);
});
