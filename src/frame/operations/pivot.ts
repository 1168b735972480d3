import { KindlingError } from "../../core/errors.ts";
import { isNumeric, STRING } from "../../data/types.ts";
import { defineLookup } from "../callbacks.ts";
import {
  alias,
  call,
  cast,
  allOf,
  findParts,
  rewrite,
  columnAt,
  literal,
  sortOrder,
  type Expr,
  type Literal,
} from "../expr/expression.ts";
import { isAggregateCall } from "../expr/resolve.ts";
import { analyze } from "../plan/analyze.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { unusedColumns } from "./unpivot.ts";
import { widePivot } from "./wide-pivot.ts";
import { collectRows, firstRows } from "../results/collect.ts";

/** Spark's own limit. */
const MOST_COLUMNS = 10_000;

/** Past this many new columns, grouping by the pivot column is quicker than an aggregate for each. */
const MOST_FILTERED = 40;

/** A new column's name, and the test for its rows. */
interface PivotCase {
  name: string;
  condition: Expr;
}

/** The new columns, or the column whose distinct values give them. */
export type Pivot = PivotCase[] | { input: Plan; column: Expr };

/** Without `values`, the column's distinct values are found by the first action. */
export function pivotOn(
  input: Plan,
  column: Expr,
  values?: readonly (null | boolean | number | bigint | string)[],
): Pivot {
  if (!values) return { input, column };
  return values.map((value) => ({ name: String(value), condition: call("<=>", column, literal(value)) }));
}

const distinctCases = defineLookup(async ({ input, column }: Exclude<Pivot, PivotCase[]>, run) => {
  const distinct: Plan = { kind: "distinct", input: select(input, [column]) };
  const sorted: Plan = { kind: "sort", input: distinct, orders: [sortOrder(columnAt(0))] };
  const texts = select(firstRows(sorted, MOST_COLUMNS + 1), [alias(cast(columnAt(0), STRING), "text")]);
  const rows = (await collectRows(texts, run)) as { text: string | null }[];
  if (rows.length > MOST_COLUMNS)
    throw new KindlingError(
      "The pivot column has more than 10,000 distinct values. Pivot on another, or list the values to keep.",
    );
  const asText = cast(column, STRING);
  return rows.map(({ text }) => ({ name: String(text), condition: call("<=>", asText, literal(text)) }));
});

export const pivotPlan = definePlan(
  "pivot",
  (input, _fields, keys: readonly Expr[], aggregates: readonly Expr[], pivot: Pivot) => {
    // Resolving the plain grouping first checks the aggregates, and names them.
    const { fields } = analyze({ kind: "aggregate", input, keys, items: aggregates });
    // Only when every aggregate is a number does Spark give null, and not a count of 0, where no rows match.
    const blanksEmpty = fields.every(({ type }) => isNumeric(type) || type.kind === "boolean");
    const cases = Array.isArray(pivot) ? pivot : distinctCases(pivot);
    const name = (place: number, at: number) =>
      aggregates.length > 1 ? `${cases[place].name}_${fields[at].name}` : cases[place].name;
    // Without keys there is a row even for no input, and then no cell to take the blanks from.
    const isWide = cases.length * aggregates.length > MOST_FILTERED && (blanksEmpty || keys.length > 0);
    const compared = isWide && comparedIn(cases);
    if (compared) {
      const blanks = aggregates.map((aggregate) => filtered(aggregate, literal(false)));
      const nullable = fields.map((field) => blanksEmpty || field.nullable);
      return widePivot(input, {
        ...compared,
        keys,
        aggregates,
        blanks: blanksEmpty ? [] : blanks,
        nullable,
        name,
      });
    }
    const items = cases.flatMap(({ condition }, place) => {
      const hasRows = call(">", filtered(call("count", literal(1)), condition), literal(0));
      return aggregates.map((aggregate, at) => {
        const value = filtered(aggregate, condition);
        const shown: Expr = blanksEmpty ? { kind: "case", branches: [{ condition: hasRows, value }] } : value;
        return alias(shown, name(place, at));
      });
    });
    return { kind: "aggregate", input, keys, items: [...keys, ...items] };
  },
);

/** The column and its values, if each case compares that one column with a literal, and all in the same way. */
function comparedIn(cases: readonly PivotCase[]): { column: Expr; values: Literal[] } | undefined {
  const pairs = cases.map(({ condition }) =>
    condition.kind === "call" && condition.name === "<=>" ? condition.args : [],
  );
  const [[column]] = pairs;
  const values = pairs.flatMap(([own, value]) => (own === column && value?.kind === "literal" ? value : []));
  const kinds = new Set(values.map(({ type }) => type.kind).filter((kind) => kind !== "void"));
  return values.length === cases.length && kinds.size === 1 ? { column, values } : undefined;
}

const columnsIn = (expr: Expr) => findParts(expr, ({ kind }) => kind === "column");

/** SQL's PIVOT groups by every column that it does not use. */
export const sqlPivotPlan = definePlan(
  "sqlPivot",
  (input, fields, aggregates: Expr[], columns: Expr[], cases: { values: Expr[]; name?: string }[]) => {
    const pivot = cases.map(({ values, name }) => {
      const texts = analyze(select(ONE_ROW, values)).fields.map((constant) =>
        constant.name.replace(/^NULL$/, "null").replace(/^[A-Z]+ '(.*)'$/, "$1"),
      );
      return {
        name: name ?? (texts.length > 1 ? `{${texts.join(", ")}}` : texts[0]),
        condition: allOf(values.map((value, place) => call("<=>", columns[place], value))),
      };
    });
    const keys = unusedColumns(fields, [...columns, ...aggregates.flatMap(columnsIn)]);
    return pivotPlan(input, keys, aggregates, pivot);
  },
);

/** The expression with every aggregate in it limited to some rows. */
function filtered(expr: Expr, condition: Expr): Expr {
  return rewrite(expr, (part) => {
    if (part.kind === "window")
      throw new KindlingError("A window cannot be part of a pivot's aggregate. Add it after the pivot.");
    if (!isAggregateCall(part)) return undefined;
    return { ...part, filter: part.filter ? call("and", part.filter, condition) : condition };
  });
}
