import { KindlingError } from "../../core/errors.ts";
import { isNullable } from "../../data/nullability.ts";
import { typeName, widerType, type SqlType } from "../../data/types.ts";
import { alias, call, columnAt, literal, type Expr } from "../expr/expression.ts";
import { computeExpr } from "../expr/resolve.ts";
import type { Field } from "../expr/scope.ts";
import { expandStars } from "../expr/stars.ts";
import { analyze } from "../plan/analyze.ts";
import { select } from "../plan/plan.ts";
import { definePlan, withNullable } from "../rules.ts";

export interface Unpivot {
  /** The columns to keep. Default: those that no value uses. */
  ids?: readonly Expr[];
  /** For each new row, a column for each of `valueNames`. Default: the columns that no id uses. */
  values?: readonly (readonly Expr[])[];
  variableName: string;
  valueNames: readonly string[];
  keepsNulls: boolean;
}

/** The places of the columns that none of the expressions reads. */
export function unusedColumns(fields: readonly Field[], exprs: readonly Expr[]): Expr[] {
  const used = exprs.flatMap((expr) => {
    const { field, uses } = computeExpr({ fields, hidden: [], epoch: 0 }, expr);
    return field ? [field] : fields.filter(({ id }) => uses.has(id));
  });
  return fields.flatMap((field, at) => (used.includes(field) ? [] : columnAt(at)));
}

export const unpivotPlan = definePlan("unpivot", (input, fields, options: Unpivot) => {
  const { variableName, valueNames, keepsNulls } = options;
  const ids = options.ids ? expandStars(options.ids, fields) : unusedColumns(fields, options.values!.flat());
  const values = options.values ?? unusedColumns(fields, ids).map((column) => [column]);
  if (values.length === 0) throw new KindlingError("unpivot needs at least one column of values.");
  const columns = analyze(select(input, values.flat())).fields;
  const rows = values.map((_, row) => columns.slice(row * valueNames.length, (row + 1) * valueNames.length));
  valueNames.forEach((_, at) => requireOneType(rows.map((row) => row[at])));
  const cells = values.flatMap((row, at) => {
    const name = row[0].kind === "alias" ? row[0].name : rows[at].map((column) => column.name).join("_");
    return [literal(name), ...row];
  });
  const stack = call("stack", literal(values.length), ...cells);
  const nullable = [false, ...valueNames.map((_, at) => rows.some((row) => isNullable(row[at])))];
  const stacked = select(select(input, [...ids, stack]), [
    ...ids.map((_, at) => columnAt(at)),
    ...[variableName, ...valueNames].map((name, at) =>
      alias(withNullable(columnAt(ids.length + at), nullable[at]), name),
    ),
  ]);
  const present = valueNames.map((_, at) => call("isnotnull", columnAt(ids.length + 1 + at)));
  const condition = present.reduce((any, one) => call("or", any, one));
  return keepsNulls ? stacked : { kind: "filter", input: stacked, condition };
});

/** Unlike a union, it does not turn numbers into text. */
function requireOneType(columns: readonly Field[]): void {
  const types: (SqlType | undefined)[] = columns.map(({ type }) => type);
  if (types.reduce((wider, type) => wider && widerType(wider, type!))) return;
  const listed = columns.map(({ name, type }) => `"${name}" is ${typeName(type)}`).join(", ");
  throw new KindlingError(`unpivot needs values of one type, but ${listed}. Cast them to one type.`);
}
