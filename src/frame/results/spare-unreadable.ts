import { UnreadableColumnError } from "../../data/segments/unreadable-column.ts";
import { alias, columnAt, literal } from "../expr/expression.ts";
import { sameName } from "../expr/scope.ts";
import { select, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";

const PLACEHOLDER = "(unreadable)";

/**
 * For previews. Retries `look` with a placeholder for each column that cannot be read, and gives it their positions.
 * It still fails if the rows depend on such a column, or if no other column would be left.
 */
export async function sparingUnreadable<T>(
  plan: Plan,
  run: Run,
  look: (plan: Plan, spared: ReadonlySet<number>) => Promise<T>,
): Promise<T> {
  const spared = new Set<number>();
  const reasons: string[] = [];
  for (let readable = plan; ;) {
    try {
      const result = await look(readable, spared);
      for (const reason of reasons) run.notice(reason);
      return result;
    } catch (error) {
      if (!(error instanceof UnreadableColumnError)) throw error;
      const { fields } = await run.analyze(plan);
      const named = [...fields.keys()].filter(
        (at) => !spared.has(at) && sameName(fields[at].name, error.column),
      );
      if (named.length !== 1 || spared.size + 1 === fields.length) throw error;
      spared.add(named[0]);
      reasons.push(error.message);
      readable = select(
        plan,
        fields.map(({ name }, at) => (spared.has(at) ? alias(literal(PLACEHOLDER), name) : columnAt(at))),
      );
    }
  }
}
