import { analysis, countOf, KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { engineType } from "../../data/sql-text.ts";
import { partSize, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { unify } from "../expr/coercion.ts";
import { newFieldId, type Field, type Typed } from "../expr/scope.ts";
import { asListed } from "../expr/vector-key.ts";
import { selectFrom, SQL } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { compile, renumbered, type Relation, type Step } from "./relation.ts";

type SetPlan = PlanOf<"union" | "intersect" | "except">;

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
  const sources = inputs.map(({ small }) => {
    const first = partitions.count;
    partitions.count += small?.partitions?.count ?? 1;
    return { first, id: small?.partitions?.id };
  });
  return {
    fields,
    hidden: [],
    small: { partitions },
    epoch: Math.max(...inputs.map(({ epoch }) => epoch)) + 1,
    query({ columns, firstRows }, caches) {
      // Rows are compared whole, so only a union can leave columns out.
      const places = [...fields.keys()].filter((at) => plan.kind !== "union" || columns.has(fields[at].id));
      const operator = plan.kind === "union" ? "UNION ALL" : `${plan.kind}${plan.all ? " ALL" : ""}`;
      const sides = inputs.map((input, side) => {
        const demand = {
          columns: new Set(places.map((at) => input.fields[at].id)),
          firstRows: plan.kind === "union" ? firstRows : undefined,
        };
        const selected = places.map((at) => `${values[at][side].sql} AS ${fields[at].id}`);
        if (columns.has(partitions.id)) {
          const { id, first: start } = sources[side];
          if (id) demand.columns.add(id);
          selected.push(`${start} + ${id ?? 0} AS ${partitions.id}`);
        }
        return SQL`${side > 0 ? operator : ""} (${selectFrom(selected, compile(input, demand, caches))}) `;
      });
      return renumbered(SQL`FROM (${sides})${plan.kind === "union" ? "" : " ORDER BY ALL"}`, columns);
    },
  };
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
