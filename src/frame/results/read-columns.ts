import { DataType, tableFromIPC, type Data } from "apache-arrow";
import { countOf, KindlingError } from "../../core/errors.ts";
import type { Column } from "../../data/memory-columns.ts";
import { concat } from "../../data/row-lists.ts";
import type { Expr } from "../expr/expression.ts";
import { requireRowsFit } from "../plan/known-rows.ts";
import { select, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { textReader } from "./read-text.ts";

const BATCH_ROWS = 65_536;
export const MOST_READ_VALUES = 100_000_000;

/** Joins Arrow chunks of text or doubles into one column. Numbers that are not finite become NaN. */
class ColumnBuilder {
  private readonly chunks: (Float64Array | Int32Array)[] = [];
  private readonly codes = new Map<string, number>();

  constructor(private readonly isText: boolean) {}

  add(data: Data): this {
    const { length, values, nullCount } = data;
    const chunk = this.isText ? new Int32Array(length).fill(-1) : new Float64Array(length).fill(NaN);
    const readText = this.isText && textReader(data);
    for (let row = 0; row < length; row++) {
      if (nullCount > 0 && !data.getValid(row)) continue;
      if (readText) {
        const text = readText(row);
        let code = this.codes.get(text);
        if (code === undefined) this.codes.set(text, (code = this.codes.size));
        chunk[row] = code;
      } else if (Number.isFinite(values[row])) chunk[row] = values[row];
    }
    this.chunks.push(chunk);
    return this;
  }

  finish(): Column {
    const chunks = this.chunks.splice(0);
    if (!this.isText) return concat(Float64Array, chunks);
    return { codes: concat(Int32Array, chunks), values: [...this.codes.keys()] };
  }
}

export function columnOf(data: Data): Column {
  return new ColumnBuilder(DataType.isUtf8(data.type)).add(data).finish();
}

/** A column for each item, which must give text or doubles. The plans' rows are concatenated, and `rows` counts each plan's. */
export async function readColumns(
  plans: readonly Plan[],
  items: readonly Expr[],
  run: Run,
): Promise<{ columns: Column[]; rows: number[] }> {
  const mostRows = Math.floor(MOST_READ_VALUES / items.length);
  let builders: ColumnBuilder[] | undefined;
  const rows = plans.map(() => 0);
  for (const [at, input] of plans.entries()) {
    const plan = select(input, items);
    const { fields } = await run.analyze(plan);
    requireRowsFit(plan, mostRows, "search");
    builders ??= fields.map(({ type }) => new ColumnBuilder(type.kind === "string"));
    for await (const ipc of run.batches(plan, BATCH_ROWS)) {
      for (const { data, numRows } of tableFromIPC(ipc).batches) {
        if (numRows > 0) builders.forEach((builder, own) => builder.add(data.children[own]));
        rows[at] += numRows;
      }
      if (rows[at] > mostRows)
        throw new KindlingError(
          `There is not enough memory to search more than ${countOf(mostRows, "row")} of these columns. Select fewer columns, or filter or sample the rows first.`,
        );
      run.report({ detail: `Reading: ${countOf(rows[at], "row")}` });
    }
  }
  return { columns: builders!.map((builder) => builder.finish()), rows };
}
