// A vector's size is part of its type. Where only the rows can tell it, they are asked when the plan is resolved.
import { countOf, KindlingError } from "../core/errors.ts";
import { arrayOf, DOUBLE, isNumeric, typeName } from "../data/types.ts";
import { castTo } from "./expr/casts.ts";
import type { Expr } from "./expr/expression.ts";
import { hasAggregate } from "./expr/resolve.ts";
import type { Scope, Typed } from "./expr/scope.ts";
import { vectorTypeOf } from "./io/infer-type.ts";
import { NeedsEngine } from "./needs-engine.ts";
import { inputsOf, select, type Plan } from "./plan/plan.ts";
import type { Relation } from "./plan/relation.ts";
import { defineResolver } from "./rules.ts";
import type { Run } from "./run.ts";

const answers = new WeakMap<object, WeakMap<Plan, Map<string, unknown>>>();

function firstSource(last: Plan): Plan {
  let plan = last;
  while (inputsOf(plan).length > 0) [plan] = inputsOf(plan);
  return plan;
}

interface Question {
  /** The same object each time that the plan is resolved, so it cannot be one that a rule makes. */
  owner: object;
  name: string;
  written: readonly Expr[];
  args: readonly Typed[];
}

/** What `find` learns from a plan of an expression's arguments. It throws `NeedsEngine` until that is known. */
export function foundInRows<Answer>(
  { owner, name, written, args }: Question,
  scope: Scope,
  find: (rows: Plan, run: Run) => Promise<Answer>,
): Answer {
  const { plan } = scope.visible as Partial<Relation>;
  // The rows of a grouping are not those of its input.
  if (!plan || written.some(hasAggregate))
    throw new KindlingError(
      `${name}() makes vectors, so it cannot be part of a grouping or a join. Use it in a step of its own.`,
    );
  // The steps above the source may be a rule's, which are made anew at each try.
  const [source, bySource] = [
    firstSource(plan),
    answers.get(owner) ?? new WeakMap<Plan, Map<string, unknown>>(),
  ];
  const known = bySource.get(source) ?? new Map<string, unknown>();
  answers.set(owner, bySource.set(source, known));
  const key = JSON.stringify(args.map((arg) => [arg.name, arg.type]));
  if (known.has(key)) return known.get(key) as Answer;
  throw new NeedsEngine(async (_, run: Run) => void known.set(key, await find(select(plan, written), run)));
}

const arrayRule = defineResolver("vectorOfArray", (written, scope, resolve, owner: object): Typed => {
  const [value] = written.map(resolve);
  if (value.type.kind !== "array" || !isNumeric(value.type.element))
    throw new KindlingError(
      `A vector is made from an array of numbers, but "${value.name}" is ${typeName(value.type)}.`,
    );
  const size = foundInRows(
    { owner, name: "array_to_vector", written, args: [value] },
    scope,
    async (rows, run) => {
      const { sql } = await run.select(rows);
      const [first] = await run.queries.values<[number]>(
        `SELECT len(a0) FROM (${sql}) WHERE a0 IS NOT NULL LIMIT 1`,
      );
      return first?.[0] ?? 0;
    },
  );
  const [type, list] = [vectorTypeOf(size, "dense"), scope.lift(castTo(value, arrayOf(DOUBLE)).sql)];
  const parts =
    type.parts[0].kind === "sparse"
      ? [`p0 := {indices: range(${size})::INTEGER[], "values": ${list}}`]
      : type.parts.map((_, at) => `p${at} := ${list}[${at + 1}]`);
  const vector = scope.guarded(`struct_pack(${parts.join(", ")})`, {
    failsWhen: `len(${list}) <> ${size} OR list_count(${list}) <> ${size}`,
    explain: (rows) =>
      `The first array in "${value.name}" has ${countOf(size, "number")}, but in ${countOf(rows, "row")} it has another length or a null. Vectors need arrays of one length, with no nulls.`,
  });
  return { sql: `CASE WHEN ${list} IS NOT NULL THEN ${vector} END`, type, name: value.name };
});

/** An array of numbers as a dense vector. Inside a rule, `owner` must be one of its options. */
export function vectorOfArray(value: Expr, owner: object = value): Expr {
  return arrayRule([value], owner);
}
