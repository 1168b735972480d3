// Vectors inside arrays, maps and structs, such as an array of hashes, to and from the form that Spark stores.
import { sameType, type SqlType } from "../../data/types.ts";
import { listedType, vectorSize, type VectorType } from "../../data/vector-type.ts";
import { alias, columnAt } from "../expr/expression.ts";
import { computedOnce, mapList } from "../expr/lambdas.ts";
import { memberSql, structSql } from "../expr/nested.ts";
import { byForm, denseListSql } from "../expr/vector-key.ts";
import { select, type Plan } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import { vectorTypeOf } from "./infer-type.ts";

interface Value {
  sql: string;
  type: SqlType;
}

/** The steps from a column to a value inside it, each as SQL on `a0`. */
type Path = readonly string[];

/** The value with each part replaced for which `replace` has an answer. It is the same object if there is none. */
function replaced(
  value: Value,
  replace: (part: Value, path: Path) => Value | undefined,
  path: Path = [],
): Value {
  const own = replace(value, path);
  if (own) return own;
  const { sql, type } = value;
  const members = type.kind === "map" ? entryOf(type) : type.kind === "array" ? type.element : undefined;
  if (members) {
    const listOf = (list: string) => (type.kind === "map" ? `map_entries(${list})` : list);
    let item: SqlType = members;
    const list = mapList(listOf(sql), (name) => {
      const inner = replaced({ sql: name, type: members }, replace, [...path, `unnest(${listOf("a0")})`]);
      item = inner.type;
      return inner.sql;
    });
    if (item === members) return value;
    if (type.kind === "array") return { sql: list, type: { ...type, element: item } };
    const [key, held] = (item as SqlType & { kind: "struct" }).fields;
    return {
      sql: `map_from_entries(${list})`,
      type: { ...type, key: key.type, value: held.type } as SqlType,
    };
  }
  if (type.kind !== "struct") return value;
  let { fields } = type;
  const packed = computedOnce(sql, (struct) => {
    const inner = type.fields.map(({ name, type: member }) =>
      replaced({ sql: memberSql(struct, name), type: member }, replace, [...path, memberSql("a0", name)]),
    );
    if (inner.some((member, at) => member.type !== fields[at].type))
      fields = fields.map((field, at) => ({ ...field, type: inner[at].type }));
    return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(
      fields,
      inner.map((member) => member.sql),
    )} END`;
  });
  return fields === type.fields ? value : { sql: packed, type: { ...type, fields } };
}

const entryOf = ({ key, value }: SqlType & { kind: "map" }): SqlType => ({
  kind: "struct",
  fields: [
    { name: "key", type: key },
    { name: "value", type: value },
  ],
});

function storedSql(sql: string, type: VectorType): string {
  const stored = (kind: number, size: number | string, indices: string, values: string) =>
    `{"type": ${kind}::TINYINT, size: ${size}::INTEGER, indices: (${indices})::INTEGER[], "values": ${values}}`;
  return byForm(sql, type, {
    sparse: (indices, values) => stored(0, vectorSize(type.parts), indices, values),
    dense: (vector) => stored(1, "NULL", "NULL", denseListSql(vector, type)),
  });
}

/** Stored vectors that are known to have this size, as vectors. */
export function restoredValue(sql: string, size: number, areDense = false): Value {
  const type = areDense ? vectorTypeOf(size, "dense") : listedType(size);
  const parts = type.parts.map((part, at) => {
    if (part.kind === "number") return `${sql}."values"[${at + 1}]`;
    if (part.kind === "oneHot") return `${sql}."type"::INTEGER`;
    return `{indices: coalesce(${sql}.indices, range(${size})::INTEGER[]), "values": ${sql}."values"}`;
  });
  const members = parts.map((part, at) => `p${at} := ${part}`);
  return { sql: `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${members.join(", ")}) END`, type };
}

/** The paths to the parts inside a value that pass the test. */
function pathsTo(type: SqlType, test: (part: SqlType) => boolean): Path[] {
  const paths: Path[] = [];
  replaced({ sql: "", type }, (part, path) => void (path.length > 0 && test(part.type) && paths.push(path)));
  return paths;
}

const storedInside = defineExpr("storedVectorsInside", ([column], _scope, stored: SqlType) => ({
  name: column.name,
  nullable: column.nullable,
  ...replaced(column, ({ sql, type }) =>
    type.kind === "vector" ? { sql: storedSql(sql, type), type: stored } : undefined,
  ),
}));

/** By their paths: the size of the vectors there, and whether all are dense. */
type Shapes = Record<string, [size: number, areDense: boolean]>;

const restoredInside = defineExpr("restoredVectorsInside", ([column], _scope, shapes: Shapes) => ({
  name: column.name,
  nullable: column.nullable,
  ...replaced(column, ({ sql }, path) => shapes[path.join()] && restoredValue(sql, ...shapes[path.join()])),
}));

/** The plan with each vector inside a column as the struct `stored`. */
export async function withNestedVectorsStored(plan: Plan, run: Run, stored: SqlType): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const holds = fields.map(({ type }) => pathsTo(type, ({ kind }) => kind === "vector").length > 0);
  if (!holds.includes(true)) return plan;
  return select(
    plan,
    fields.map(({ name }, at) =>
      holds[at] ? alias(storedInside([columnAt(at)], stored), name) : columnAt(at),
    ),
  );
}

/** The reverse. Where the vectors in one place have several sizes, they stay as they are stored. */
export async function withNestedVectorsRestored(plan: Plan, run: Run, stored: SqlType): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const paths = fields.map(({ type }) => pathsTo(type, (part) => sameType(part, stored)));
  if (paths.every(({ length }) => length === 0)) return plan;
  const items = fields.map((_, at) => columnAt(at));
  for (const [at, own] of paths.entries()) {
    const shapes: Shapes = {};
    for (const path of own) {
      const { sql } = await run.select(select(plan, [columnAt(at)]));
      const vectors = path.reduce((rows, step) => `SELECT ${step} AS a0 FROM (${rows})`, sql);
      const size = `coalesce(a0.size, len(a0."values"))::INTEGER`;
      const [[least, most, kind]] = await run.queries.values<[number | null, number | null, number]>(
        `SELECT min(${size}), max(${size}), min(a0."type")::INTEGER FROM (${vectors})`,
      );
      if (least && least === most) shapes[path.join()] = [least, kind === 1];
    }
    if (own.length > 0) items[at] = alias(restoredInside([columnAt(at)], shapes), fields[at].name);
  }
  return select(plan, items);
}
