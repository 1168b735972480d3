import { KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { BOOLEAN } from "../../data/types.ts";
import { unify } from "../expr/coercion.ts";
import { call, type Expr } from "../expr/expression.ts";
import { insideSubquery } from "../expr/columns.ts";
import { newFieldId, type Typed } from "../expr/scope.ts";
import { defineExpr, defineResolver } from "../rules.ts";
import { analyze } from "./analyze.ts";
import { selectFrom, SQL, type Query } from "./fragment.ts";
import type { Plan } from "./plan.ts";
import { compile } from "./relation.ts";

type Form = "scalar" | "exists" | "in";

/** The columns that each subquery reads from the query around it. */
const outerColumnsOf = new WeakMap<Plan, { id: string; path: readonly string[] }[]>();

/** For each IN with a subquery, its opposite. */
const opposites = new WeakMap<Expr, Expr>();

/** Where SQL leaves IN or NOT IN with a subquery unknown, Spark gives false for both. */
const falseWhenUnknown = defineExpr("falseWhenUnknown", ([test]) => ({
  ...test,
  sql: `coalesce(${test.sql}, false)`,
}));

export function subquery(form: Form, plan: Plan, value?: Expr): Expr {
  const tested = value?.kind === "call" && value.name === "tuple" ? value.args : value ? [value] : [];
  const plain = correlated(tested, form, plan);
  if (form !== "in") return plain;
  const test = falseWhenUnknown([plain]);
  opposites.set(test, falseWhenUnknown([call("not", plain)]));
  return test;
}

export function negation(test: Expr): Expr {
  return opposites.get(test) ?? call("not", test);
}

/**
 * A query inside an expression. Each column that it takes from the query around it gets an id of its own there,
 * because both queries may read one table. DuckDB turns the correlation into a join.
 */
const correlated = defineResolver("subquery", (args, scope, resolve, form: Form, plan: Plan) => {
  const tested = args.map(resolve);
  // The plan is analysed once, so later uses of the expression need the ids that the first one gave.
  const outerColumns = outerColumnsOf.get(plan) ?? [];
  outerColumnsOf.set(plan, outerColumns);
  const outerColumn = (path: readonly string[]): Typed => {
    const { type, name, nullable } = resolve({ kind: "column", path });
    outerColumns.push({ id: newFieldId(), path });
    return { sql: outerColumns.at(-1)!.id, type, name, nullable };
  };
  const relation = insideSubquery(outerColumn, () => analyze(plan));
  for (const { id, path } of outerColumns) scope.lift(resolve({ kind: "column", path }).sql, id);
  const { fields } = relation;
  const outerNames = [...new Set(outerColumns.map(({ path }) => path.at(-1)))].join(", ");
  if (form !== "exists" && fields.length !== Math.max(tested.length, 1)) {
    const wanted = tested.length > 1 ? `${tested.length} columns` : "one column";
    throw new KindlingError(
      `This subquery must have ${wanted}, but it has ${fields.length}. Change what it selects.`,
    );
  }
  const columns = new Set(form === "exists" ? [] : fields.map(({ id }) => id));
  const lift = (write: (query: Query) => Query) =>
    scope.lift((caches) => write(compile(relation, { columns }, caches)));
  if (form === "exists")
    return {
      sql: lift((query) => SQL`EXISTS (${query})`),
      type: BOOLEAN,
      name: `exists(${outerNames})`,
      nullable: false,
    };
  if (form === "scalar") {
    const [{ id, type }] = fields;
    return {
      sql: lift((query) => SQL`(${selectFrom([id], query)})`),
      type,
      name: `scalarsubquery(${outerNames})`,
    };
  }

  const pairs = tested.map((outer, at) =>
    unify([outer, { ...fields[at], sql: fields[at].id }], "IN").map(({ sql }) => sql),
  );
  const names = tested.map(({ name }) => name).join(", ");
  const name = `(${tested.length > 1 ? `named_struct(${names})` : names} IN (listquery(${outerNames})))`;
  const [[left, right]] = pairs;
  const test = { type: BOOLEAN, name, nullable: [...tested, ...fields].some(isNullable) };
  if (pairs.length === 1)
    return { ...test, sql: lift((query) => SQL`(${left} IN (${selectFrom([right], query)}))`) };
  // DuckDB's IN on rows takes two nulls for equal. In Spark they leave the answer unknown.
  const equal = pairs.map(([outer, inner]) => `${scope.lift(outer)} = ${inner}`).join(" AND ");
  const sql = lift((query) => {
    const exists = (test: string) => SQL`EXISTS (SELECT 1 FROM (${query}) WHERE ${test})`;
    return SQL`CASE WHEN ${exists(equal)} THEN true WHEN NOT ${exists(`(${equal}) IS NULL`)} THEN false END`;
  });
  return { ...test, sql };
});
