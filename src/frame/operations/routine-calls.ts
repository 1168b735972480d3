// A call of a SQL function is its body, in which a name that is no column means a parameter.
import { countOf, KindlingError } from "../../core/errors.ts";
import type { NamedType, SqlType } from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { insideSubquery } from "../expr/columns.ts";
import { alias, cast, columnAt, type Expr } from "../expr/expression.ts";
import { memberOf } from "../expr/nested.ts";
import { computeExpr, resolve } from "../expr/resolve.ts";
import { sameName, unknownColumn, type Typed } from "../expr/scope.ts";
import { analyze } from "../plan/analyze.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { definePlan, defineResolver } from "../rules.ts";
import type { Routine } from "../sql/statement.ts";

/** Looks up `parameter` or `function.parameter`, with any fields after it. */
function parameterFinder({ name, parameters }: Routine, args: readonly Typed[]) {
  const placeOf = (written: string) => parameters.findIndex((own) => sameName(own.name, written));
  return (path: readonly string[]): Typed => {
    const isQualified = path.length > 1 && sameName(name.split(".").at(-1), path[0]) && placeOf(path[1]) >= 0;
    const [own, ...members] = isQualified ? path.slice(1) : path;
    const place = placeOf(own);
    if (place < 0)
      throw unknownColumn(
        path.join("."),
        parameters.map((field) => ({ ...field, id: "" })),
      );
    const { sql, type, nullable } = castTo(args[place], parameters[place].type);
    const constant = sql === args[place].sql ? args[place].constant : undefined;
    return members.reduce(memberOf, { sql, type, nullable, constant, name: own });
  };
}

export const scalarRoutine = defineResolver(
  "scalarRoutine",
  (given, scope, resolveArgument, routine: Routine, body: Expr, shown: number) => {
    const args = given.map(resolveArgument);
    const parameter = parameterFinder(routine, args);
    const value = resolve(body, scope, (part) => {
      if (part.kind !== "column") return undefined;
      const found = parameter(part.path);
      if (!found.constant) scope.rowReads++;
      return found;
    });
    const { sql, type } = routine.returns ? castTo(value, routine.returns as SqlType) : value;
    const names = args.slice(0, shown).map(({ name }) => name);
    return { sql, type, name: `${routine.name}(${names.join(", ")})` };
  },
);

type Finder = ReturnType<typeof parameterFinder>;

/** That of the table function whose body is being resolved. */
let inBody: Finder | undefined;

function withParameters<T>(finder: Finder | undefined, work: () => T): T {
  const outer = inBody;
  inBody = finder;
  try {
    return finder ? insideSubquery(finder, work) : work();
  } finally {
    inBody = outer;
  }
}

/** For a step that resolves parts of itself later, which must then see the parameters that it sees now. */
export function inSameBody(): <T>(work: () => T) => T {
  const finder = inBody;
  return (work) => withParameters(finder, work);
}

const tableCall = definePlan("tableRoutine", (row, _fields, routine: Routine, given: Expr[], body: Plan) => {
  const args = given.map((arg) => computeExpr(analyze(row), arg));
  if (args.some(({ uses }) => uses.size > 0))
    throw new KindlingError(
      `An argument of ${routine.name}() cannot hold a subquery, a udf or a random number. Select the value first, and call it with LATERAL.`,
    );
  const { fields } = withParameters(parameterFinder(routine, args), () => analyze(body));
  const columns = routine.returns as readonly NamedType[] | undefined;
  if (!columns) return body;
  if (columns.length !== fields.length)
    throw new KindlingError(
      `${routine.name}() returns ${countOf(columns.length, "column")}, but its query has ${fields.length}.`,
    );
  return select(
    body,
    columns.map(({ name, type }, at) => alias(cast(columnAt(at), type), name)),
  );
});

export const tableRoutine = (routine: Routine, args: Expr[], body: Plan): Plan =>
  tableCall(ONE_ROW, routine, args, body);
