import { expect, test } from "vitest";
import { LogisticRegression, RFormula, spark } from "../api/index.ts";
import { expectClose, readJson } from "../api/testing/records.ts";
import { realData, startSession } from "../api/testing/session.ts";

const tables = readJson("src/ml/fixtures/real-cases.json");
const { answers } = readJson("src/ml/fixtures/spark-real-answers.json");

async function fitAll({ path, query, formula, settings }, workers: number) {
  const session = startSession({ workers });
  try {
    await (await spark.read.parquet(realData(path))).createOrReplaceTempView("trips");
    const trips = await spark.sql(query);
    const prepared = (await new RFormula({ formula }).fit(trips)).transform(trips).cache();
    const fits: Record<string, number[]> = {};
    for (const name of Object.keys(settings)) {
      const model = await new LogisticRegression(settings[name]).fit(prepared);
      fits[name] = [...model.coefficients.toArray(), model.intercept];
    }
    return fits;
  } finally {
    await session.close();
  }
}

test.each(Object.keys(tables))(
  "%s: Spark's coefficients, in the same bits on 1, 2 and 5 workers",
  { timeout: 180_000 },
  async (table) => {
    const fits = await fitAll(tables[table], 2);
    for (const [name, fit] of Object.entries(fits)) {
      const { coefficients, intercept } = answers[`${table}: ${name}`];
      expectClose(fit, [...coefficients, intercept], 1e-4, 0, name);
    }
    expect(await fitAll(tables[table], 1)).toEqual(fits);
    expect(await fitAll(tables[table], 5)).toEqual(fits);
  },
);
