import { expect, test } from "vitest";
import { entriesOf } from "./entries.ts";

test("parts of a folder, table or model make one entry", () => {
  const files = [
    "a.csv",
    "work.ipynb",
    "out/trips/_SUCCESS",
    "out/trips/_delta_log/0.json",
    "out/trips/ab/part-0.parquet",
    "out/trips/year=2024/month=1/part-0.parquet",
    "spark-warehouse/tips/part-0.parquet",
    "models/tips/stages/0_lr/metadata/part-00000",
    "models/tips/metadata/part-00000",
  ].map((path) => ({ path, size: 10, modified: 1, version: path }));

  expect(entriesOf(files).map(({ kind, path, size }) => `${kind} ${path} ${size}`)).toEqual([
    "file a.csv 10",
    "notebook work.ipynb 10",
    "folder out/trips 40",
    "table spark-warehouse/tips 10",
    "model models/tips 20",
  ]);
});
