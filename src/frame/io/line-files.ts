import { KindlingError } from "../../core/errors.ts";
import { TextFile } from "../../data/csv/decode-text.ts";
import { emptyFile } from "../../data/formats.ts";
import { describeBytes, LONGEST_RECORD } from "../../data/limits.ts";
import { MemorySource } from "../../data/memory-source.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { openInputs } from "../../data/open-source.ts";
import { partitionColumns } from "../../data/partition-folders.ts";
import type { FileOptions } from "../../data/read-options.ts";
import type { Source } from "../../data/source.ts";
import { DOUBLE, STRING, type NamedType } from "../../data/types.ts";
import { withoutTokens } from "../../workspace/remote/tokens.ts";
import type { Run } from "../run.ts";
import { SparseVector } from "../vector.ts";
import { vectorTypeOf } from "./infer-type.ts";
import { toArrow } from "./to-arrow.ts";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

async function readLines(
  paths: readonly string[],
  encoding: string | undefined,
  run: Run,
): Promise<{ path: string; lines: string[] }[]> {
  const files = [];
  for (const input of (await openInputs(paths, undefined, run)).inputs) {
    const { path } = input;
    const file = await TextFile.open(input, encoding);
    const { text, isWhole } = await file.head(LONGEST_RECORD);
    if (!isWhole) {
      throw new KindlingError(
        `"${path}" is over the limit of ${describeBytes(LONGEST_RECORD)} for a file that is read as lines. Split it, or read it as CSV.`,
      );
    }
    for (const notice of file.notices) run.notice(notice);
    const lines = text.split(/\r\n?|\n/);
    files.push({ path, lines: lines.at(-1) === "" ? lines.slice(0, -1) : lines });
  }
  return files;
}

/** A column of lines, which a schema may rename, and those of any partition folders. */
export async function textSource(
  paths: readonly string[],
  { encoding, basePath }: FileOptions,
  declared: readonly NamedType[] | undefined,
  run: Run,
): Promise<Source> {
  const files = await readLines(paths, encoding, run);
  const partitions = partitionColumns(files, paths, { basePath, declared });
  const [line = { name: "value", type: STRING }, ...others] =
    declared?.filter(({ name }) => indexOfColumn(partitions, name) < 0) ?? [];
  if (others.length > 0 || line.type.kind !== "string")
    throw new KindlingError(
      "Text is read as one column of STRING. Declare only that, or read the files as CSV.",
    );
  const texts = [
    files.flatMap(({ lines }) => lines),
    ...partitions.map(({ values }) => files.flatMap(({ lines }, at) => lines.map(() => values[at]))),
  ].map((column) => toArrow(column, STRING, "A line"));
  return new MemorySource([line, ...partitions.map(({ name, type }) => ({ name, type }))], () => texts);
}

/** Each line is a label, then `index:value` pairs with rising indices from 1. */
export async function libsvmSource(
  paths: readonly string[],
  numFeatures: number | undefined,
  run: Run,
): Promise<Source> {
  const rows: { label: number; indices: number[]; values: number[] }[] = [];
  let size = numFeatures ?? 0;
  for (const { path, lines } of await readLines(paths, undefined, run)) {
    for (const [at, line] of lines.entries()) {
      const [label, ...pairs] = line.replace(/#.*/, "").trim().split(/\s+/);
      if (label === "") continue;
      const refuse = (cause: string) =>
        new KindlingError(
          `Line ${at + 1} of "${path}" is not LIBSVM: ${cause}. A line reads "label index:value index:value …".`,
        );
      if (!NUMBER.test(label)) throw refuse(`its label "${label.slice(0, 40)}" is no number`);
      const row = { label: Number(label), indices: [] as number[], values: [] as number[] };
      for (const pair of pairs) {
        const [, index, value = ""] = /^(\d{1,9}):(.*)$/.exec(pair) ?? [];
        if (!NUMBER.test(value)) throw refuse(`"${pair.slice(0, 40)}" is no pair of an index and a number`);
        if (Number(index) - 1 <= (row.indices.at(-1) ?? -1))
          throw refuse(`its indices must start at 1 or more and rise, but "${pair}" does not`);
        if (numFeatures !== undefined && Number(index) > numFeatures)
          throw refuse(`"${pair}" is past numFeatures, which is ${numFeatures}`);
        row.indices.push(Number(index) - 1);
        row.values.push(Number(value));
      }
      size = Math.max(size, (row.indices.at(-1) ?? -1) + 1);
      rows.push(row);
    }
  }
  if (rows.length === 0) throw emptyFile(withoutTokens(paths[0]));
  const type = vectorTypeOf(size, "sparse");
  const features = toArrow(
    rows.map(({ indices, values }) => new SparseVector(size, indices, values)),
    type,
    "A line",
  );
  const labels = toArrow(
    rows.map(({ label }) => label),
    DOUBLE,
    "A line",
  );
  return new MemorySource(
    [
      { name: "label", type: DOUBLE },
      { name: "features", type },
    ],
    () => [labels, features],
  );
}
