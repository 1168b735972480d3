// Which frames get Spark's own random numbers. The others hash each row's number, which needs no order and so can stream.
import { bytesIn, rowsIn, type Source } from "../../data/source.ts";
import { MOST_SMALL_ROWS, type SmallTable } from "./fragment.ts";
import { sourceOf, type Plan } from "./plan.ts";
import type { Step } from "./relation.ts";
import { rangeRows } from "./scan.ts";

/** Wider rows than this allows must be able to stream. Spark would read such a file in several partitions. */
const MOST_SMALL_BYTES = 2 ** 29;

const exactly = (rows: number): SmallTable | undefined =>
  rows <= MOST_SMALL_ROWS ? { mostRows: rows } : undefined;
const atMost = (rows = Infinity): SmallTable => exactly(rows) ?? {};
const single = (table?: SmallTable) => table && { ...table, isSingle: true };

/** Undefined for a step that reads a large table. `step` must be the plan's own, and not one that it stands for. */
export function smallTableOf(plan: Plan, step: Step, inputs: readonly Step[]): SmallTable | undefined {
  if (plan.kind === "scan") return smallSource(sourceOf(plan));
  if (plan.kind === "range") return single(exactly(rangeRows(plan)));
  const [{ small }] = inputs;
  if (plan.kind === "limit" && plan.count <= MOST_SMALL_ROWS)
    return { mostRows: Math.min(plan.count, small?.mostRows ?? Infinity), isSingle: true };
  if (!small || inputs.some((input) => !input.small)) return undefined;
  switch (plan.kind) {
    case "union": {
      const rows = inputs.reduce((sum, input) => sum + (input.small!.mostRows ?? Infinity), 0);
      const isSingle = inputs.every((input) => input.small!.isSingle);
      return { ...atMost(rows), isSingle, partitions: isSingle ? undefined : step.small?.partitions };
    }
    case "select":
    case "withColumns":
      if (step.grouped) return { mostRows: 1, isSingle: true };
      return step.sortsRows ? { ...small, partitions: undefined } : small;
    case "drop":
    case "rename":
    case "toDF":
    case "qualify":
    case "filter":
    case "sample":
    case "mapBatches":
      return small;
    case "generate":
    case "resample":
      return { ...small, mostRows: undefined };
    // Spark gathers a small table into one partition for these.
    case "sort":
    case "limit":
    case "distinct":
    case "intersect":
    case "except":
      return { ...small, partitions: undefined };
    // Joins and groupings, and any other step that may add rows.
    default:
      return { isSingle: inputs.every((input) => input.small!.isSingle) };
  }
}

/** The rows of a scan or range, where they are known. It is 0 for any other plan. */
export function sourceRows(plan: Plan): number {
  if (plan.kind !== "scan") return plan.kind === "range" ? rangeRows(plan) : 0;
  const source = sourceOf(plan);
  return source.rowCount ?? rowsIn(source.stretches?.({ columns: [], limits: [] }) ?? []);
}

function smallSource(source: Source): SmallTable | undefined {
  if (!source.stretches) return source.rowCount === undefined ? {} : exactly(source.rowCount);
  const small = exactly(rowsIn(source.stretches({ columns: [], limits: [] })));
  const columns = source.columns.map((_, index) => ({ index, as: "" }));
  return small && bytesIn(source.stretches({ columns, limits: [] })) <= MOST_SMALL_BYTES ? small : undefined;
}
