// Wide and deep plans on small simulated tables. Each job is a cell's code, which takes a size `n` and checks its own answer.

export interface Shape {
  size: number;
  /** Whether it reads `table`, which has 1,000 rows and the `n` columns `names`. Row r of column c holds (r * 7 + c) % 1000. */
  isWide?: boolean;
  code: string;
}

const deep = (code: string, size = 1000): Shape => ({ size, code });
const wide = (code: string): Shape => ({ size: 5000, isWide: true, code });

/** What every job may use. */
export const PRELUDE = `
const upTo = (count) => [...Array(count).keys()];
const same = (found, wanted) => {
  if (!(found === wanted || Math.abs(found - wanted) <= 1e-9 * Math.abs(wanted))) throw new Error(found + " is not " + wanted);
};
const total = async (frame, name) => Number((await frame.agg(F.sum(name).alias("s")).first()).s);
const loop = (count, first, step) => upTo(count).reduce(step, first);
const wideTable = async (n) => {
  const rows = upTo(1000).map((r) => upTo(n).map((c) => (r * 7 + c) % 1000));
  const table = spark.createDataFrame(rows, upTo(n).map((c) => "x" + c + " double").join(", "));
  await table.count();
  return table;
};`;

export const SHAPES: Record<string, Shape> = {
  pivot: deep(
    `const rows = await spark.range(10 * n).selectExpr("id % 10 AS g", "id div 10 AS k", "id AS v").groupBy("g").pivot("k").sum("v").collect();
     same(rows.length, 10); rows.forEach((row) => upTo(n).forEach((k) => same(row[k], 10 * k + row.g)));`,
    2000,
  ),
  describe: wide(
    `const [count, mean, , least, most] = await table.describe().collect();
     for (const name of names) same([count[name], mean[name], least[name], most[name]].join(), "1000,499.5,0.0,999.0");`,
  ),
  "assemble and fit": wide(
    `const rows = new VectorAssembler({ inputCols: names, outputCol: "features", handleInvalid: "skip" }).transform(table.withColumn("label", expr("double(x0 >= 500)")));
     const model = await new LogisticRegression({ maxIter: 10 }).fit(rows);
     same(model.coefficients.size, n); same(model.coefficients.toArray()[0] > 0, true);`,
  ),
  "null counts": wide(
    `const row = await table.select(names.map((name, c) => F.count(F.when(F.isnan(name).or(col(name).isNull()).or(col(name).lt(5)), name)).alias(name))).first();
     for (const name of names) same(row[name], 5);`,
  ),
  "row sum": wide(
    `same(await total(table.select(names.map((name) => col(name)).reduce((a, b) => a.plus(b)).alias("s")), "s"), 499500 * n);`,
  ),
  unions: deep(
    `const rows = await loop(n, spark.range(0), (all, at) => all.union(spark.range(10 * at, 10 * at + 10))).collect();
     same(rows.length, 10 * n); rows.forEach(({ id }, at) => same(id, at));`,
  ),
  "new columns": deep(
    `const rows = await loop(n, spark.range(100), (frame, at) => frame.withColumn("c" + at, col("id").plus(at))).collect();
     rows.forEach((row) => upTo(n).forEach((at) => same(row["c" + at], row.id + at)));`,
  ),
  "columns from the last": deep(
    `const rows = await loop(n, spark.range(100).toDF("c0"), (frame, at) => frame.withColumn("c" + (at + 1), col("c" + at).plus(1))).collect();
     rows.forEach((row, r) => upTo(n + 1).forEach((at) => same(row["c" + at], r + at)));`,
  ),
  "one column replaced": deep(
    `same(await total(loop(n, spark.range(100), (frame) => frame.withColumn("id", col("id").plus(1))), "id"), 4950 + 100 * n);`,
  ),
  "joins to its own aggregate": deep(
    `const step = (frame) => frame.join(frame.groupBy("k").agg(F.min("v").alias("m")), "k").select("k", expr("v + m % 7 + 1 AS v"));
     const least = upTo(10).map((k) => loop(n, k, (m) => m + (m % 7) + 1));
     const rows = await loop(n, spark.range(100).selectExpr("id % 10 AS k", "id AS v"), step).collect();
     same(rows.length, 100); rows.forEach(({ k, v }, r) => same(v, least[k] + r - k));`,
    20,
  ),
};
