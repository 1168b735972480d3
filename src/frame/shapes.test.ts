// Wide and deep plans take other routes through the compiler than ordinary ones. Every answer here is from arithmetic.
import { expect, test } from "vitest";
import {
  col,
  F,
  Imputer,
  spark,
  StringIndexer,
  VectorAssembler,
  Window,
  type DataFrame,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

const session = useSession();

const upTo = (count: number) => [...Array(count).keys()];
const loop = <T>(count: number, first: T, step: (last: T, at: number) => T) =>
  upTo(count).reduce(step, first);
const valuesOf = async (frame: DataFrame) => (await frame.collect()).map((row) => Object.values(row));

/** Row r of column c holds r + c, but for a null where they are equal. */
function wideTable(columns: number, rows = 5) {
  const cells = upTo(rows).map((r) => upTo(columns).map((c) => (r === c ? null : r + c)));
  const names = upTo(columns).map((c) => `x${c}`);
  return { cells, names, table: spark.createDataFrame(cells, names.map((name) => `${name} double`).join()) };
}

test("a long union keeps its order, also through unionByName, a wider type and a cache", async () => {
  const all = loop(240, spark.range(0).selectExpr("int(id) AS a", "id AS b"), (frame, at) => {
    const part = spark
      .range(2 * at, 2 * at + 2)
      .selectExpr("-id AS b", at === 200 ? "id + 0.5d AS a" : "int(id) AS a");
    return at === 5 ? frame.cache().unionByName(part) : frame.unionByName(part);
  });
  expect(await valuesOf(all)).toEqual(upTo(480).map((id) => [id >> 1 === 200 ? id + 0.5 : id, 0 - id]));
});

test("SQL may have hundreds of unions or common tables", async () => {
  const unions = upTo(300).map((at) => `SELECT ${at} AS a`);
  expect((await valuesOf(await spark.sql(unions.join(" UNION ALL ")))).flat()).toEqual(upTo(300));
  const tables = upTo(300).map((at) => `t${at + 1} AS (SELECT id + 1 AS id FROM t${at} WHERE id > ${at})`);
  const chained = await spark.sql(`WITH t0 AS (FROM range(3)), ${tables.join()} FROM t300`);
  expect(await valuesOf(chained)).toEqual([[301], [302]]);
});

test.each([20, 200])("%i new columns may each read the last, with filters between", async (count) => {
  const frame = loop(count, spark.range(count + 2).toDF("c0"), (last, at) =>
    last
      .withColumn(`c${at + 1}`, F.expr(`if(c0 < ${at}, raise_error('a dropped row'), c${at} + 1)`))
      .filter(`c0 != ${at}`),
  );
  expect(await valuesOf(frame)).toEqual([count, count + 1].map((id) => upTo(count + 1).map((at) => id + at)));
});

test("a filter after many steps that each read a column twice does not double at each", async () => {
  const step = (frame: DataFrame, at: number) =>
    frame.withColumn("id", F.when(col("id").equalTo(at), at + 1).otherwise(col("id")));
  expect(await loop(40, spark.range(100), step).filter("id = 40").count()).toBe(41);
});

test("a loop that joins a frame to its own aggregate runs each round once, and explains it once", async () => {
  const round = (frame: DataFrame) =>
    frame.join(frame.groupBy("k").agg(F.min("v").alias("m")), "k").selectExpr("k", "v + m % 7 + 1 AS v");
  const last = loop(20, spark.range(30).selectExpr("id % 3 AS k", "id AS v"), round);
  const least = upTo(3).map((k) => loop(20, k, (m) => m + (m % 7) + 1));
  expect(await valuesOf(last)).toEqual(upTo(30).map((id) => [id % 3, least[id % 3] + id - (id % 3)]));
  await last.explain();
  expect(session.texts()[0].split("\n").length).toBeLessThan(200);
});

test("the users of a shared part get their own columns, and the same random draws", async () => {
  const base = loop(250, spark.range(20), (frame) => frame.withColumn("id", col("id").plus(1)));
  const drawn = base.withColumn("r", F.rand(7)).withColumn("twice", col("id").multiply(2));
  const joined = drawn.select("id", "r").join(drawn.select("id", "twice", col("r").alias("s")), "id");
  const plain = await valuesOf(spark.range(20).select(F.rand(7)));
  expect(await valuesOf(joined)).toEqual(plain.map(([r], at) => [250 + at, r, 500 + 2 * at, r]));
});

test("subqueries of a view in the next view are shared, but not a correlated one", async () => {
  const rounds = upTo(14).map(
    (at) => `t${at + 1} AS (SELECT * FROM t${at} WHERE id > (SELECT min(id) FROM t${at}))`,
  );
  const steps = loop(
    130,
    "SELECT id + o.id AS x FROM range(2)",
    (query) => `SELECT x + 1 AS x FROM (${query})`,
  );
  const query = `WITH t0 AS (FROM range(16)), ${rounds.join()} SELECT (SELECT sum(x) FROM (${steps})) FROM t14 o`;
  expect(await valuesOf(await spark.sql(query))).toEqual([[2 * 144 + 1], [2 * 145 + 1]]);
});

test("a deep plan on a large table streams through its stages", async () => {
  const deep = loop(260, spark.range(200_001), (frame) => frame.withColumn("id", F.expr("double(id) + 1")));
  expect(await valuesOf(deep.agg(F.sum("id")))).toEqual([[200_001 * (100_000 + 260)]]);
  expect(await valuesOf(deep.limit(1))).toEqual([[260]]);
});

test("a pivot of many values gives what the same pivot does a few values at a time", async () => {
  const rows = spark
    .range(200)
    .selectExpr("nullif(id % 7, 6) AS g", "nullif(id * id % 61, 1) AS k", "nullif(id, 9) AS v");
  const values = [null, 4, ...upTo(44)];
  for (const aggregates of [
    [F.sum("v"), F.count("v")],
    [F.count("v"), F.collect_list("v"), F.last("v").cast("string")],
  ]) {
    const pivot = (some: (number | null)[]) => rows.groupBy("g").pivot("k", some).agg(aggregates);
    const wide = pivot(values);
    const parts = upTo(4).map((at) => pivot(values.slice(12 * at, 12 * at + 12)));
    const [cells, narrow] = [
      await valuesOf(wide.toDF((await wide.columns()).map((_, at) => `c${at}`))),
      [] as unknown[][],
    ];
    for (const part of parts) {
      const numbered = part.toDF((await part.columns()).map((_, at) => `c${at}`));
      (await valuesOf(numbered)).forEach(
        (row, at) => (narrow[at] = narrow[at] ? [...narrow[at], ...row.slice(1)] : row),
      );
    }
    expect(cells).toEqual(narrow);
    const schemas = await Promise.all(parts.map((part) => part.schema()));
    expect((await wide.schema()).fields.slice(1)).toEqual(schemas.flatMap(({ fields }) => fields.slice(1)));
  }
  const diagonal = await valuesOf(spark.range(300).groupBy("id").pivot(col("id").plus(0)).sum("id").limit(2));
  expect(diagonal).toEqual(upTo(2).map((id) => [...upTo(300).map((at) => (at === id ? id : null)), id]));
});

test("describe, fillna, dropna, show and a write take hundreds of columns", async () => {
  const { table, cells, names } = wideTable(520, 4);
  const summary = await table.summary("count", "mean", "50%", "max").collect();
  expect(summary.map(({ summary: name, x0, x519 }) => [name, x0, x519])).toEqual([
    ["count", "3", "4"],
    ["mean", "2.0", "520.5"],
    ["50%", "2.0", "520.0"],
    ["max", "3.0", "522.0"],
  ]);
  const ofNothing = await table.select(names.slice(0, 60)).limit(0).describe().take(2);
  expect(ofNothing.map(({ x59 }) => x59)).toEqual(["0", null]);
  const filled = table.fillna(Object.fromEntries(names.map((name, c) => [name, -1 - c])));
  expect(await valuesOf(filled)).toEqual(cells.map((row) => row.map((value, c) => value ?? -1 - c)));
  expect([await table.dropna().count(), await table.dropna({ thresh: 519 }).count()]).toEqual([0, 4]);
  await table.show({ n: 1, vertical: true });
  expect(session.texts()[0]).toMatch(/ x0 +\| NULL .* x519 \| 519\.0/s);
  await table.write.csv("wide");
  const { value } = (await (await spark.read.text("wide")).first())!;
  expect(value).toBe(cells[0].map((cell) => (cell === null ? "" : `${cell}.0`)).join());
});

test("columns may be renamed and dropped one by one, and a filter still finds each by its latest name", async () => {
  const { table, names } = wideTable(1000);
  const renamed = names.reduce((frame, name) => frame.withColumnRenamed(name, `new_${name}`), table);
  const shadowed = renamed.withColumn("x7", col("new_x7").multiply(10)).drop("x7");
  const last = names.slice(1).reduce((frame, name) => frame.drop(`NEW_${name}`), shadowed);
  expect(await last.filter("x7 = 90 AND x998 = 1000 AND new_x500 = 502").collect()).toEqual([{ new_x0: 2 }]);
});

test("hundreds of aggregates line up with their groups", async () => {
  const counts = upTo(120).map((at) => F.expr(`count(*) FILTER (WHERE id % 120 = ${at}) AS n${at}`));
  const rows = await valuesOf(spark.range(240).groupBy(F.expr("(7 - id) % 3 AS g")).agg(counts));
  const keyOf = (id: number) => ((7 - id) % 3) + 0;
  const keys = [...new Set(upTo(240).map(keyOf))];
  const countOf = (key: number, at: number) => [at, at + 120].filter((id) => keyOf(id) === key).length;
  expect(rows).toEqual(keys.map((key) => [key, ...upTo(120).map((at) => countOf(key, at))]));
});

test("hundreds of windows may be selected at once or added in turn", async () => {
  const lag = (at: number) => F.lag("id", at + 1).over(Window.orderBy(col("id").desc()));
  const expected = [2, 1, 0].map((id) => [
    id,
    ...upTo(260).map((at) => (id + at + 1 < 3 ? id + at + 1 : null)),
  ]);
  expect(
    await valuesOf(
      spark.range(3).select(
        "id",
        upTo(260).map((at) => lag(at).alias(`l${at}`)),
      ),
    ),
  ).toEqual(expected);
  expect(
    await valuesOf(loop(260, spark.range(3), (frame, at) => frame.withColumn(`l${at}`, lag(at)))),
  ).toEqual(expected);
});

test("an expression may have thousands of terms, and doubles are added in their order", async () => {
  const id = col("id");
  const whole = loop(900, id, (sum, at) => (at % 3 === 0 ? sum.minus(at) : sum.plus(at)));
  const doubles = loop(900, id.cast("double"), (sum, at) =>
    at % 2 === 0 ? sum.plus(0.1 + at * 1e9) : sum.minus(at * 1e9 + 0.5),
  );
  const any = loop(900, id.lt(0), (test, at) => test.or(id.equalTo(2 * at + 1)));
  const cases = loop(900, F.lit(-1), (rest, at) => F.when(id.equalTo(at + 1), at).otherwise(rest));
  const turns = loop(120, id, (value, at) => (at % 2 === 0 ? value.multiply(3) : value.mod(1009)));
  const frame = spark
    .range(2)
    .select([whole, doubles, any, cases, turns].map((column, at) => column.alias(`c${at}`)));
  expect(await valuesOf(frame)).toEqual(
    upTo(2).map((first) => [
      loop(900, first, (sum, at) => (at % 3 === 0 ? sum - at : sum + at)),
      loop(900, first, (sum, at) => (at % 2 === 0 ? sum + (0.1 + at * 1e9) : sum - (at * 1e9 + 0.5))),
      first === 1,
      first - 1,
      loop(60, first, (value) => (value * 3) % 1009),
    ]),
  );
  expect(() => spark.range(1).select(loop(8000, id, (inner) => id.plus(inner)))).toThrow(/nested too deeply/);
});

test("stages fit and assemble hundreds of columns, and name the one that lacks a value", async () => {
  const { table, names } = wideTable(260);
  const assembled = (handleInvalid: "skip" | "error", inputCols: string[]) =>
    new VectorAssembler({ inputCols, outputCol: "v", handleInvalid }).transform(table).select("v").collect();
  const kept = await assembled("skip", names.slice(1));
  expect(kept.map(({ v }) => String(v))).toEqual([`[${upTo(259).map((c) => `${c + 1}.0`)}]`]);
  await expect(assembled("error", [...names.slice(5), "x2"])).rejects.toThrow('"x2" is null in 1 row');

  const columns = (count: number) => ({
    inputCols: names.slice(0, count),
    outputCols: upTo(count).map((c) => `y${c}`),
  });
  for (const [strategy, x0, x24] of [
    ["mean", 2.5, 26],
    ["median", 2, 26],
    ["mode", 1, 24],
  ] as const) {
    const model = await new Imputer({ ...columns(25), strategy }).fit(table);
    expect(await model.surrogateDF.select("x0", "x24").first()).toEqual({ x0, x24 });
  }
  const indexer = new StringIndexer({ ...columns(260), stringOrderType: "alphabetDesc" });
  const { labelsArray } = await indexer.fit(table);
  expect([labelsArray[1], labelsArray[259].at(-1)]).toEqual([["5.0", "4.0", "3.0", "1.0"], "259.0"]);
});
