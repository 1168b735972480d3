// Which of a table's steps a model needs, found by walking back from the columns that it reads.
import { isStopped } from "../../core/errors.ts";
import { typeName } from "../../data/types.ts";
import { sameName } from "../../frame/expr/scope.ts";
import type { Run } from "../../frame/run.ts";
import type { Operation, Preparation } from "../../ml/preparation/preparation.ts";
import type { Snapshot } from "../apply-recipe.ts";
import { renamesForJoin } from "../calls.ts";
import { runCalls } from "../run-calls.ts";
import { describeStep, type Step } from "../steps.ts";
import { columnsRead, frozenFormula, frozenJoin } from "./freeze.ts";

/** A step, with the table before and after it, and the one that it joins or appends. */
export interface AppliedStep {
  step: Step;
  before: Snapshot;
  after: Snapshot;
  other?: Snapshot;
}

const has = (names: readonly string[], name: string) => names.some((own) => sameName(own, name));
const namesOf = ({ columns }: Snapshot) => columns.map(({ name }) => name);

/** What the step does for the `needed` columns. Undefined if that cannot be done one row at a time. */
export async function operationsOf(
  { step, before, after, other }: AppliedStep,
  needed: readonly string[],
  run: Run,
): Promise<Operation[] | undefined> {
  const origin = { kind: step.kind, text: describeStep(step) };
  switch (step.kind) {
    case "filter":
    case "sort":
    case "distinct":
    case "append":
    case "drop":
      return [];
    case "group":
    case "pivot":
      return undefined;
    case "rename":
      return has(needed, step.to) ? [{ kind: "rename", step: origin, from: step.column, to: step.to }] : [];
    case "join": {
      const added = namesOf(after).filter((name) => has(needed, name) && !has(namesOf(before), name));
      if (added.length === 0) return [];
      const table = runCalls(other!.frame, renamesForJoin(step, before.columns, other!.columns));
      const keys = step.keys.map(({ here }) => here);
      const lookup = await frozenJoin(before.frame.plan, table.plan, keys, added, origin, run);
      return lookup && [lookup];
    }
    default: {
      const name = step.kind === "derive" ? step.name : step.column;
      if (!has(needed, name)) return [];
      const operations: Operation[] = [];
      let { frame } = before;
      for (const call of after.taken.at(-1)!.calls) {
        const frozen = await frozenFormula((call[2] as { expr: string }).expr, frame.plan, origin, run).catch(
          // A subquery that refers to the row has no value of its own.
          (error: unknown) => (isStopped(error) ? Promise.reject(error) : undefined),
        );
        if (!frozen) return undefined;
        frame = runCalls(frame, [call]);
        const { type } = (await run.analyze(frame.plan)).fields.find((field) => sameName(field.name, name))!;
        operations.push(...frozen.before, {
          kind: "formula",
          step: origin,
          name,
          sql: frozen.sql,
          type: typeName(type),
        });
      }
      return operations;
    }
  }
}

function effectOf(
  operation: Operation,
  all: readonly string[],
): { reads: readonly string[]; writes: string[] } {
  if (operation.kind === "rename") return { reads: [operation.from], writes: [operation.to] };
  if (operation.kind === "formula")
    return { reads: columnsRead(operation.sql) ?? all, writes: [operation.name] };
  return { reads: operation.keys.map(({ name }) => name), writes: operation.columns.map(({ name }) => name) };
}

/** The type that text is parsed as, if that is the first thing done with it. */
function parsedType(name: string, operations: readonly Operation[]): string | undefined {
  for (const operation of operations) {
    if (!has(effectOf(operation, [name]).reads, name)) continue;
    if (operation.kind === "rename") name = operation.to;
    else if (operation.kind === "lookup" || operation.step.kind !== "retype") return undefined;
    else if (operation.type !== "string") return operation.type;
  }
  return undefined;
}

/** The row operations that compute the columns `read` of the table `last` from a raw row. */
export async function carriedSteps(
  applied: readonly AppliedStep[],
  last: Snapshot,
  read: readonly string[],
  run: Run,
): Promise<Omit<Preparation, "reading">> {
  const operations: Operation[] = [];
  let [needed, start] = [[...read], applied.length];
  for (; start > 0; start--) {
    const current = applied[start - 1];
    const own = await operationsOf(current, needed, run);
    if (!own) break;
    for (const operation of own.toReversed()) {
      const { reads, writes } = effectOf(operation, namesOf(current.before));
      needed = [...needed.filter((name) => !has(writes, name)), ...reads];
    }
    operations.unshift(...own);
  }
  // An appended table may bring a column that the first one lacks.
  const later = applied.slice(start);
  const tables = [
    later[0]?.before ?? last,
    ...later.flatMap(({ step, after }) => (step.kind === "append" ? after : [])),
  ];
  const inputs = tables
    .flatMap(({ columns }) => columns)
    .filter(
      ({ name }, at, all) => has(needed, name) && all.findIndex((own) => sameName(own.name, name)) === at,
    )
    .map(({ name, type }) => {
      const parsedAs = type === "string" ? parsedType(name, operations) : undefined;
      return { name, type, ...(parsedAs && { parsedAs }) };
    });
  return {
    inputs,
    operations,
    outputs: last.columns.filter(({ name }) => has(read, name)).map(({ name, type }) => ({ name, type })),
    recipe: applied.map(({ step }) => describeStep(step)),
    ...(start > 0 && { startsAfter: describeStep(applied[start - 1].step) }),
  };
}
