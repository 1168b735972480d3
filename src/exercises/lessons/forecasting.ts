import { ForecastModel } from "../../forecast/forecast-model.ts";
import { type Exercise, sameAs, wrongKind } from "../exercise.ts";

const STATION = "SELECT day, sum(quantity * price) AS revenue FROM sales WHERE shop = 'Station' GROUP BY day";
const ofMisses = (figure: string, from = "2025-03-01") =>
  `SELECT ${figure} FROM (SELECT day, revenue - lag(revenue, 7) OVER (ORDER BY day) AS miss FROM (${STATION})) WHERE day >= '${from}'`;
const ofScored = (figure: string) => `SELECT ${figure} FROM scored`;
const HELD = "count_if(revenue BETWEEN lower_80 AND upper_80)";

export const FORECASTING: Record<string, Exercise> = {
  "forecast-naive": {
    hint: "Take `F.abs` of the difference between the two columns, and then `F.avg` of that.",
    solution: 'naive_error = guessed.agg(F.avg(F.abs(F.col("revenue") - F.col("guess")))).first()[0]',
    praise: "A forecast is only worth having if it is off by less than that.",
    check: sameAs(ofMisses("avg(abs(miss))"), {
      mistakes: [
        ...["avg(miss)", "-avg(miss)"].map((figure): [string, string] => [
          ofMisses(figure),
          "Days above and below cancel out in that. Take `F.abs` of each difference before the mean.",
        ]),
        [ofMisses("sum(abs(miss))"), "That is the sum of the errors. Take their mean."],
        [ofMisses("avg(abs(miss))", "2025-03-24"), "That covers only the last week. Use all of `guessed`."],
      ],
    }),
  },
  "forecast-shops": {
    hint: 'Copy the `AutoForecast` above, add `seriesCols=["shop"]`, and fit it on `early`.',
    solution:
      'by_shop = AutoForecast(timeCol="day", labelCol="revenue", seriesCols=["shop"], horizon=7).fit(early)',
    praise: "Each shop has its own pattern: the park is full at the weekend, just when the station is empty.",
    check({ answer }) {
      if (!(answer instanceof ForecastModel)) return wrongKind("a fitted model, which `fit` gives", answer);
      const { layout, report } = answer.learned;
      if (answer.params.seriesCols.join().toLowerCase() !== "shop")
        return "There should be one series for each shop. Name that column, and no other, in `seriesCols`.";
      if (answer.valueName.toLowerCase() !== "revenue" || layout.aggregate !== "sum")
        return "It should forecast each day's total `revenue`.";
      if (report.span !== "7 days") return `It looks ${report.span} ahead. Set \`horizon\`.`;
      return report.lastPeriod === "2025-03-23"
        ? undefined
        : "It has other days than those of `early`. Fit it on that.";
    },
  },
  "forecast-bands": {
    hint: 'Filter with `F.col("revenue").between(…, …)`, count the rows, and divide by the count of all.',
    solution: `
inside = scored.filter(F.col("revenue").between(F.col("lower_80"), F.col("upper_80")))
held = inside.count() / scored.count()`,
    praise:
      "A few backtests give only rough bands, and 21 values are only a rough test. With a longer past, expect close to 0.8.",
    check: sameAs(ofScored(`${HELD} / count(*)`), {
      mistakes: [
        [ofScored(HELD), "That is the number of rows. Divide it by the number of all rows."],
        [ofScored(`1 - ${HELD} / count(*)`), "That is the share outside the band."],
      ],
    }),
  },
};
