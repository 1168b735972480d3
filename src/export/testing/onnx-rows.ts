import { env, InferenceSession, Tensor } from "onnxruntime-web";

env.wasm.numThreads = 1;

function numberOf(value: unknown): number {
  if (typeof value === "string") return Date.parse(value) / 1000;
  return value instanceof Date ? value.getTime() / 1000 : Number(value ?? NaN);
}

/** What onnxruntime gives for each row, with null for NaN and for the text that stands for it. */
export async function runOnnx(
  bytes: Uint8Array,
  rows: readonly Record<string, any>[],
): Promise<Record<string, any>[]> {
  const session = await InferenceSession.create(bytes);
  const feed = session.inputMetadata.map(({ name, type }: any) => {
    const values = rows.map((row) => row[name]);
    const data =
      type === "string"
        ? values.map((value) => String(value ?? "__null__"))
        : Float64Array.from(values, numberOf);
    return [name, new Tensor(type, data, [rows.length, 1])];
  });
  const results = Object.entries(await session.run(Object.fromEntries(feed)));
  await session.release();
  return rows.map((_, at) =>
    Object.fromEntries(
      results.map(([name, { data, dims }]) => {
        if (dims.length > 1)
          return [name, Array.from({ length: dims[1] }, (__, own) => data[at * dims[1] + own])];
        return [name, data[at] === "__null__" || Number.isNaN(data[at]) ? null : data[at]];
      }),
    ),
  );
}
