import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import {
  BinaryClassificationEvaluator,
  col,
  loadModel,
  LogisticRegression,
  OneHotEncoder,
  Pipeline,
  PipelineModel,
  RFormula,
  spark,
  StringIndexer,
  StringIndexerModel,
  VectorAssembler,
  type DataFrame,
} from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";

const session = useSession();
let rides: DataFrame;

beforeAll(() => {
  const rows = [
    [1, 2.5, "card", 1],
    [2, null, "cash", 0],
    [3, null, "card", 0],
    [4, 1, "app", 1],
    [5, 7, "cash", 0],
  ];
  rides = spark.createDataFrame(rows, ["id", "miles", "pay", "tipped"]);
});

const fit = (formula: string, frame = rides, params = {}) =>
  new Pipeline({
    stages: [new RFormula({ formula }), new LogisticRegression({ regParam: 0.1, ...params })],
  }).fit(frame);

test("a null feature: the column, the number of rows and the fixes", async () => {
  const message = /"miles" is null in 2 rows.*handleInvalid.*"skip".*coalesce/;
  await expect(fit("tipped ~ id + miles")).rejects.toThrow(message);
  const assembler = new VectorAssembler({ inputCols: ["id", "miles"], outputCol: "v" });
  await expect(assembler.transform(rides).show()).rejects.toThrow(message);
  expect(await assembler.transform(rides.filter("miles is not null")).collect()).toHaveLength(3);
  expect(await assembler.setHandleInvalid("skip").transform(rides).count()).toBe(3);
});

test("an infinite feature is named", async () => {
  await expect(
    fit("tipped ~ id + far", rides.withColumn("far", col("id").multiply(Infinity))),
  ).rejects.toThrow(/"far".*infinite/);
});

test("a label with values that are no class, or with one class to evaluate", async () => {
  await expect(fit("miles ~ id")).rejects.toThrow(/The label "label" must be/);
  const scored = (await fit("tipped ~ id")).transform(rides.filter("tipped = 1"));
  await expect(new BinaryClassificationEvaluator().evaluate(scored)).rejects.toThrow(
    /only one class: it is 1 in all 2 rows/,
  );
});

test("no rows left after a filter", async () => {
  const none = rides.filter("id > 99");
  await expect(fit("tipped ~ id", none)).rejects.toThrow(/LogisticRegression was given no rows. A filter/);
  await expect(fit("tipped ~ pay", none)).rejects.toThrow(/StringIndexer was given no rows/);
  await expect(new OneHotEncoder({ inputCol: "id" }).fit(none)).rejects.toThrow(
    /OneHotEncoder was given no rows/,
  );
  const scored = (await fit("tipped ~ id")).transform(none);
  expect(await scored.collect()).toEqual([]);
  await expect(new BinaryClassificationEvaluator().evaluate(scored)).rejects.toThrow(/given no rows/);
});

test("an unseen category: the column, the value and handleInvalid", async () => {
  const indexer = await new StringIndexer({ inputCol: "pay", outputCol: "index" }).fit(
    rides.filter("id < 4"),
  );
  await expect(indexer.transform(rides).collect()).rejects.toThrow(/"pay".*"app".*1 row\..*handleInvalid/);
});

test("unknown columns, wrong types and misspelt parameters", async () => {
  await expect(fit("tipped ~ mile")).rejects.toThrow(/no column "mile". Did you mean "miles"/);
  await expect(new LogisticRegression().fit(rides)).rejects.toThrow(
    /featuresCol is "features". There is no column/,
  );
  expect(() => new VectorAssembler({ inputCols: ["pay"] }).transform(rides)).toThrow(
    /"pay" is string.*StringIndexer/,
  );
  expect(() => new LogisticRegression({ maxIters: 3 } as never)).toThrow(
    /no option "maxIters". Did you mean "maxIter"/,
  );
  expect(() => new LogisticRegression({ elasticNetParam: 2 })).toThrow(
    /elasticNetParam must be a number from 0 to 1, but it is 2/,
  );
});

test("a promise in place of a value says to add await", async () => {
  const pending: any = fit("tipped ~ id");
  expect(() => pending.transform(rides)).toThrow(/fit\(\) is a promise.*"await" of its own/);
  await expect(async () => await (spark.sql("select 1") as any).collect()).rejects.toThrow(
    "in parentheses: (await spark.sql(…)).collect",
  );
  expect(() => new LogisticRegression().fit(spark.sql("select 1") as never)).toThrow(
    /spark.sql\(\) is a promise/,
  );
  expect(() => (rides.count() as any) > 3).toThrow(/count\(\) is a promise/);
  expect(() => col("id").gt(rides.count() as never)).toThrow(/Add "await"/);
  await session.settled();
});

test("predictions can be filtered and grouped, and rows to score need no label", async () => {
  const model = await fit("tipped ~ pay");
  const scored = model.transform(rides.drop("tipped")).filter("id > 1");
  const groups = await scored.groupBy("pay", "prediction").count().filter("pay <> 'card'").collect();
  expect(groups).toEqual([
    { pay: "cash", prediction: 0, count: 2 },
    { pay: "app", prediction: 1, count: 1 },
  ]);
});

test("saving never replaces by accident, and loading names what is wrong", async () => {
  const model = await fit("tipped ~ id");
  await model.save("kept");
  await expect(model.save("kept")).rejects.toThrow(/already exists.*overwrite\(\)/);
  writeFileSync(session.path("notes.txt"), "mine");
  await expect(model.save(".", { overwrite: true })).rejects.toThrow(/left alone/);
  await expect(StringIndexerModel.load("kept")).rejects.toThrow(
    /holds a PipelineModel. Open it with PipelineModel.load/,
  );
  await expect(loadModel("nowhere")).rejects.toThrow(/no saved model in "nowhere"/);

  rmSync(session.path(`kept/stages/1_${model.stages[1].uid}/data`), { recursive: true });
  await expect(PipelineModel.load("kept")).rejects.toThrow(/damaged: its data is missing/);
  const metadata = session.path("kept/metadata/part-00000");
  writeFileSync(metadata, readFileSync(metadata, "utf8").replace('"kindlingFormat":1', '"kindlingFormat":2'));
  await expect(PipelineModel.load("kept")).rejects.toThrow(/newer Kindling/);
});
