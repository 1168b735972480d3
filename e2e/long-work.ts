/** Cells that keep the engines busy until they are stopped. */

export const LONG_QUERY = 'await spark.range(1e12).agg(F.sum(F.sqrt("id"))).collect()';

export const TRAINING_ROWS = `
  const noisy = spark.range(500_000).selectExpr("rand(1) a", "rand(2) b", "rand(3) c")
    .selectExpr("a", "b", "a + b + c / 1000 as ab", "cast(a + c > 1 as double) label");
  const training = new VectorAssembler({ inputCols: ["a", "b", "ab"], outputCol: "features" })
    .transform(noisy).cache();
  await training.count()`;

/** One fit may converge soon on a fast machine, so another follows it. */
export const LONG_FIT = `
  const regression = new LogisticRegression({ maxIter: 1e6, tol: 0, regParam: 1e-7, elasticNetParam: 1 });
  for (;;) await regression.fit(training);`;

/** DuckDB works on some thousands of rows at a time, and hears nothing meanwhile. Each of these takes a second or so. */
const DEAF_COLUMN = "levenshtein(repeat('ab', 9000 + int(id % 2)), repeat('ba', 9000))";
export const DEAF_QUERY = `await spark.range(2000).selectExpr("sum(${DEAF_COLUMN})").collect()`;
