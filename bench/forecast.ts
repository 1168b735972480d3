// Forecasts of the M4 competition's series and of daily bicycle rentals, judged on values that the fit never saw.
import { resolve } from "node:path";
import { inNode, PLACES, round } from "./kindling.ts";

const DATA = resolve(process.env.KINDLING_DATA ?? "../shared/data");

/** `peer` is the MASE of statsforecast 2.0's best model on the same series: MSTL, and AutoETS. */
const SETS = {
  hourly: { horizon: 48, lag: 24, peer: 1.115, target: 0.87 },
  weekly: { horizon: 13, lag: 1, peer: 2.665, target: 0.92 },
};

const m4Cell = (name: string, horizon: number, lag: number) => `
  const began = performance.now();
  const past = await spark.read.parquet("m4_${name}_past.parquet");
  const model = await new AutoForecast({ timeCol: "time", labelCol: "value", seriesCols: ["series"], horizon: ${horizon} }).fit(past);
  const seconds = (performance.now() - began) / 1000;
  const scales = past.selectExpr("series", "abs(value - lag(value, ${lag}) OVER (PARTITION BY series ORDER BY time)) AS change")
    .groupBy("series").agg(F.avg("change").alias("scale"));
  const future = await spark.read.parquet("m4_${name}_future.parquet");
  const scores = await future.join(model.forecast(), ["series", "time"]).join(scales, "series").selectExpr(
    "count(*) AS rows", "avg(abs(value - forecast) / scale) AS mase",
    "avg(int(value BETWEEN lower_80 AND upper_80)) AS in80", "avg(int(value BETWEEN lower_95 AND upper_95)) AS in95").first();
  if (scores.rows !== (await future.count())) throw new Error("Some values have no forecast.");
  console.log(JSON.stringify({ seconds, backtests: model.report.backtests, ...scores }));`;

const table: Record<string, object> = {};
for (const [name, { horizon, lag, peer, target }] of Object.entries(SETS)) {
  for (const [place, run] of Object.entries(PLACES)) {
    const found = await run<Record<string, number>>({
      cell: m4Cell(name, horizon, lag),
      folder: `${DATA}/forecast`,
      workers: 2,
    });
    table[`${name}, ${place}`] = {
      seconds: round(found.seconds, 1),
      backtests: found.backtests,
      MASE: round(found.mase),
      "÷ statsforecast": round(found.mase / peer, 2),
      target,
      "in 80% band": round(found.in80),
      "in 95% band": round(found.in95),
    };
  }
}
console.table(table);

// Twelve cut-offs, four weeks apart. The naive guess repeats the week before each.
const rentalsCell = `
  const hours = (await spark.read.csv("hour.csv")).select("dteday", "cnt").cache();
  const days = await hours.groupBy("dteday").agg(F.sum("cnt").alias("cnt")).orderBy("dteday").collect();
  const sums = { forecast: 0, naive: 0, in80: 0, cutOffsWon: 0 };
  for (let end = days.length - 12 * 28; end < days.length; end += 28) {
    const model = await new AutoForecast({ timeCol: "dteday", labelCol: "cnt", horizon: 28 }).fit(hours.filter(col("dteday").lt(days[end].dteday)));
    const before = sums.naive - sums.forecast;
    for (const [step, row] of (await model.forecast().collect()).entries()) {
      const { cnt } = days[end + step];
      sums.forecast += Math.abs(cnt - row.forecast) / 336;
      sums.naive += Math.abs(cnt - days[end - 7 + (step % 7)].cnt) / 336;
      sums.in80 += Number(row.lower_80 <= cnt && cnt <= row.upper_80) / 336;
    }
    sums.cutOffsWon += Number(sums.naive - sums.forecast > before);
  }
  console.log(JSON.stringify(sums));`;
const rentals = await inNode<Record<string, number>>({
  cell: rentalsCell,
  folder: `${DATA}/tabular`,
  workers: 2,
});
console.log(
  `Daily rentals, four weeks ahead: a mean error of ${round(rentals.forecast, 0)}, against ${round(rentals.naive, 0)} for the seasonal naive guess. ` +
    `It is better at ${rentals.cutOffsWon} of 12 cut-offs, and its 80% band holds ${round(100 * rentals.in80, 0)}%.`,
);
