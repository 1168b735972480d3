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

/** DuckDB hears nothing while it works on a batch of rows, and this pattern makes it backtrack for hours. */
export const DEAF_QUERY = `await spark.range(2).filter("repeat('a', 300 + int(id)) LIKE '${"%a_".repeat(9)}%b'").count()`;
