import { type Exercise, sameAs } from "../exercise.ts";

const by = (key: string, aggregate: string, rows = "true", groups = "true") =>
  `SELECT ${key}, ${aggregate} AS total FROM sales WHERE ${rows} GROUP BY ${key} HAVING ${groups}`;
const REVENUE = "sum(quantity * price)";

export const GROUPING: Record<string, Exercise> = {
  "group-units": {
    hint: 'A line can be for several items, so add up a column: `sales.groupBy("…").agg(F.sum("…"))`',
    solution: 'units = sales.groupBy("product").agg(F.sum("quantity").alias("units"))',
    praise: "One row for each product, however many lines it had.",
    check: sameAs(by("product", "sum(quantity)"), {
      mistakes: [
        [
          by("product", "count(*)"),
          "That counts lines, and a line for three lattes is one line. Add up `quantity`.",
        ],
        [by("product", REVENUE), "That is the money. The question is how many were sold."],
      ],
    }),
  },
  "group-orders": {
    hint: "Count the different values of `order_id` in each group.",
    solution: 'orders_by_shop = sales.groupBy("shop").agg(F.countDistinct("order_id").alias("orders"))',
    praise: "Each order counts once, however long its receipt.",
    check: sameAs(by("shop", "count(DISTINCT order_id)"), {
      mistakes: [
        [
          by("shop", "count(*)"),
          "That counts lines, so an order of a coffee and a cake counts twice. Use `countDistinct`.",
        ],
        [
          by("shop", "count(DISTINCT customer_id)"),
          "That counts card holders, and most come more than once.",
        ],
      ],
    }),
  },
  "group-regulars": {
    hint: "Drop the lines with no `customer_id`, add up `amount` for each customer, and then filter on that sum.",
    solution: `
regulars = (
    sales.filter(F.col("customer_id").isNotNull())
    .groupBy("customer_id")
    .agg(F.sum("amount").alias("spent"))
    .filter(F.col("spent") > 150)
)`,
    praise: "One filter chose the rows, and the other the groups. And no cake goes to a customer named NULL.",
    check: sameAs(by("customer_id", REVENUE, "customer_id IS NOT NULL", "total > 150"), {
      mistakes: [
        [
          by("customer_id", REVENUE, "true", "total > 150"),
          "Nearly. Your biggest spender is NULL: all the people without a card, in one group. Filter them out.",
        ],
        [by("customer_id", REVENUE), "That is everyone. Now filter the groups by their sum."],
        [
          by("customer_id", REVENUE, "customer_id IS NOT NULL"),
          "That is every customer. Now filter the groups by their sum.",
        ],
        [
          by("customer_id", REVENUE, "quantity * price > 150"),
          "That looks for single lines above 150. Add up first, and filter afterwards.",
        ],
      ],
    }),
  },
  "group-order-value": {
    hint: 'First make a row for each order, with `groupBy("shop", "order_id")` and a sum. Then group that by shop.',
    solution: `
orders = sales.groupBy("shop", "order_id").agg(F.sum("amount").alias("value"))
order_value = orders.groupBy("shop").agg(F.avg("value").alias("mean_order"))`,
    praise:
      "An order is worth much the same everywhere. So Station leads because it takes more orders, not larger ones.",
    check: sameAs(by("shop", `${REVENUE} / count(DISTINCT order_id)`), {
      mistakes: [
        [by("shop", "avg(quantity * price)"), "That is the mean of a line. Add up each order's lines first."],
        [
          by("shop", "avg(price)"),
          "That is the mean price of a product. Add up each order's `amount` first.",
        ],
        [by("order_id", REVENUE), "That is the value of each order. Now take their mean for each shop."],
      ],
    }),
  },
};
