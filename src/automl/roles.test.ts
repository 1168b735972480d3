import { expect, test } from "vitest";
import { AutoML, PipelineModel } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { randomShare } from "../compute/random.ts";
import { everyRow } from "../data/row-lists.ts";
import { valuesOf } from "../ml/testing/rows.ts";
import { columnUse } from "./roles.ts";
import { orders } from "./testing/tables.ts";

useSession();
const QUICK = { labelCol: "price", timeLimitSeconds: 600, numFolds: 2, maxTrials: 1, explain: false };
const between = (low: number, high: number) => (row: number) =>
  Math.floor(low + (high - low) * randomShare(1, row));

test.each<[string, (row: number) => number, string]>([
  ["year", (row) => 1950 + row, "number"],
  ["c0", (row) => 1950 + row, "number"],
  ["week_number", (row) => row + 1, "number"],
  ["timestamp", between(1.6e9, 1.7e9), "number"],
  ["revenue", between(1e7, 9e7), "number"],
  ["c1", between(1e3, 1e9), "number"],
  ["AMOUNT_PAID", between(1e3, 1e6), "number"],
  ["bid", between(1e3, 1e6), "number"],
  ["Order", (row) => row + 1, "unused"],
  ["id", (row) => 1950 + row, "unused"],
  ["PID", between(526e6, 1007e6), "unused"],
  ["c2", between(526e6, 1007e6), "unused"],
  ["Parcel Number", between(1e3, 1e6), "unused"],
  ["customerid", between(1e3, 1e6), "unused"],
  ["INVOICE_NO", between(1e3, 1e6), "unused"],
  ["sales_id", (row) => (row % 30 === 0 ? NaN : 7 * row), "unused"],
])("%s is detected as expected", (name, valueOf, role) => {
  const column = Float64Array.from({ length: 70 }, (_, row) => valueOf(row));
  expect(columnUse(name, "number", column, everyRow(70)).role).toBe(role);
});

test("the settings overrule each column's role, and the saved model keeps to them", async () => {
  const rows = orders(300).selectExpr("*", "orderId % 7 AS store", "string(int(size)) AS boxes");
  const roles = {
    numberCols: ["orderId", "boxes"],
    categoryCols: ["store"],
    textCols: ["region"],
    excludeCols: ["noise"],
  };
  const { model, report } = await new AutoML({ ...QUICK, ...roles }).search(rows);
  expect(Object.fromEntries(report.columns.map(({ name, role }) => [name, role]))).toMatchObject({
    orderId: "number",
    boxes: "number",
    store: "category",
    region: "text",
    noise: "unused",
  });
  await model.save("roles");
  const predicted = (own) => valuesOf(own.transform(rows), "prediction");
  expect(await predicted(await PipelineModel.load("roles"))).toEqual(await predicted(model));
});

test.each([
  [{ numberCols: ["day"] }, /"day" is date, so it cannot be used as a number/],
  [{ numberCols: ["region"] }, /"region" must be a number, but it is other text/],
  [{ numberCols: ["size"], categoryCols: ["size"] }, /in both numberCols and categoryCols/],
  [{ categoryCols: ["sise"] }, /Did you mean "size"/],
  [{ timeCol: "region" }, /neither dates nor numbers/],
  [{ timeCol: "day", split: "random" }, /Leave one of them out/],
])("refuses %j", async (options: any, message) => {
  await expect(new AutoML({ ...QUICK, ...options }).fit(orders(100))).rejects.toThrow(message);
});
