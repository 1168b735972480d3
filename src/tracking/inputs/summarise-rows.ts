import { summariseColumn } from "../../automl/features/summarise-column.ts";
import { inputExpr, plainRole, type Input } from "../../automl/inputs.ts";
import { everyRow } from "../../data/row-lists.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { readColumns } from "../../frame/results/read-columns.ts";
import type { Run } from "../../frame/run.ts";
import { findField } from "../../ml/columns.ts";
import type { ColumnSummary } from "../../ml/preparation/column-summary.ts";

const MOST_VALUES = 5_000_000;
/** Text with more values than this, most of which come once, is no category. */
const FEW_VALUES = 50;

/** Summarises those of `columns` that the rows have. One with `parsedAs` holds numbers or dates as text. */
export async function summariseRows(
  plan: Plan,
  columns: readonly { name: string; parsedAs?: string; isCategory?: boolean }[],
  run: Run,
): Promise<ColumnSummary[]> {
  const { fields } = await run.analyze(plan);
  const inputs = columns.flatMap(({ name, parsedAs, isCategory }): (Input & { parsedAs?: string })[] => {
    const field = findField(fields, name);
    const role = field && plainRole(field.type);
    return role ? [{ name, role: isCategory ? "category" : role, parsedAs }] : [];
  });
  if (inputs.length === 0) return [];
  const share = MOST_VALUES / inputs.length / (await run.count(plan));
  const sample: Plan = share < 1 ? { kind: "sample", input: plan, from: 0, to: share, seed: 0 } : plan;
  const read = await readColumns([sample], inputs.map(inputExpr), run);
  const all = everyRow(read.rows[0]);
  return inputs.map((input, at): ColumnSummary => {
    const summary = summariseColumn(input, read.columns[at], all);
    if (summary.kind !== "category") return summary;
    const { name, rows, empty, levels, distinct, singles } = summary;
    if (input.parsedAs) return { name, rows, empty, kind: "text", example: levels[0]?.[0] };
    return distinct > FEW_VALUES && singles > 0.8 * (rows - empty)
      ? { name, rows, empty, kind: "text" }
      : summary;
  });
}
