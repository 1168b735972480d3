// The parts of a plan that need a run: code that computes columns outside SQL, and facts that only an action can find.
import { handleOf } from "./handle.ts";
import { NeedsEngine } from "./needs-engine.ts";
import type { BatchFunction, MapBatches, Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";

/** Adds columns that a model computes outside SQL, from batches of bounded size. */
export function mapBatches({
  input,
  args,
  outputs,
  ...work
}: Pick<MapBatches, "input" | "args" | "outputs"> & BatchFunction<Run>): Plan {
  return { kind: "mapBatches", input, args, outputs, work: handleOf(work) };
}

/**
 * For a rule that needs what only an action can find, such as a pivot's columns. Asking throws `NeedsEngine` until
 * the answer is known. It is remembered by the identity of `key`, which must therefore be among the rule's options.
 */
export function defineLookup<Key extends object, Answer>(
  find: (key: Key, run: Run) => Promise<Answer>,
): (key: Key) => Answer {
  const answers = new WeakMap<Key, Answer>();
  return (key) => {
    if (answers.has(key)) return answers.get(key)!;
    throw new NeedsEngine(async (_, run: Run) => void answers.set(key, await find(key, run)));
  };
}
