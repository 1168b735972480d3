import { type Exercise, sameAs } from "../exercise.ts";

/** A figure of the baskets, in which `a` and `b` say whether one holds each product. */
const ofPair = (first: string, second: string) => (figure: string) =>
  `SELECT ${figure} FROM (SELECT bool_or(product = '${first}') AS a, bool_or(product = '${second}') AS b FROM sales GROUP BY order_id)`;
const [creamTea, coffeeBreak] = [ofPair("Scone", "Jam"), ofPair("Latte", "Brownie")];
const BOTH = "count_if(a AND b)";
const rulesWhere = (condition: string) => `SELECT antecedent, consequent FROM rules WHERE ${condition}`;

export const BASKETS: Record<string, Exercise> = {
  "baskets-support": {
    hint: "Keep the baskets that contain the one and also the other. Divide their number by that of all baskets.",
    solution: `
both = baskets.filter(F.array_contains("items", "Scone") & F.array_contains("items", "Jam"))
support = both.count() / baskets.count()`,
    praise: "It sounds small, but with so many products to choose from, few pairs are as common.",
    check: sameAs(creamTea(`${BOTH} / count(*)`), {
      mistakes: [
        [creamTea(BOTH), "That is the number of baskets. Divide it by the number of all baskets."],
        [
          creamTea("count_if(a OR b) / count(*)"),
          "That is the share with either of them. For both, use `&`.",
        ],
        [
          creamTea(`${BOTH} / count_if(a)`),
          "That is a share of the baskets with a scone. Support is a share of all baskets.",
        ],
        [
          creamTea(`${BOTH} / (SELECT count(*) FROM sales)`),
          "That divides by the number of lines. Divide by the number of baskets.",
        ],
      ],
    }),
  },
  "baskets-confidence": {
    hint: "Of the baskets in `with_latte`, what share also holds a brownie?",
    solution:
      'confidence = with_latte.filter(F.array_contains("items", "Brownie")).count() / with_latte.count()',
    praise: "Few of the many latte drinkers take a brownie, so the till should not ask them.",
    check: sameAs(coffeeBreak(`${BOTH} / count_if(a)`), {
      mistakes: [
        [
          coffeeBreak(`${BOTH} / count_if(b)`),
          'That is "Brownie, so Latte". Divide by the baskets with the antecedent, which is Latte.',
        ],
        [
          coffeeBreak(`${BOTH} / count(*)`),
          "That is the support of the pair. Divide by the baskets with a latte, not by all.",
        ],
      ],
    }),
  },
  "baskets-lift": {
    hint: "`rules` is an ordinary DataFrame. Filter it on `lift`.",
    solution: 'strong = rules.filter(F.col("lift") > 2)',
    praise: "Three true pairs are left, each in both directions, and every rule about Latte has gone.",
    check: sameAs(rulesWhere("lift > 2"), {
      mistakes: [
        [rulesWhere("lift > 1"), "A lift just above 1 is mere chance. Twice as likely is a lift of 2."],
        [
          rulesWhere("confidence > 0.5"),
          "That goes by confidence. How much more likely is what `lift` measures.",
        ],
        [rulesWhere("false"), "No rule is left. Confidence is never above 1, so filter on `lift`."],
      ],
    }),
  },
};
