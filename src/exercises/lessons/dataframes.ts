import { choiceOf, type Exercise, sameAs } from "../exercise.ts";

const lines = (condition: string, columns = "day, product, quantity") =>
  `SELECT ${columns} FROM sales WHERE ${condition}`;
const PARK = "shop = 'Park' AND quantity >= 2";
const points = (formula: string) => `SELECT ${formula} AS points FROM sales`;
const sortedBy = (order: string, end = "LIMIT 3") =>
  `SELECT quantity * price AS amount FROM sales ORDER BY ${order} ${end}`;
const onlyPlans = (name: string) => `\`${name}\` returns another DataFrame, so it only adds to the plan.`;

export const DATAFRAMES: Record<string, Exercise> = {
  "frames-filter": {
    hint: "Filter first, while `shop` is still there: `sales.filter((…) & (…)).select(…)`",
    solution: `
park = (
    sales.filter((F.col("shop") == "Park") & (F.col("quantity") >= 2))
    .select("day", "product", "quantity")
)`,
    praise: "You chose the rows with `filter`, and the columns with `select`.",
    check: sameAs(lines(PARK), {
      extraColumns: false,
      mistakes: [
        [lines(PARK, "*"), "Those are the right rows. Now keep only the three columns, with `select`."],
        [lines("shop = 'Park' AND quantity > 2"), "That leaves out a quantity of exactly 2. Use `>=`."],
        [
          lines("shop = 'Park' OR quantity >= 2"),
          "That keeps a row if either condition holds. For both, use `&`.",
        ],
        [lines("shop = 'Park'"), "Those are all of Park's lines. Add the condition on `quantity`."],
        [lines("quantity >= 2"), "Those are from every shop. Add the condition on `shop`."],
        [lines("false"), 'No row is left. Text must match exactly, capitals included: `"Park"`.'],
      ],
    }),
  },
  "frames-column": {
    hint: '`priced.withColumn("points", F.col("…") * 4)`',
    solution: 'with_points = priced.withColumn("points", F.col("amount") * 4)',
    praise: "One formula did all the rows, and `priced` is still as it was.",
    check: sameAs(points("4 * quantity * price"), {
      names: true,
      mistakes: [
        [points("4 * price"), "That gives points for one item. A line can have several, so use `amount`."],
        [points("quantity * price / 4"), "That is a point for every 4 dollars. Multiply instead."],
      ],
    }),
  },
  "frames-top": {
    hint: 'Sort with `F.desc("amount")`, and only then `limit`.',
    solution: 'largest = priced.orderBy(F.desc("amount")).limit(3)',
    praise: "Look at the quantities: someone was feeding a whole office.",
    check: sameAs(sortedBy("amount DESC"), {
      ordered: true,
      or: ["SELECT product, quantity FROM sales ORDER BY quantity * price DESC LIMIT 3"],
      mistakes: [
        [
          sortedBy("amount"),
          "Those are the smallest. `orderBy` starts from the smallest unless you use `F.desc`.",
        ],
        [sortedBy("amount DESC", ""), "The order is right. Now keep only the first three, with `limit`."],
        [
          "SELECT quantity * price AS amount FROM (SELECT * FROM sales LIMIT 3) ORDER BY amount DESC",
          "That takes the first three rows, and then sorts them. Sort first.",
        ],
      ],
    }),
  },
  "frames-actions": {
    hint: "Ask what each one gives back. If it is another DataFrame, nothing has run yet.",
    solution: 'actions = ["count", "show", "collect"]',
    praise: "Each of those needs real rows. The others return a DataFrame, which is only a longer plan.",
    check: choiceOf(
      {
        count: "One is missing. Which gives back a number?",
        show: "One is missing. Which puts rows on the screen?",
        collect: "One is missing. Which gives back a Python list?",
      },
      {
        orderBy:
          "Sorting is hard work, but `orderBy` only adds it to the plan. It is done when an action needs it.",
        limit: "`limit` sounds like `show`, but it returns another DataFrame, so it only adds to the plan.",
        ...Object.fromEntries(["select", "filter", "withColumn"].map((name) => [name, onlyPlans(name)])),
      },
    ),
  },
};
