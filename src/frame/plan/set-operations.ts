import { analysis, countOf, KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { engineType } from "../../data/sql-text.ts";
import { partSize, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { unify } from "../expr/coercion.ts";
import { newFieldId, type Field, type Typed } from "../expr/scope.ts";
import { asListed } from "../expr/vector-key.ts";
import { stored, type Compilable } from "./compile.ts";
import { selectFrom, SQL, type CachedPlans, type Query } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { compile, renumbered, type Relation, type Step } from "./relation.ts";
import { balanced } from "./stage.ts";

type SetPlan = PlanOf<"union" | "intersect" | "except">;

/** An input, with SQL for each of its columns in the common type, and for its rows' partition. */
interface Side {
  input: Relation;
  values: readonly string[];
  partition: { first: number; id?: string };
}

/** A side, and which of its columns are wanted. */
type Branch = Side & { places: readonly number[] };

/** A branch's joins and groupings hold their memory until the statement ends, so a long union is run in stages. */
const STAGE_BRANCHES = 50;

const unions = new WeakMap<object, readonly Side[]>();

/** Columns are matched by place, and take the first input's names. */
export function setStep(plan: SetPlan, inputs: readonly Relation[]): Step {
  const [{ fields: first }] = inputs;
  const odd = inputs.find(({ fields }) => fields.length !== first.length);
  if (odd) {
    throw new KindlingError(
      `${plan.kind} needs the same number of columns on each side, but one has ${countOf(first.length, "column")} and another ${odd.fields.length}. Select the same columns from each.`,
      analysis("NUM_COLUMNS_MISMATCH"),
    );
  }
  const values = first.map((_, at) => commonValues(inputs, at, plan.kind));
  const fields = first.map(({ name, metadata }, at): Field => {
    const [nulls, [{ type }]] = [values[at].map(isNullable), values[at]];
    const nullable = { union: nulls.includes(true), intersect: !nulls.includes(false), except: nulls[0] };
    return { id: newFieldId(), name, type, nullable: nullable[plan.kind], metadata };
  });
  // Spark's union lists the partitions of its inputs in turn.
  const partitions = { id: newFieldId(), count: 0 };
  const sides = inputs.map((input, side): Side => {
    const { count = 1, id } = input.small?.partitions ?? {};
    partitions.count += count;
    return {
      input,
      values: values.map((own) => own[side].sql),
      partition: { first: partitions.count - count, id },
    };
  });
  const step: Step = {
    fields,
    hidden: [],
    small: { partitions },
    epoch: Math.max(...inputs.map(({ epoch }) => epoch)) + 1,
    query({ columns, firstRows }, caches) {
      // Rows are compared whole, so only a union can leave columns out.
      const places = [...fields.keys()].filter((at) => plan.kind !== "union" || columns.has(fields[at].id));
      const write = ({ input, values: own, partition, places: inner }: Branch) => {
        const demand = {
          columns: new Set(inner.map((at) => input.fields[at].id)),
          firstRows: plan.kind === "union" ? firstRows : undefined,
        };
        const selected = inner.map((at, column) => `${own[at]} AS ${fields[places[column]].id}`);
        if (columns.has(partitions.id)) {
          if (partition.id) demand.columns.add(partition.id);
          selected.push(`${partition.first} + ${partition.id ?? 0} AS ${partitions.id}`);
        }
        return selectFrom(selected, compile(input, demand, caches));
      };
      const own = sides.map((side) => ({ ...side, places }));
      if (plan.kind === "union")
        return renumbered(SQL`FROM (${unionOf(flattened(own, caches).map(write), step, caches)})`, columns);
      const [first, second] = own.map(write);
      const operator = `${plan.kind}${plan.all ? " ALL" : ""}`;
      return renumbered(SQL`FROM ((${first}) ${operator} (${second})) ORDER BY ALL`, columns);
    },
  };
  if (plan.kind === "union") unions.set(step, sides);
  return step;
}

/** A union that was built in a loop, as the list of what it was built from. */
function flattened(sides: readonly Branch[], caches: CachedPlans): Branch[] {
  const [before, after] = [[] as Branch[], [] as Branch[]];
  // Only the longest side is followed, since a frame's union with itself would double the list each time.
  for (let rest = sides; ;) {
    const longest = rest.reduce((a, b) => (b.input.extent.steps > a.input.extent.steps ? b : a));
    before.push(...rest.slice(0, rest.indexOf(longest)));
    after.push(...rest.slice(rest.indexOf(longest) + 1).toReversed());
    const inner = sidesOf(longest, caches);
    if (!inner) return [...before, longest, ...after.toReversed()];
    rest = inner;
  }
}

/** Undefined unless the branch is a union whose columns need no cast. */
function sidesOf({ input, values, places, partition }: Branch, caches: CachedPlans): Branch[] | undefined {
  let union: Compilable = input;
  while (union.rowStep?.values.length === 0 && !caches.has(union.plan)) union = union.rowStep.input;
  const sides = !caches.has(union.plan) && unions.get(union);
  if (!sides || places.some((at) => values[at] !== input.fields[at].id)) return undefined;
  const placeOf = new Map(union.fields.map(({ id }, at) => [id, at]));
  return sides.map((side) => ({
    ...side,
    places: places.map((at) => placeOf.get(input.fields[at].id)!),
    partition: partition.id
      ? { ...side.partition, first: partition.first + side.partition.first }
      : partition,
  }));
}

function unionOf(branches: readonly Query[], { small }: Step, caches: CachedPlans): Query {
  const all = (some: readonly Query[]) =>
    balanced(some, (first, second) => SQL`(${first}) UNION ALL (${second})`);
  if (!small || branches.length <= 2 * STAGE_BRANCHES) return all(branches);
  const stages: Query[] = [];
  for (let first = 0; first < branches.length; first += STAGE_BRANCHES)
    stages.push(stored(all(branches.slice(first, first + STAGE_BRANCHES)), caches));
  return all(stages);
}

function commonValues(inputs: readonly Relation[], at: number, place: string): Typed[] {
  const fields = inputs.map((input) => input.fields[at]);
  const values = fields.map(({ id, type, name, nullable }) => ({ sql: id, type, name, nullable }));
  const [{ type: first, name }] = fields;
  if (first.kind !== "vector") return unify(values, place);
  const size = vectorSize(first.parts);
  const types = fields.flatMap(({ type }) =>
    type.kind === "vector" && vectorSize(type.parts) === size ? type : [],
  );
  if (types.length < fields.length)
    throw new KindlingError(
      `"${name}" must hold vectors of size ${size} on each side of ${place}. Combine the rows first, and make the vectors after.`,
    );
  const layout = (type: VectorType) => [engineType(type), type.storage, ...type.parts.map(partSize)].join();
  if (types.every((type) => layout(type) === layout(first))) return values;
  return values.map((value, at) => ({ ...value, ...asListed(value.sql, types[at]) }));
}
