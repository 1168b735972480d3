import { requireText } from "../../core/options.ts";
import { action } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";

/** @internal The rows that a statistic is about. `stage` is its name, for messages. */
export interface Sample {
  input: Plan;
  fields: readonly Field[];
  run: Run;
  stage: string;
}

/** @internal Starts the action of a statistic. `columns` has the column names that the user gave, by their role. */
export function statistic<T>(
  stage: string,
  frame: DataFrame,
  columns: Record<string, string>,
  work: (sample: Sample) => Promise<T>,
): Promise<T> {
  const input = planOf(frame, stage);
  for (const [role, name] of Object.entries(columns)) requireText(name, `${stage}'s ${role}`);
  return action(stage, `Computing ${stage}`, async (run) =>
    work({ input, fields: (await run.analyze(input)).fields, run, stage }),
  );
}
