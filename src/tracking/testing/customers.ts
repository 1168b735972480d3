import { spark } from "../../api/index.ts";

/** Customers who leave when they pay by the month or are new. Another seed gives a fresh sample of the same kind. */
export function customers(count: number, seed: number) {
  const draw = (salt: number) => `(pmod(xxhash64(id, ${seed}, ${salt}), 100000) / 100000D)`;
  return spark
    .range(count)
    .selectExpr(
      `CASE WHEN ${draw(1)} < 0.5 THEN 'Monthly' WHEN ${draw(1)} < 0.8 THEN 'One year' ELSE 'Two year' END AS contract`,
      `cast(${draw(2)} * 73 AS int) AS tenure`,
      `IF(${draw(3)} < 0.05, NULL, round(-50 * ln(1 - ${draw(4)}), 2)) AS fee`,
      `IF(${draw(5)} < 0.5, 'Yes', 'No') AS paperless`,
      `concat('town', cast(exp(${draw(6)} * 7) AS int)) AS town`,
      `date_add(DATE '2024-01-01', cast(${draw(7)} * 365 AS int)) AS joined`,
      `${draw(8)} AS luck`,
    )
    .selectExpr(
      "*",
      "IF(IF(contract = 'Monthly', 0.6, 0) + luck / 2 - tenure / 200 > 0.45, 'Yes', 'No') AS churn",
    )
    .drop("luck");
}
