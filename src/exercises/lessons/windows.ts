import { type Exercise, sameAs } from "../exercise.ts";

const revenueBy = (key: string) =>
  `(SELECT shop, ${key}, sum(quantity * price) AS revenue FROM sales GROUP BY shop, ${key})`;
const daily = (formula: string) => `SELECT shop, day, ${formula} AS result FROM ${revenueBy("day")}`;
const BY_DAY = "PARTITION BY shop ORDER BY day";
const meanOf = (frame: string) => daily(`avg(revenue) OVER (${BY_DAY} ${frame})`);
const top = (window: string, most = 2) =>
  `SELECT shop, product FROM (SELECT *, row_number() OVER (${window}) AS place FROM ${revenueBy("product")}) WHERE place <= ${most}`;

export const WINDOWS: Record<string, Exercise> = {
  "window-share": {
    hint: "Which rows belong together here? Partition by that, and divide `revenue` by its sum over the window.",
    solution: `
same_day = Window.partitionBy("day")
shares = daily.withColumn("share", F.col("revenue") / F.sum("revenue").over(same_day))`,
    praise: "Each day's three shares add up to 1, and no join was needed.",
    check: sameAs(daily("revenue / sum(revenue) OVER (PARTITION BY day)"), {
      or: [daily("100 * revenue / sum(revenue) OVER (PARTITION BY day)")],
      mistakes: [
        [
          daily("revenue / sum(revenue) OVER (PARTITION BY shop)"),
          "That is the day's share of the shop's four weeks. Partition by `day`.",
        ],
        [
          daily("sum(revenue) OVER (PARTITION BY day)"),
          "That is the day's total. Now divide `revenue` by it.",
        ],
        [daily("1"), "Every share is 1, because each row is alone in its window. Partition by `day` only."],
      ],
    }),
  },
  "window-week": {
    hint: "The second argument of `F.lag` says how many rows to go back.",
    solution:
      'weekly_change = daily.withColumn("change", F.col("revenue") - F.lag("revenue", 7).over(by_day))',
    praise: "The first week has nothing to compare with, so null is the honest answer there.",
    check: sameAs(daily(`revenue - lag(revenue, 7) OVER (${BY_DAY})`), {
      mistakes: [
        [
          daily(`revenue - lag(revenue) OVER (${BY_DAY})`),
          "That compares with the day before. Go back seven rows.",
        ],
        [
          daily(`lag(revenue, 7) OVER (${BY_DAY})`),
          "That is last week's revenue. Now subtract it from this day's.",
        ],
        [
          daily(`lag(revenue, 7) OVER (${BY_DAY}) - revenue`),
          "The sign is the wrong way round. A better day should be positive.",
        ],
        [
          daily(`revenue - lead(revenue, 7) OVER (${BY_DAY})`),
          "`lead` looks ahead. To look back, use `lag`.",
        ],
        [
          daily(`revenue - lag(revenue, 7, 0) OVER (${BY_DAY})`),
          "That says that the shops took nothing before the records begin. Leave the first week null.",
        ],
      ],
    }),
  },
  "window-moving": {
    hint: '`F.avg("revenue").over(by_day.rowsBetween(…, 0))`. Both ends are included.',
    solution: 'smoothed = daily.withColumn("week_mean", F.avg("revenue").over(by_day.rowsBetween(-6, 0)))',
    praise:
      "Each mean holds exactly one weekend, apart from the first six, which have fewer days to look back on.",
    check: sameAs(meanOf("ROWS 6 PRECEDING"), {
      mistakes: [
        [meanOf("ROWS 7 PRECEDING"), "From -7 to 0 is eight days, since this one counts too."],
        [meanOf(""), "That is the mean of all the days so far. Narrow the window with `rowsBetween`."],
        [
          meanOf("ROWS BETWEEN 7 PRECEDING AND 1 PRECEDING"),
          "That leaves this day out. The frame should end at 0.",
        ],
        [
          meanOf("ROWS BETWEEN CURRENT ROW AND 6 FOLLOWING"),
          "That looks ahead. Earlier rows have negative numbers.",
        ],
        [
          daily(`sum(revenue) OVER (${BY_DAY} ROWS 6 PRECEDING)`),
          "The frame is right, but that is its sum. Take the mean.",
        ],
      ],
    }),
  },
  "window-top": {
    hint: "Do as for the best days, but on `by_product`, and keep the places up to 2.",
    solution: `
best_products = Window.partitionBy("shop").orderBy(F.desc("revenue"))
placed = by_product.withColumn("place", F.row_number().over(best_products))
top_two = placed.filter(F.col("place") <= 2)`,
    praise:
      "Number, then filter. With a window that puts the newest first, the same two steps find each customer's latest order.",
    check: sameAs(top("PARTITION BY shop ORDER BY revenue DESC"), {
      mistakes: [
        [top("PARTITION BY shop ORDER BY revenue"), "Those earn the least. Order the window with `F.desc`."],
        [top("ORDER BY revenue DESC"), "Those are the top two of all. For each shop's, partition by `shop`."],
        [
          top("PARTITION BY shop ORDER BY revenue DESC", 1),
          "That is only the best of each shop. Places start at 1, so keep those up to 2.",
        ],
        [top("ORDER BY revenue", 1000), "Every row is still there. Filter on the column with the places."],
      ],
    }),
  },
};
