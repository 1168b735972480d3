import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import {
  exportOnnx,
  F,
  lit,
  loadModel,
  Pipeline,
  spark,
  StandardScaler,
  VectorAssembler,
  Vectors,
  type DataFrame,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { oneColumn, COLUMN_SPECS, type ColumnParams } from "../../ml/feature/column-pairs.ts";
import { param } from "../../ml/param-specs.ts";
import { kindOf } from "../../ml/params.ts";
import { registerStage } from "../../ml/persistence/load.ts";
import * as R from "../../ml/row/expr.ts";
import type { Operation } from "../../ml/row/operation.ts";
import { stageClass } from "../../ml/stage-class.ts";
import { Transformer } from "../../ml/stage.ts";
import { stageCases, TRIPS } from "../../ml/testing/stage-cases.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import { toOnnx } from "../onnx/to-onnx.ts";
import { RowModel } from "../predict/row-model.ts";
import { runOnnx } from "../testing/onnx-rows.ts";
import { expectSameInApp, expectSameInOnnx, transformed } from "../testing/scoring.ts";

const OF_TEXT = /Tokenizer|Hash|CountVectorizer/;
const session = useSession();
let trips: DataFrame;
beforeAll(async () => void (trips = (await spark.read.parquet(TRIPS)).cache()));

// ONNX has one value for both.
const withoutNaN = () => trips.limit(150).withColumn("wait", F.nanvl("wait", lit(null)));

test.each((["feature", "model", "tree", "tuning", "toolbox"] as const).flatMap((topic) => stageCases(topic)))(
  "an app and onnxruntime give what transform does: $name",
  async ({ fit }) => {
    const model = await fit(trips);
    const names = model.leafStages.map(({ name }) => name);
    const isOfText = names.some((name) => OF_TEXT.test(name));
    await expectSameInApp(
      model,
      await transformed(model, trips.limit(isOfText ? 12 : 150)),
      session.path("model"),
    );
    if (isOfText) await expect(exportOnnx(model, "text.onnx")).rejects.toThrow(OF_TEXT);
    else await expectSameInOnnx(model, await transformed(model, withoutNaN()), session.path("model.onnx"));
  },
);

interface ClipParams extends ColumnParams {
  low: number;
  high: number;
}

const CLIP = kindOf<ClipParams>("feature.Clip", { ...COLUMN_SPECS, low: param.real(0), high: param.real(1) });

class Clip extends stageClass(Transformer<ClipParams>, CLIP) {
  override rowOperations({ low, high, ...columns }: ClipParams): Operation[] {
    return oneColumn(columns, this.name, { type: "number" }, (value) => R.clamp(value, low, high));
  }
}

registerStage(Clip);

test("a stage that only declares its row operations is saved, loaded and scored everywhere", async () => {
  const frame = spark.createDataFrame([-4, 1.5, 9].map((x) => ({ x })));
  const stages = [
    new Clip({ inputCol: "x", outputCol: "held" }).setHigh(2),
    new VectorAssembler({ inputCols: ["held"], outputCol: "v" }),
    new StandardScaler({ inputCol: "v", outputCol: "z", withMean: true, withStd: false }),
  ];
  await (await new Pipeline({ stages }).fit(frame)).save("clipped");
  const model = await loadModel("clipped");
  const scored = await transformed(model, frame);
  expect(scored.expected.map((row) => row!.held)).toEqual([0, 1.5, 2]);
  expect(signatureOf(model).inputs).toEqual([{ name: "x", type: "double" }]);
  await expectSameInApp(model, scored, session.path("clipped-again"));
  await expectSameInOnnx(model, scored, session.path("clipped.onnx"));
  expect(() => new Clip({ inputCol: "y" }).transform(frame)).toThrow(`Clip's inputCol is "y"`);
});

/** An expression, beside the same in plain arithmetic. */
type Both = [write: (x: R.RowExpr) => R.RowExpr, compute: (x: number) => number];

const WITH_CONSTANT: [(a: R.RowExpr, b: number) => R.RowExpr, (a: number, b: number) => number][] = [
  [R.add, (a, b) => a + b],
  [R.multiply, (a, b) => a * b],
  [(a, b) => R.subtract(b, a), (a, b) => b - a],
  [(a, b) => R.divide(a, b || 4), (a, b) => a / (b || 4)],
  [R.less, (a, b) => Number(a < b)],
  [R.greaterOrEqual, (a, b) => Number(a >= b)],
  [(a, b) => R.not(R.equal(a, b)), (a, b) => Number(a !== b)],
  [
    (a, b) => R.where(R.or(R.greater(a, b), R.lessOrEqual(a, -3)), R.negate(a), b),
    (a, b) => (a > b || a <= -3 ? -a : b),
  ],
  [(a) => R.trunc(R.abs(a)), (a) => Math.trunc(Math.abs(a))],
];
const chains = fc
  .array(fc.tuple(fc.constantFrom(...WITH_CONSTANT), fc.constantFrom(0, 1, -2, 0.5)), {
    minLength: 1,
    maxLength: 4,
  })
  .map((links): Both => [
    (x) => links.reduce((value, [[write], constant]) => write(value, constant), x),
    (x) => links.reduce((value, [[, compute], constant]) => compute(value, constant), x),
  ]);

class Chains extends Transformer {
  constructor(
    private readonly chains: Both[],
    private readonly type: "number" | "vector",
  ) {
    super(kindOf("feature.Chains", {}), {});
  }

  override rowOperations(): Operation[] {
    const inputs = [{ name: "x", type: this.type, size: this.type === "vector" ? 3 : undefined }];
    return this.chains.map(([compute], at) => ({ inputs, outputs: [`y${at}`], compute }));
  }
}

test("row expressions give plain arithmetic's answers in SQL, in JavaScript and in ONNX", async () => {
  const sample = fc.sample(chains, { seed: 17, numRuns: 25 });
  const values = [0, 1, -2, 0.5, 7.25, -3];
  const answers = (rows: Record<string, any>[]) =>
    sample.map((_, at) =>
      rows.flatMap((row) => row[`y${at}`].toArray?.() ?? row[`y${at}`]).map((y) => y + 0),
    );
  const expected = sample.map(([, compute]) => values.map((x) => compute(x) + 0));
  const [numbers, vectors] = [new Chains(sample, "number"), new Chains(sample, "vector")];
  const [rows, lists] = [values.map((x) => ({ x })), [values.slice(0, 3), values.slice(3)]];

  expect(answers(await numbers.transform(spark.createDataFrame(rows)).collect())).toEqual(expected);
  expect(answers((await RowModel.of(numbers)).predict(rows) as never)).toEqual(expected);
  expect(answers(await runOnnx((await toOnnx(numbers)).bytes, rows))).toEqual(expected);
  expect(answers((await RowModel.of(vectors)).predict(lists.map((x) => ({ x }))) as never)).toEqual(expected);
  for (const vectorOf of [
    (list: number[]) => Vectors.dense(list),
    (list: number[]) => Vectors.sparse(3, [0, 1, 2], list),
  ]) {
    const frame = spark.createDataFrame(lists.map((list) => ({ x: vectorOf(list) })));
    expect(answers(await vectors.transform(frame).collect())).toEqual(expected);
  }
});
