import { beforeAll, expect, test } from "vitest";
import {
  AutoML,
  DataFrame,
  LinearRegression,
  LogisticRegression,
  Pipeline,
  RandomForestClassifier,
  registry,
  spark,
  SQLTransformer,
  VectorAssembler,
  withSteps,
  withThreshold,
  type PipelineModel,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { action } from "../../frame/boundary.ts";
import { activeSession } from "../../frame/session-state.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Step } from "../../recipe/steps.ts";
import { csvOf, searchWithSteps, writeText } from "../testing/stepped-models.ts";
import { withPredictions } from "./predict.ts";
import { readForScoring } from "./read-for-scoring.ts";
import { signatureOf } from "./signature.ts";
import { openPrepared } from "./prepared-table.ts";

useSession({ fetch: async () => new Response("x,y\n1,2\n") });
const ROWS = Array.from({ length: 40 }, (_, at) => ({ x: at + 1, shop: "ab"[at % 2], y: 3 * (at + 1) + 2 }));
beforeAll(() => writeText("t.csv", csvOf(ROWS)));

const derive = (name: string, formula: string): Step => ({ kind: "derive", name, formula });
const assembler = (column: string) => new VectorAssembler({ inputCols: [column], outputCol: "features" });
const column = async (frame: DataFrame, name = "prediction") =>
  (await frame.select(name).collect()).map((row) => row[name]);
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 5));
const inputsOf = (model: PipelineModel) => signatureOf(model).inputs.map(({ name }) => name);

async function line(steps: Step[], feature: string, labelCol = "y", path = "t.csv") {
  const { frame } = await activeSession().aside((run) => openPrepared({ path, steps }, run));
  const stages = [assembler(feature), new LinearRegression({ labelCol })];
  return withSteps(await new Pipeline({ stages }).fit(frame), path, { steps, rows: frame });
}

function scoredFile(model: PipelineModel, path: string) {
  return action(
    "score",
    undefined,
    async (run) =>
      new DataFrame(await withPredictions({ model }, await readForScoring({ model }, path, run), run)),
  );
}

test.each([
  "ln(@)",
  "log1p(@)",
  "log10(@ / 1000)",
  "log(2, @ + 1)",
  "-sqrt(@)",
  "10 - 2 * cbrt(@)",
  "pow(@, 1 / 4)",
  "CASE WHEN @ > 0 THEN log2(cast(@ as double)) END",
  "(@ - avg(@) over ()) / stddev(@) over ()",
])("a label of %s is undone", async (formula) => {
  // The feature is the label itself, made from x, so that the line fits exactly.
  const steps: Step[] = [
    derive("z", formula.replaceAll("@", "(3 * x + 2)")),
    derive("made", formula.replaceAll("@", "y")),
    { kind: "rename", column: "made", to: "target" },
  ];
  const model = await line(steps, "z", "target");
  expect(await column(model.transform(spark.createDataFrame([{ x: 100 }, { x: 1 }])))).toEqual(near(302, 5));
});

test("text that a step parses is not matched to a category", async () => {
  const rows = ROWS.map((_, at) =>
    at === 0 ? { n: "withheld", y: 0 } : { n: `${at % 5}`, y: 2 * (at % 5) },
  );
  await writeText("few.csv", csvOf(rows));
  const steps: Step[] = [
    { kind: "retype", column: "n", to: "double", pattern: "", decimal: "," },
    derive("n", "coalesce(n, 0)"),
  ];
  const model = await line(steps, "n", "y", "few.csv");
  await registry.register("parsed", model);
  expect(await column(await registry.predict("parsed", spark.createDataFrame([{ n: "1.000" }])))).toEqual(
    near(2000),
  );
});

test("a label of several columns is predicted as it is, and needs none of them", async () => {
  const model = await line([derive("y", "y - x")], "x");
  expect(await column(model.transform(spark.createDataFrame([{ x: 100 }])))).toEqual(near(202));
});

test("summaries by group, and the median, are those of training", async () => {
  const steps: Step[] = [
    { kind: "fill", column: "x", with: "median", value: "" },
    derive("z", "x - avg(x) over (partition by upper(shop)) + max(x) filter (where x < 10) over ()"),
  ];
  const rows = spark.createDataFrame([
    { x: null, shop: "b" },
    { x: 1, shop: "A" },
    { x: 1, shop: "c" },
  ]);
  const prepared = partsOfModel(await line(steps, "z")).steps!.transform(rows);
  expect(await column(prepared, "z")).toEqual([20.5 - 21 + 9, 1 - 20 + 9, null]);
  expect(await prepared.columns()).toEqual(["x", "shop", "z"]);
});

