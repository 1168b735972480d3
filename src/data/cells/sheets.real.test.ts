import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { realData, useSession } from "../../api/testing/session.ts";

useSession();

test.each<[string, string, unknown[]]>([
  ["sheets/total_in_other_words.csv", "Umsatz", [1200.5, 830.25, 2100, 500]],
  ["sheets/total_with_no_label.csv", "Qté", [4, 9, 6, 2]],
  ["sheets/total_in_date_column.csv", "Day", [13, 14, 15, 16].map((day) => new Date(Date.UTC(2025, 2, day)))],
  ["sheets/subtotals.csv", "Umsatz", [10.5, 20.5, 5, 7]],
  ["sheets/not_a_total.csv", "units", [2, 3, 5]],
  ["sheets/missing_in_german.csv", "Betrag", [1234.5, null, 99.9, 1500, 12]],
  ["sheets/points_for_thousands.csv", "Menge", [1234, 2500, 12_000]],
  [
    "sheets/days_in_order.csv",
    "day",
    Array.from({ length: 11 }, (_, at) => new Date(Date.UTC(2025, 3, at + 1))),
  ],
  ["reported/excel-merged-cells/a.xlsx", "region", ["north", "north", "south"]],
  ["reported/excel-negative-duration/a.xlsx", "t", ["32:15:00", "-01:30:00"]],
])("the hard case %s", async (name, column, values) => {
  const rows = await (await spark.read.load(realData(`../cases/${name}`))).collect();
  expect(rows.map((row) => row[column])).toEqual(values);
});
