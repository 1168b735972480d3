import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import {
  AutoML,
  expr,
  LinearRegression,
  Pipeline,
  registry,
  RFormula,
  spark,
  StringIndexer,
  VectorAssembler,
  withSteps,
  type DataFrame,
  type Transformer,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { customers } from "../testing/customers.ts";

const session = useSession();
const SEARCH = { maxTrials: 1, explain: false, models: ["linear" as const] };
const fitLine = (formula: string, rows: DataFrame) =>
  new Pipeline({ stages: [new RFormula({ formula }), new LinearRegression()] }).fit(rows);
let line: Transformer;

async function score(name: string, rows: DataFrame, column = "prediction") {
  session.outputs.splice(0);
  const scored = await (await registry.predict(name, rows)).collect();
  const findings = session.texts("notice").flatMap((text) => text.split("\n").slice(1));
  return { values: scored.map((row) => row[column]), findings, scored };
}

const changed = (column: string, sql: string, rows = customers(600, 2)) => rows.withColumn(column, expr(sql));

beforeAll(async () => {
  await registry.register(
    "churn",
    await new AutoML({ labelCol: "churn", ...SEARCH }).fit(customers(2000, 1)),
  );
  line = await fitLine("tenure ~ contract + paperless", customers(500, 1));
}, 120_000);

test.each([1, 3, 25, 2000])("a fresh sample of %i rows raises no alarm", async (count) => {
  for (const seed of [3, 4]) expect((await score("churn", customers(count, seed))).findings).toEqual([]);
});

test("other spellings score as the training ones do, and the rows keep theirs", async () => {
  const loud = changed("paperless", "paperless = 'Yes'", changed("contract", "concat(upper(contract), ' ')"));
  const [usual, other] = [
    await score("churn", customers(600, 2), "probability_Yes"),
    await score("churn", loud, "probability_Yes"),
  ];
  expect(other.values).toEqual(usual.values);
  expect(other.findings).toEqual([]);
  expect(other.scored[0].contract).toMatch(/^[A-Z ]+ $/);
});

test.each([
  [
    "contract",
    "'Weekly'",
    /^"contract" has a value that the model never saw in 600 of 600 rows: "Weekly"\.$/,
  ],
  [
    "contract",
    "'Two year'",
    /^"contract" is far from training: it is "Two year" in 600 of 600 rows \(100%\), against (19|20|21)%/,
  ],
  ["contract", "' '", /^"contract" is empty in 600 of 600 rows. Training had no empty values/],
  [
    "town",
    "concat('new ', town)",
    /^"town" has values that the model never saw in 600 of 600 rows: "new town1", /,
  ],
  ["tenure", "tenure / 12", /^"tenure" is far from training: it is above \d+ in 0 of 600 rows/],
  [
    "tenure",
    "IF(tenure = 5, 999, tenure)",
    /^"tenure" is outside the training range of 0 to 72 in \d+ of 600 rows, as far as 999/,
  ],
  [
    "fee",
    "IF(tenure < 30, NULL, fee)",
    /^"fee" is empty in \d+ of 600 rows, against [45](\.\d)?% in training/,
  ],
  ["fee", "fee * 100", /^"fee" is far from training/],
  [
    "joined",
    "date_add(joined, 3650)",
    /^"joined" is outside the training range of 2024-01-01 to 2024-12-30 in 600 of/,
  ],
])("%s = %s is reported, alone", async (column, sql, finding) => {
  const { findings, values } = await score("churn", changed(column, sql));
  expect(findings).toEqual([expect.stringMatching(finding)]);
  expect(values).toHaveLength(600);
});

test("next month's dates and an empty table raise no alarm, and one odd row does", async () => {
  expect((await score("churn", changed("joined", "DATE '2025-01-20'"))).findings).toEqual([]);
  expect((await score("churn", customers(0, 2))).findings).toEqual([]);
  const odd = changed("tenure", "NULL", changed("contract", "'Weekly'", customers(1, 3)));
  expect((await score("churn", odd)).findings).toEqual([
    '"contract" has a value that the model never saw: "Weekly".',
    '"tenure" is empty. Training had no empty values.',
  ]);
});

test("a StringIndexer matches loosely in the registry, and exactly in transform", async () => {
  await registry.register("line", line, { rows: customers(500, 1) });
  const loud = changed("contract", "upper(contract)");
  expect((await score("line", loud)).values).toEqual((await score("line", customers(600, 2))).values);
  await expect(line.transform(loud).collect()).rejects.toThrow(/contract/);
  expect((await score("line", changed("paperless", "'no'"))).findings).toEqual([
    expect.stringMatching(/^"paperless" is far/),
  ]);
});

test("a version with no summary still scores, and matches spellings", async () => {
  await registry.register("old", line);
  const path = session.path("_registry/old/1/version.json");
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), training: undefined }));
  const wanted = (await line.transform(customers(600, 2)).collect()).map((row) => row.prediction);
  expect(await score("old", changed("contract", "lower(contract)"))).toMatchObject({
    values: wanted,
    findings: [],
  });
});

