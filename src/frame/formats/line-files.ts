import { KindlingError } from "../../core/errors.ts";
import { requireCount } from "../../core/options.ts";
import { TextFile } from "../../data/text-file.ts";
import { emptyFile, type Input } from "../../data/input.ts";
import { describeBytes, LONGEST_RECORD } from "../../data/limits.ts";
import { MemorySource } from "../../data/memory-source.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import { partitionColumns } from "../../data/partition-folders.ts";
import { checkFileOptions } from "../../data/read-options.ts";
import type { Source } from "../../data/source.ts";
import { DOUBLE, STRING } from "../../data/types.ts";
import { withoutTokens } from "../../workspace/remote/tokens.ts";
import type { Run } from "../run.ts";
import { SparseVector } from "../vector.ts";
import { vectorTypeOf } from "../io/infer-type.ts";
import { toArrow } from "../io/to-arrow.ts";
import type { ScanFilesRequest } from "./format.ts";

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

async function readLines(inputs: readonly Input[], encoding: string | undefined, run: Run) {
  const files = [];
  for (const input of inputs) {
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
export async function scanText(
  { paths, options, declared, inputs }: ScanFilesRequest,
  run: Run,
): Promise<Source> {
  const { encoding, basePath } = checkFileOptions(options);
  const files = await readLines(await inputs(), encoding, run);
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
  return new MemorySource(
    [line, ...partitions.map(({ name, type }) => ({ name, type }))],
    () => texts,
    texts[0].length,
  );
}

/** Each line is a label, then `index:value` pairs with rising indices from 1. */
export async function scanLibsvm({ paths, options, inputs }: ScanFilesRequest, run: Run): Promise<Source> {
  const numFeatures = options.numFeatures === undefined ? undefined : Number(options.numFeatures);
  if (numFeatures !== undefined) requireCount(numFeatures, "numFeatures", 1);
  const rows: { label: number; indices: number[]; values: number[] }[] = [];
  let size = numFeatures ?? 0;
  for (const { path, lines } of await readLines(await inputs(), undefined, run)) {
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
  const labels = rows.map(({ label }) => label);
  const vectors = rows.map(({ indices, values }) => new SparseVector(size, indices, values));
  const columns = [
    { name: "label", type: DOUBLE },
    { name: "features", type },
  ];
  const arrays = [labels, vectors].map((values, at) => toArrow(values, columns[at].type, "A line"));
  return new MemorySource(columns, () => arrays, rows.length);
}
