import { type Exercise, sameAs } from "../exercise.ts";

const profit = (formula: string, join = "JOIN") =>
  `SELECT category, sum(${formula}) AS profit FROM sales ${join} products USING (product) GROUP BY category`;
const PROFIT = "quantity * (price - cost)";
const visits = (count: string, join: string, key = "name") =>
  `SELECT ${key}, ${count} AS orders FROM customers ${join} (SELECT DISTINCT order_id, customer_id FROM sales) USING (customer_id) GROUP BY ${key}`;
const BAKED = "FROM sales WHERE product IN ('Croissant', 'Scone', 'Muffin')";

export const JOINS: Record<string, Exercise> = {
  "join-profit": {
    hint: 'Group by `category`, and sum a formula: `F.sum(F.col("quantity") * (… - …))`',
    solution: `
line_profit = F.col("quantity") * (F.col("price") - F.col("cost"))
profit = costed.groupBy("category").agg(F.sum(line_profit).alias("profit"))`,
    praise:
      "Coffee earns the most, which neither table could have told you alone. But is every sale in there? Read on.",
    check: sameAs(profit(PROFIT), {
      mistakes: [
        [profit("price - cost"), "That is the profit on one item of each line. Multiply it by `quantity`."],
        [
          profit("quantity * price - cost"),
          "That takes the cost off only once a line. Put `price - cost` in parentheses.",
        ],
        [profit("quantity * price"), "That is the revenue. Take the `cost` off the price."],
        [
          profit(PROFIT, "LEFT JOIN"),
          "The row of nulls comes from sales that found no product. Start from `costed`, which leaves them out.",
        ],
      ],
    }),
  },
  "join-unsold": {
    hint: "An anti join keeps rows of the table on its left, so put `products` there.",
    solution: 'unsold = products.join(sales, on="product", how="anti")',
    praise: "Those can come off the menu. For an anti join, it matters which table is on the left.",
    check: sameAs("SELECT product FROM products ANTI JOIN sales USING (product)", {
      or: ["SELECT product_id FROM products ANTI JOIN sales USING (product)"],
      mistakes: [
        [
          "SELECT product FROM sales ANTI JOIN products USING (product)",
          "Those are the sales with no product. Swap the two tables.",
        ],
        [
          "SELECT product FROM products SEMI JOIN sales USING (product)",
          'Those are the ones that were sold. The opposite of "semi" is "anti".',
        ],
      ],
    }),
  },
  "join-everyone": {
    hint: "Group `visits` by the customer. Which way of counting skips nulls?",
    solution: 'order_counts = visits.groupBy("customer_id", "name").agg(F.count("order_id").alias("orders"))',
    praise: "The left join kept everyone, and `count` of a column skipped the nulls that it left.",
    check: sameAs(visits("count(order_id)", "LEFT JOIN"), {
      or: [visits("count(order_id)", "LEFT JOIN", "customer_id")],
      mistakes: [
        [
          visits("count(*)", "LEFT JOIN"),
          'Those who never came have a 1, since their row of nulls is still a row. Use `F.count("order_id")`.',
        ],
        [
          visits("count(*)", "JOIN"),
          "Those who never came are missing. An inner join drops them, so use a left join.",
        ],
        [
          visits("nullif(count(order_id), 0)", "LEFT JOIN"),
          "Those who never came have null. Turn it into 0 with `fillna`.",
        ],
        [
          "SELECT name, count(order_id) FROM customers LEFT JOIN sales USING (customer_id) GROUP BY name",
          "That counts lines, not orders. Join `orders`, or use `countDistinct`.",
        ],
      ],
    }),
  },
  "join-once": {
    hint: "You need no column of `suppliers`, only whether a product is in it. One kind of join does just that.",
    solution: `
from_a_bakery = sales.join(suppliers, on="product", how="semi")
bought_in = from_a_bakery.agg(F.sum("quantity")).first()[0]`,
    praise:
      "Each line counted once. A semi join never multiplies rows, and nor does a join to a key that is unique.",
    check: sameAs(`SELECT sum(quantity) ${BAKED}`, {
      mistakes: [
        [
          `SELECT sum(IF(product = 'Croissant', 2, 1) * quantity) ${BAKED}`,
          "Every croissant is in there twice, once for each bakery.",
        ],
        [`SELECT count(*) ${BAKED}`, "Those are the right lines. Add up their `quantity`."],
      ],
    }),
  },
};