test("a formula and a lookup in the steps meet the training spellings", async () => {
  const lines = Array.from({ length: 60 }, (_, at) => {
    const [isMonthly, shop] = [at % 2, at % 3];
    return `${isMonthly ? "Monthly" : "Yearly"},${["North", "South", "East"][shop]},${10 * isMonthly + 2 ** shop}`;
  });
  writeFileSync(session.path("sales.csv"), `contract,shop,y\n${lines.join("\n")}\n`);
  writeFileSync(session.path("shops.csv"), "shop,size\nNorth,1\nSouth,2\nEast,4\nWest,3\n");
  const formula = "IF(contract = 'Monthly', 1, 0)";
  const rows = (await spark.read.load("sales.csv"))
    .join(await spark.read.load("shops.csv"), "shop")
    .withColumn("monthly", expr(formula));
  const steps = [
    { kind: "derive", name: "monthly", formula },
    { kind: "join", path: "shops.csv", how: "left", keys: [{ here: "shop", there: "shop" }] },
  ];
  await registry.register(
    "stepped",
    await withSteps(await fitLine("y ~ monthly + size", rows), "sales.csv", { steps }),
  );
  const loud = spark.createDataFrame(
    [
      ["MONTHLY", "EAST"],
      ["yearly", "WEST"],
    ],
    ["contract", "shop"],
  );
  const { values, findings } = await score("stepped", loud);
  expect(values).toEqual([expect.closeTo(14, 6), expect.closeTo(3, 6)]);
  expect(findings).toEqual(['"shop" has a value that the model never saw in 1 of 2 rows: "WEST".']);
});

test("a boolean or a column of 0 and 1 takes the words for yes and no, and a number matches its text", async () => {
  const rows = spark
    .range(120)
    .selectExpr("id % 2 = 0 AS a", "int(id % 3 = 0) AS b", "IF(id % 5 = 0, 'x', string(id % 5)) AS k");
  const labelled = rows.withColumn("y", expr("int(a) + 10 * b + IF(k = '2', 100, 0)"));
  const model = await new AutoML({ labelCol: "y", task: "regression", ...SEARCH }).fit(labelled);
  await registry.register("flags", model);
  const [usual] = await model.transform(await spark.sql("SELECT true AS a, 0 AS b, '2' AS k")).collect();
  const other = await spark.sql("SELECT ' Yes' AS a, 'FALSE' AS b, 2.0D AS k");
  expect((await model.transform(other).collect())[0].prediction).toBe(usual.prediction);
  expect(await score("flags", other)).toMatchObject({ values: [usual.prediction], findings: [] });
});

test("a new code among indexed numbers is reported, though it lies within their range", async () => {
  const rows = spark.range(60).selectExpr("int(id % 3 * 2) AS code", "double(id % 3) AS label");
  const stages = [
    new StringIndexer({ inputCol: "code", outputCol: "index", handleInvalid: "keep" }),
    new VectorAssembler({ inputCols: ["index"], outputCol: "features" }),
    new LinearRegression(),
  ];
  await registry.register("codes", await new Pipeline({ stages }).fit(rows), { rows });
  const { findings } = await score("codes", spark.createDataFrame([{ code: 2 }, { code: 3 }]));
  expect(findings).toEqual(['"code" has a value that the model never saw in 1 of 2 rows: "3".']);
});