test("the input starts after a group, an ordered window or a join that repeats rows, and the model says so", async () => {
  await writeText("many.csv", "shop,z\na,1\na,2\nb,3\n");
  const join: Step = {
    kind: "join",
    path: "many.csv",
    how: "inner",
    keys: [{ here: "shop", there: "shop" }],
  };
  const group: Step = { kind: "group", by: ["y"], summaries: [{ of: "sum", column: "x" }] };
  const running = derive("z", "sum(x) over (order by x)");
  for (const [step, input, text] of [
    [group, "sum_x", "Group by y"],
    [running, "z", "z = sum(x) over (order by x)"],
    [join, "z", "Join many.csv"],
  ] as const) {
    const model = await line([derive("x", "x * 2"), step, derive("w", `${input} + 1`)], "w");
    expect(inputsOf(model)).toEqual([input]);
    await expect(scoredFile(model, "t.csv")).rejects.toThrow(`starts after the step "${text}"`);
  }
  expect(inputsOf(await line([running, join], "x"))).toEqual(["x"]);
});

test("a later file is read by the training file's conventions, unless it proves its own", async () => {
  const days = Array.from({ length: 28 }, (_, at) => `${at + 1}/03/2025,${at + 1}`);
  await writeText("days.csv", ["day,y", ...days].join("\n"));
  const model = await line([derive("z", "day(day)")], "z", "y", "days.csv");
  await writeText("doubt.csv", "day,n\n01/02/2025,1\n05/02/2025,2\n");
  await writeText("proof.csv", "day,n\n01/02/2025,1\n01/25/2025,2\n");
  expect(await column(await scoredFile(model, "doubt.csv"))).toEqual(near(1, 5));
  expect(await column(await scoredFile(model, "proof.csv"))).toEqual(near(2, 25));
});

test("a column that a step parses may come as text or as numbers", async () => {
  await writeText("text.csv", "v;y\n1,5;3\n2,5;5\nsoon;0\nlater;0\n1.000,5;2001\n");
  const steps: Step[] = [
    { kind: "retype", column: "v", to: "double", pattern: "", decimal: "," },
    { kind: "fill", column: "v", with: "value", value: "0" },
  ];
  await registry.register("parsed", await line(steps, "v", "y", "text.csv"));
  for (const v of ["1.234,5", 1234.5])
    expect(await column(await registry.predict("parsed", spark.createDataFrame([{ v }])))).toEqual(
      near(2469),
    );
});

test("a search leaves out the column that its label was made from", async () => {
  const run = await searchWithSteps(
    { path: "t.csv", steps: [derive("log_y", "ln(y)")] },
    { labelCol: "log_y" },
  );
  expect(inputsOf(await run.bestModel())).not.toContain("y");
});

test("withSteps refuses rows that the steps did not make", async () => {
  const rows = (await spark.read.load("t.csv")).selectExpr("x / 10 AS x", "shop", "y");
  const model = await new Pipeline({ stages: [assembler("x"), new LinearRegression({ labelCol: "y" })] }).fit(
    rows,
  );
  await expect(withSteps(model, "t.csv", { steps: [derive("x", "x / 12")], rows })).rejects.toThrow(
    "not those that the steps make",
  );
});

test("SQL may make the label first and a column last, and rows to score need neither", async () => {
  const rows = await spark.read.load("t.csv");
  const stages = [
    new SQLTransformer({ statement: "SELECT *, y / 10 AS label FROM __THIS__" }),
    assembler("x"),
    new LinearRegression(),
    new SQLTransformer({ statement: "SELECT *, 10 * prediction AS price FROM __THIS__" }),
  ];
  await registry.register("sql", await new Pipeline({ stages }).fit(rows), { rows });
  const scored = await registry.predict("sql", spark.createDataFrame([{ x: 100, price: "old" }]));
  expect(await scored.collect()).toEqual([
    { x: 100, price_input: "old", prediction: expect.closeTo(30.2, 5), price: expect.closeTo(302, 5) },
  ]);
});

test("any classifier of two classes takes a threshold, and other models refuse one", async () => {
  const rows = (await spark.read.load("t.csv")).selectExpr("x", "int(x + 10 * (x % 3) > 30) AS label");
  for (const last of [new LogisticRegression(), new RandomForestClassifier({ maxDepth: 2 })]) {
    const model = await new Pipeline({ stages: [assembler("x"), last] }).fit(rows);
    const scored = await withThreshold(model, 0.21)
      .transform(rows)
      .collect<{ prediction: number; probability: { toArray(): number[] } }>();
    const shares = scored.map(({ probability }) => probability.toArray()[1]);
    expect(scored.map(({ prediction }) => prediction)).toEqual(shares.map((share) => Number(share > 0.21)));
    expect(shares.some((share) => share > 0.21 && share < 0.5)).toBe(true);
  }
  const regressor = await new AutoML({ labelCol: "x", models: ["linear"], maxTrials: 1, explain: false }).fit(
    rows,
  );
  expect(() => withThreshold(regressor, 0.3)).toThrow("two classes");
});

test("the source that a run or a model records leaves out a URL's query, which may hold a key", async () => {
  const choice = { path: "https://data.example/t.csv?pass=s3cr3t", steps: [] };
  const { frame, source } = await activeSession().aside((run) => openPrepared(choice, run));
  expect([await frame.count(), source.path]).toEqual([1, "https://data.example/t.csv"]);
});
