// Applies a scored file's own steps without repeating those that the model applies itself.
import { col } from "../../frame/column.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { sameName } from "../../frame/expr/scope.ts";
import type { Run } from "../../frame/run.ts";
import type { Preparation } from "../../ml/preparation/preparation.ts";
import { runCalls } from "../run-calls.ts";
import { sqlName } from "../spark-text.ts";
import { describeStep, type Step } from "../steps.ts";
import type { AppliedStep } from "./carry-steps.ts";

function changedBy(step: Step): string[] {
  if (step.kind === "derive") return [step.name];
  if (step.kind === "drop") return step.columns;
  return step.kind === "rename" || step.kind === "retype" || step.kind === "fill" ? [step.column] : [];
}

/**
 * The table after its steps, but with each of the model's inputs as it was before a step that the model takes itself,
 * or that removed it. `restored` names the inputs that a step had changed.
 */
export async function withInputsKept(
  first: DataFrame,
  applied: readonly AppliedStep[],
  { inputs, operations, recipe, startsAfter }: Preparation,
  run: Run,
): Promise<{ frame: DataFrame; restored: string[] }> {
  /** For each saved input, by index: whether the copy replaces a later column of that name. */
  const copies = new Map<number, boolean>();
  const copyOf = (at: number) => `__input${at}`;
  const column = (name: string) => col(sqlName(name));
  const among = ({ columns }: AppliedStep["before"], name: string) =>
    columns.some((own) => sameName(own.name, name));
  let frame = first;
  for (const { step, before, after, other } of applied) {
    const text = describeStep(step);
    if (step.kind === "group" || step.kind === "pivot" || text === startsAfter) {
      frame = after.frame;
      copies.clear();
      continue;
    }
    for (const [at, { name }] of inputs.entries()) {
      if (copies.has(at) || !among(before, name) || !changedBy(step).some((own) => sameName(own, name)))
        continue;
      const isModels =
        recipe.includes(text) ||
        (step.kind !== "retype" &&
          operations.some(
            (own) => own.kind === "formula" && own.step.kind === step.kind && sameName(own.name, name),
          ));
      if (!isModels && among(after, name)) continue;
      frame = frame.withColumn(copyOf(at), column(name));
      copies.set(at, isModels);
    }
    let added = other?.frame;
    if (step.kind === "append") {
      for (const at of copies.keys())
        if (among(other!, inputs[at].name)) added = added!.withColumn(copyOf(at), column(inputs[at].name));
    }
    // Leave the saved copies out when comparing rows for duplicates.
    const { calls } = after.taken.at(-1)!;
    const isOfAll = step.kind === "distinct" && calls[0].length === 1;
    frame = isOfAll
      ? frame.dropDuplicates(...before.columns.map(({ name }) => sqlName(name)))
      : runCalls(frame, calls, added);
  }
  const { fields } = await run.analyze(frame.plan);
  const restored: string[] = [];
  for (const [at, wins] of copies) {
    const { name } = inputs[at];
    const isThere = fields.some((field) => sameName(field.name, name));
    if (isThere && wins) restored.push(name);
    if (wins || !isThere) frame = frame.withColumn(name, col(copyOf(at)));
    frame = frame.drop(copyOf(at));
  }
  return { frame, restored };
}
