import { analysis, KindlingError } from "../../core/errors.ts";
import { isNested, STRING, typeName, VOID, widerType, type SqlType } from "../../data/types.ts";
import { defineLookup } from "../callbacks.ts";
import { alias, call, cast, columnAt, literal, sortOrder, type Expr } from "../expr/expression.ts";
import { computeExpr } from "../expr/resolve.ts";
import type { Field } from "../expr/scope.ts";
import { analyze } from "../plan/analyze.ts";
import { inSession } from "../plan/dialects.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectText, firstRows } from "../results/collect.ts";
import { definePlan, withNullable } from "../rules.ts";
import { settingOf } from "../settings.ts";
import { sqlState } from "../sql-state.ts";

const LIMIT = "spark.sql.transposeMaxValues";

interface Transposed {
  input: Plan;
  index: Expr;
}

const sorted = ({ input, index }: Transposed): Plan => ({
  kind: "sort",
  input: { kind: "filter", input, condition: call("isnotnull", index) },
  orders: [sortOrder(index)],
});

const newNames = defineLookup(async (transposed: Transposed, run) => {
  const most = Number(settingOf(sqlState(run.session), LIMIT));
  const texts = select(firstRows(sorted(transposed), most + 1), [cast(transposed.index, STRING)]);
  const { rows } = await collectText(inSession(texts), run);
  if (rows.length <= most) return rows.map(([name]) => name!);
  throw new KindlingError(
    `transpose makes a column of each row, and takes at most ${most}. Filter the rows first, or raise ${LIMIT}.`,
    analysis("TRANSPOSE_EXCEED_ROW_LIMIT"),
  );
});

/** Unlike a union, it does not turn numbers into text. */
function commonType(fields: readonly Field[]): SqlType {
  return fields.reduce((type, field) => {
    const wider = widerType(type, field.type);
    if (wider) return wider;
    throw new KindlingError(
      `transpose needs values of one type, but "${field.name}" is ${typeName(field.type)} and those before it are ${typeName(type)}. Cast them, or leave some out.`,
      analysis("TRANSPOSE_NO_LEAST_COMMON_TYPE"),
    );
  }, VOID as SqlType);
}

const transpose = definePlan("transpose", (input, fields, transposed: Transposed) => {
  const { field: index } = computeExpr(analyze(input), transposed.index);
  if (!index || isNested(index.type) || index.type.kind === "vector")
    throw new KindlingError(
      "The index of transpose must be one of the columns, and no array, map or struct.",
      analysis("TRANSPOSE_INVALID_INDEX_COLUMN"),
    );
  const others = fields.filter((field) => field !== index);
  const type = others.length > 0 ? commonType(others) : STRING;
  const values = call("array", ...others.map((field) => cast(columnAt(fields.indexOf(field)), type)));
  const keys = call("array", ...others.map(({ name }) => literal(name)));
  const table = select(sorted(transposed), [call("collect_list", values)]);
  // Its columns are the rows as arrays, a key's place, and the key.
  const keyed: Plan = { kind: "generate", input: table, generator: call("posexplode", keys) };
  const cell = (row: number) => call("getitem", call("getitem", columnAt(0), literal(row)), columnAt(1));
  return select(keyed, [
    alias(withNullable(cast(columnAt(2), STRING), false), "key"),
    ...newNames(transposed).map((name, row) => alias(withNullable(cast(cell(row), type), true), name)),
  ]);
});

export function transposePlan(input: Plan, index: Expr = columnAt(0)): Plan {
  return transpose(input, { input, index });
}
