// Compares the scorer for apps, and onnxruntime, with what a model's transform gives.
import { readFileSync } from "node:fs";
import { env, InferenceSession, Tensor } from "onnxruntime-web";
import { expect } from "vitest";
import { col, exportOnnx, F, lit, type DataFrame, type Transformer } from "../../api/index.ts";
import { loadModel } from "../../api/predict-node.ts";
import { expectAlike, plain } from "../../ml/testing/plain.ts";

env.wasm.numThreads = 1;

type Row = Record<string, any>;
/** An app and ONNX give a vector as an array of numbers, and so too an array of hashes. */
function listed(value) {
  if (!Array.isArray(value) || value.length === 0 || typeof value[0] === "string") return value;
  return { toArray: () => value.flatMap((item) => item.toArray?.() ?? item) };
}

/** The rows, and for each what `transform` makes of it, or null where it drops the row. */
export async function transformed(
  model: Transformer,
  frame: DataFrame,
): Promise<{ rows: Row[]; expected: (Row | null)[]; frame: DataFrame }> {
  const numbered = frame.withColumn("__place", F.monotonically_increasing_id());
  const [rows, results] = [await numbered.collect(), await model.transform(numbered).collect()];
  // A statement may leave the column of places out.
  const scored = new Map(results.map((row, at) => [row.__place ?? rows[at].__place, row]));
  expect(scored.size).toBeGreaterThan(0);
  return { frame, rows, expected: rows.map(({ __place }) => scored.get(__place) ?? null) };
}

type Scored = Awaited<ReturnType<typeof transformed>>;

export async function expectSameInApp(
  model: Transformer,
  { frame, rows, expected }: Scored,
  folder: string,
): Promise<void> {
  await model.save(folder, { overwrite: true });
  const scorer = await loadModel(folder);
  expect(scorer.outputs.length).toBeGreaterThan(0);
  const names = scorer.inputs.filter(({ type }) => type === "text").map(({ name }) => name);
  const texts = await frame
    .select(lit(0), ...names.map((name) => col(name).cast("string").alias(name)))
    .collect();
  const values = (row) => row && scorer.outputs.map((name) => plain(listed(row[name])));
  expectAlike(
    scorer.predict(rows.map((row, at) => ({ ...row, ...texts[at] }))).map(values),
    expected.map(values),
    1e-9,
    1e-11,
    "row",
  );
}

/** Gives the largest gap: relative, or absolute below 1. */
export async function expectSameInOnnx(
  model: Transformer,
  { rows, expected }: Scored,
  file: string,
): Promise<number> {
  await exportOnnx(model, file, { overwrite: true });
  const session = await InferenceSession.create(readFileSync(file));
  const feed = session.inputMetadata.map(({ name, type }: any) => {
    const values = rows.map((row) => row[name]);
    const numbers = Float64Array.from(values, (value) =>
      value instanceof Date ? value.getTime() / 1000 : Number(value ?? NaN),
    );
    const data = type === "string" ? values.map((value) => String(value ?? "")) : numbers;
    return [name, new Tensor(type, data, [rows.length, 1])];
  });
  const results = await session.run(Object.fromEntries(feed));
  await session.release();
  let largest = 0;
  expect(Object.keys(results).length).toBeGreaterThan(0);
  for (const [name, { data, dims }] of Object.entries(results)) {
    const width = dims[1] ?? 1;
    for (const [at, value] of [...data].entries()) {
      const row = expected[Math.floor(at / width)];
      const wanted = dims.length > 1 ? listed(row?.[name])?.toArray()[at % width] : row?.[name];
      const gap = Math.abs(Number(value) - Number(wanted ?? NaN)) / Math.max(1, Math.abs(wanted));
      if (typeof value === "string") expect(value).toBe(wanted ?? "__null__");
      else if (gap <= 1e-4) largest = Math.max(largest, gap);
      else expect(value, `${name} of row ${Math.floor(at / width)}`).toBe(Number(wanted ?? NaN));
    }
  }
  return largest;
}
