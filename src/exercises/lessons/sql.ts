import { type Exercise, sameAs } from "../exercise.ts";

const hourly = (count: string) => `SELECT hour, ${count} AS orders FROM sales GROUP BY hour ORDER BY hour`;
const sellers = (items: string, rows: string, groups: string) =>
  `SELECT product, ${items} AS items FROM sales JOIN products USING (product) WHERE ${rows} GROUP BY product HAVING ${groups}`;
const SAVOURY = "category = 'savoury'";
const firstHour = (window: string) => `
WITH hourly AS (
  SELECT shop, hour, count(DISTINCT order_id) AS orders
  FROM sales
  GROUP BY shop, hour
),
ranked AS (
  SELECT *, row_number() OVER (${window}) AS place
  FROM hourly
)
SELECT shop, hour FROM ranked WHERE place = 1
`;
const BUSIEST = firstHour("PARTITION BY shop ORDER BY orders DESC");

export const SQL: Record<string, Exercise> = {
  "sql-hours": {
    hint: "Start from the query for `by_shop`. Group by `hour`, and end with `ORDER BY`.",
    solution: `
by_hour = spark.sql("""
    SELECT hour, count(DISTINCT order_id) AS orders
    FROM sales
    GROUP BY hour
    ORDER BY hour
""")`,
    praise: "There are two rushes: one at breakfast, and one at noon.",
    check: sameAs(hourly("count(DISTINCT order_id)"), {
      ordered: true,
      mistakes: [
        [
          hourly("count(*)"),
          "That counts lines, and an order can have several. Use `count(DISTINCT order_id)`.",
        ],
      ],
    }),
  },
  "sql-having": {
    hint: "The category is a fact about a row, so it goes in `WHERE`. The sum is a fact about a group, so it goes in `HAVING`.",
    solution: `
prepare_ahead = spark.sql("""
    SELECT s.product, sum(s.quantity) AS items
    FROM sales AS s
    JOIN products AS p ON s.product = p.product
    WHERE p.category = 'savoury'
    GROUP BY s.product
    HAVING sum(s.quantity) > 150
""")`,
    praise: "`WHERE` chose the rows, and `HAVING` the groups.",
    check: sameAs(sellers("sum(quantity)", SAVOURY, "items > 150"), {
      mistakes: [
        [
          sellers("sum(quantity)", SAVOURY, "true"),
          "Those are all the savoury products. Keep the best with `HAVING`.",
        ],
        [sellers("sum(quantity)", "true", "items > 150"), "Those are from every category. Add a `WHERE`."],
        [
          sellers("sum(quantity)", "false", "true"),
          "No row is left. Check the spelling of `'savoury'`, and test the sum in `HAVING`, not one line's quantity in `WHERE`.",
        ],
        [sellers("count(*)", SAVOURY, "items > 150"), "That counts lines. Add up `quantity`."],
      ],
    }),
  },
  "sql-busiest": {
    hint: "Copy the query for the quietest day. Put `hour` in place of `day`, and sort the window with `DESC`.",
    solution: `rush_hours = spark.sql("""${BUSIEST}""")`,
    praise: "The shops peak at different times, so one rota will not suit all three.",
    check: sameAs(BUSIEST, {
      mistakes: [
        [
          firstHour("PARTITION BY shop ORDER BY orders, hour"),
          "Those are the quietest hours. Sort by `orders DESC`.",
        ],
        [
          firstHour("ORDER BY orders DESC"),
          "That is the busiest of all. For each shop's, add `PARTITION BY shop`.",
        ],
      ],
    }),
  },
};
