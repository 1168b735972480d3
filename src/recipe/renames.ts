// Updates references to a column when a rename step is added, changed or removed.
import { sameName } from "../frame/expr/scope.ts";
import { summaryName } from "./calls.ts";
import type { Condition } from "./conditions.ts";
import { renamedFormula } from "./formula-names.ts";
import { describeStep, type Step, type Summary } from "./steps.ts";

export type Rename = (name: string) => string;
/** New names, by old ones. */
type Names = Map<string, string>;

const renameBy =
  (names: Names): Rename =>
  (name) =>
    [...names].find(([old]) => sameName(old, name))?.[1] ?? name;

function renamedCondition(condition: Condition, rename: Rename): Condition {
  if (condition.test === "search") return condition;
  if (condition.test === "sql") return { ...condition, text: renamedFormula(condition.text, rename) };
  return { ...condition, column: rename(condition.column) };
}

export function renamedStep<S extends Step>(step: S, rename: Rename): S;
export function renamedStep(given: Step, rename: Rename): Step {
  const madeFor = given.madeFor?.map(({ name, type }) => ({ name: rename(name), type }));
  const step = madeFor ? { ...given, madeFor } : given;
  const summary = (own: Summary) => ({ ...own, column: rename(own.column) });
  switch (step.kind) {
    case "filter":
      return { ...step, condition: renamedCondition(step.condition, rename) };
    case "derive":
      return { ...step, name: rename(step.name), formula: renamedFormula(step.formula, rename) };
    case "drop":
    case "distinct":
      return { ...step, columns: step.columns.map(rename) };
    case "join":
      return { ...step, keys: step.keys.map((key) => ({ ...key, here: rename(key.here) })) };
    case "append":
      return step;
    case "group":
      return { ...step, by: step.by.map(rename), summaries: step.summaries.map(summary) };
    case "pivot":
      return {
        ...step,
        by: step.by.map(rename),
        column: rename(step.column),
        summary: summary(step.summary),
      };
    default:
      return { ...step, column: rename(step.column) };
  }
}

export function namesColumn(step: Step, column: string): boolean {
  let isNamed = false;
  renamedStep(step, (name) => ((isNamed ||= sameName(name, column)), name));
  return isNamed;
}

/** The renames that result from replacing the steps `removed` by `added`. */
function namesChanged(removed: readonly Step[], added: readonly Step[]): Names {
  const pairs = (steps: readonly Step[]) =>
    steps.flatMap((step) => (step.kind === "rename" ? [[step.column, step.to]] : []));
  const moves = [
    ...pairs(removed)
      .map(([from, to]) => [to, from])
      .toReversed(),
    ...pairs(added),
  ];
  const names: Names = new Map();
  for (const [from, to] of moves) names.set([...names].find(([, now]) => now === from)?.[0] ?? from, to);
  return names;
}

/** The steps with the changed names, and the names that still differ after the last of them. */
export function carried(steps: readonly Step[], changed: Names): { steps: Step[]; names: Names } {
  let names = changed;
  const keep = (stays: (old: string, now: string) => boolean) =>
    (names = new Map([...names].filter(([old, now]) => stays(old, now))));
  const renamed = steps.map((step) => {
    const rename = renameBy(names);
    const result = renamedStep(step, rename);
    // This step would overwrite the renamed column. Keep the old name, so later steps fail rather than misread.
    if (step.kind === "derive") keep((old, now) => sameName(old, step.name) || !sameName(now, step.name));
    if (step.kind === "rename") keep((old) => old !== step.column && old !== step.to);
    if (step.kind === "drop") keep((old) => !step.columns.includes(old));
    if (step.kind === "group" || step.kind === "pivot") keep((old) => step.by.includes(old));
    if (step.kind === "group")
      for (const summary of step.summaries.filter(({ column }) => rename(column) !== column))
        names.set(summaryName(summary), summaryName({ ...summary, column: rename(summary.column) }));
    return result;
  });
  return { steps: renamed, names };
}

/** The recipe with other steps, or none, in the place of one. */
export function replaceStep(steps: readonly Step[], place: number, added: readonly Step[]): Step[] {
  const later = carried(steps.slice(place + 1), namesChanged([steps[place]], added));
  return [...steps.slice(0, place), ...added, ...later.steps];
}

/** The recipe with a step before the one at `place`. */
export function insertStep(steps: readonly Step[], place: number, added: Step): Step[] {
  return [...steps.slice(0, place), added, ...carried(steps.slice(place), namesChanged([], [added])).steps];
}

/** Gives a column of the result of `before` its name in the result of `after`. */
export function renameBetween(before: readonly Step[], after: readonly Step[]): Rename {
  const renamings = (steps: readonly Step[]) =>
    JSON.stringify(steps.flatMap((step) => (step.kind === "rename" ? describeStep(step) : [])).toSorted());
  // Such as after a move.
  if (renamings(before) === renamings(after)) return (name) => name;
  const shortest = Math.min(before.length, after.length);
  let start = 0;
  while (start < shortest && describeStep(before[start]) === describeStep(after[start])) start++;
  // An edit changes, adds or removes one step. The later steps differ only by renames.
  const growth = Math.abs(before.length - after.length);
  const later = growth > 1 ? 0 : Math.max(0, shortest - start - (1 - growth));
  const [end, otherEnd] = [before.length - later, after.length - later];
  return renameBy(
    carried(before.slice(end), namesChanged(before.slice(start, end), after.slice(start, otherEnd))).names,
  );
}
