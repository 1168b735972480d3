// Moves steps within a recipe, or into another. Each goes on naming the columns that it meant.
import { KindlingError } from "../core/errors.ts";
import { sameName } from "../frame/expr/scope.ts";
import { carried, namesColumn, renamedStep, replaceStep } from "./renames.ts";
import type { Match } from "./source/source.ts";
import { describeStep, type Step } from "./steps.ts";

const renaming = (from: string, to: string) => (name: string) => (sameName(name, from) ? to : name);

/** Two neighbours in the other order. */
function swapped(first: Step, second: Step): [Step, Step] {
  // Before the renaming, a step that makes a new column of the old name would overwrite the renamed one.
  const clashes =
    first.kind === "rename" && !sameName(first.column, first.to) && namesColumn(second, first.column);
  const reuses =
    second.kind === "rename" && !sameName(second.column, second.to) && namesColumn(first, second.to);
  if (clashes || reuses)
    throw new KindlingError(
      `"${describeStep(second)}" must stay after "${describeStep(first)}", which frees a name for it.`,
    );
  return [
    first.kind === "rename" ? renamedStep(second, renaming(first.to, first.column)) : second,
    second.kind === "rename" ? renamedStep(first, renaming(second.column, second.to)) : first,
  ];
}

export function moveStep(steps: readonly Step[], from: number, to: number): Step[] {
  const moved = [...steps];
  for (let at = from; at !== to; at += Math.sign(to - from)) {
    const first = to > from ? at : at - 1;
    moved.splice(first, 2, ...swapped(moved[first], moved[first + 1]));
  }
  return moved;
}

/** The steps at `places`, for a table in which each match's `column` is named `from`. */
export function copiedSteps(
  steps: readonly Step[],
  places: readonly number[],
  matches: readonly Match[],
): Step[] {
  const chosen = steps.reduceRight(
    (kept, _, at) => (places.includes(at) ? kept : replaceStep(kept, at, [])),
    [...steps],
  );
  return carried(
    chosen,
    new Map(matches.flatMap(({ column, from }) => (column === from ? [] : [[column, from]]))),
  ).steps;
}
