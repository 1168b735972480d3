import { isStopped, decodingFault } from "../../core/errors.ts";
import { seekableOf, type Input } from "../input.ts";
import { requireFewColumns } from "../limits.ts";
import { distinctNames, mergeColumns } from "../merge-columns.ts";
import type { OpenedFiles } from "../open-files.ts";
import type { Segment, SegmentColumn } from "../segments/segment.ts";
import { SegmentedSource } from "../segments/segmented-source.ts";
import { BadDataError, decodeOrFindBadColumn, columnOf } from "../segments/unreadable-column.ts";
import type { DataAccess } from "../source.ts";
import { ArrowFile, type BatchPlace } from "./arrow-file.ts";
import { forEngine } from "./for-engine.ts";

const SEGMENT_ROWS = 500_000;
const SEGMENT_BYTES = 2 ** 24;

/** Arrow files or streams as one table. Opening reads the header of each batch, and none of its values. */
export async function openArrow(inputs: readonly Input[], access: DataAccess): Promise<OpenedFiles> {
  const segments: Segment[] = [];
  const typed: { path: string; columns: SegmentColumn[]; rows: number }[] = [];
  let total = 0;
  for (const input of inputs) {
    const { path, stored } = input;
    const file = await explained(path, async () =>
      ArrowFile.open(await seekableOf(input), access.yieldToEvents),
    );
    const fields = file.columns;
    requireFewColumns(fields.length, path);
    const written = fields.map(({ name }) => name);
    const names = distinctNames(written, path, access.notice);
    const columns = fields.map(({ type }, at) => columnOf(names[at], type));
    const firstRow = total;
    for (const batches of grouped(file.batches)) {
      const rows = sum(batches, "rows");
      const decode = async (wanted: readonly number[]) =>
        forEngine(
          await file.read(batches, wanted),
          wanted.map((column) => `a${column}`),
        );
      segments.push({
        key: JSON.stringify([path, stored.version, batches[0].offset]),
        firstRow: total,
        rows,
        columns,
        bytesOf: () => Math.max(8 * rows, sum(batches, "length") / columns.length),
        decode: (wanted) => [
          () => decodeOrFindBadColumn(wanted, (some) => explained(path, () => decode(some))),
        ],
      });
      total += rows;
    }
    typed.push({ path, columns, rows: total - firstRow });
  }
  const source = new SegmentedSource(
    inputs.map(({ stored }) => stored),
    mergeColumns(typed, access.notice),
    segments,
    typed.map(({ rows }) => rows),
  );
  return { source };
}

function sum(batches: readonly BatchPlace[], figure: "rows" | "length"): number {
  return batches.reduce((total, batch) => total + batch[figure], 0);
}

function grouped(batches: readonly BatchPlace[]): BatchPlace[][] {
  const groups: BatchPlace[][] = [];
  let [rows, bytes] = [Infinity, 0];
  for (const batch of batches.filter((other) => other.rows > 0)) {
    if (rows > SEGMENT_ROWS || bytes > SEGMENT_BYTES) [rows, bytes, groups[groups.length]] = [0, 0, []];
    groups.at(-1)!.push(batch);
    [rows, bytes] = [rows + batch.rows, bytes + batch.length];
  }
  return groups;
}

async function explained<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (isStopped(error) || (error as Error).name === "KindlingError") throw error;
    throw new BadDataError(
      `"${path}" cannot be read as Arrow: ${decodingFault(error)}. Export it again, or save it as Parquet.`,
    );
  }
}
