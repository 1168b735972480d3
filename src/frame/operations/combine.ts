import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { Column } from "../column.ts";
import { alias, allOf, columnAt, literal, rewrite, type Expr } from "../expr/expression.ts";
import { placesNamed } from "../expr/find-fields.ts";
import { computeExpr } from "../expr/resolve.ts";
import { sameName } from "../expr/scope.ts";
import { analyze } from "../plan/analyze.ts";
import { withoutLayout } from "../plan/layout.ts";
import { select, type JoinType, type Plan } from "../plan/plan.ts";
import { definePlan, defineResolver } from "../rules.ts";

/** What rows must agree on: the name of a column that both sides have, a condition, or several of either. */
export type JoinOn = string | readonly string[] | Column | readonly Column[];

export type JoinHow =
  | "inner"
  | "cross"
  | "outer"
  | "full"
  | "fullouter"
  | "full_outer"
  | "left"
  | "leftouter"
  | "left_outer"
  | "right"
  | "rightouter"
  | "right_outer"
  | "semi"
  | "leftsemi"
  | "left_semi"
  | "anti"
  | "leftanti"
  | "left_anti";

export interface JoinOptions {
  /** What rows must agree on. Without it, every row is paired with every other. */
  on?: JoinOn;
  /** Which rows without a partner stay. Default: `"inner"`, which keeps none. */
  how?: JoinHow;
}

export interface UnionOptions {
  /** Whether a column that one side lacks is null there, and not an error. Default: false. */
  allowMissingColumns?: boolean;
}

/** @internal */
export function joinPlan(left: Plan, right: Plan, on: JoinOn | undefined, how: JoinHow): Plan {
  const found = /^(?:(inner|cross)|(left|right|full)(?:outer)?|(?:left)?(semi|anti)|outer)$/.exec(
    String(how).toLowerCase().replace("_", ""),
  );
  requireThat(
    found !== null,
    "The kind of join",
    `one of ${listNames(["inner", "left", "right", "outer", "cross", "semi", "anti"])}`,
    how,
  );
  const type = (found!.slice(1).find(Boolean) ?? "full") as JoinType;
  const parts: unknown[] = on === undefined || on === null ? [] : [on].flat();
  if (parts.every((part) => typeof part === "string")) return { kind: "join", left, right, type, on: parts };
  requireThat(
    parts.every((part) => part instanceof Column),
    "What to join on",
    "column names or conditions",
    on,
  );
  const condition = allOf((parts as Column[]).map(({ expr }) => expr));
  return {
    kind: "join",
    left,
    right,
    type,
    on: withoutLayout(left) === withoutLayout(right) ? withSidesApart(condition, left) : condition,
  };
}

const sideColumn = defineResolver("selfJoinColumn", ([column], scope, resolve, plan: Plan, side: number) => {
  const { fields } = analyze(plan);
  const { field } = computeExpr(analyze(plan), column);
  const place = fields.findIndex(({ id }) => id === field?.id);
  return place < 0 || scope.fields.length !== 2 * fields.length
    ? resolve(column)
    : resolve(columnAt(side * fields.length + place));
});

/** As in Spark, `df.a == df.a` in a frame's join with itself compares the left side with the right. */
function withSidesApart(condition: Expr, plan: Plan): Expr {
  return rewrite(condition, (part) => {
    if (part.kind !== "call" || !["=", "==", "<=>"].includes(part.name)) return undefined;
    const [first, second] = part.args.map((arg) => arg.kind === "column" && arg.frame && arg.path.join("."));
    if (!first || !second || !sameName(first, second)) return undefined;
    return { ...part, args: part.args.map((arg, side) => sideColumn([arg], plan, side)) };
  });
}

/** @internal */
export const unionByNamePlan = definePlan(
  "unionByName",
  (first, firstFields, second: Plan, allowMissingColumns: boolean) => {
    const secondFields = analyze(second).fields;
    const sides = [firstFields, secondFields];
    const has = (side: typeof firstFields, name: string) => placesNamed(side, name).length;
    const added = secondFields.filter(({ name }) => !has(firstFields, name));
    const names = [...firstFields, ...added].map(({ name }) => name);
    const repeated = names.find((name) => sides.some((side) => has(side, name) > 1));
    if (repeated)
      throw new KindlingError(
        `unionByName needs distinct names, but more than one column is named "${repeated}". Rename them with toDF.`,
      );
    const missing = names.filter((name) => sides.some((side) => !has(side, name)));
    if (missing.length > 0 && !allowMissingColumns) {
      throw new KindlingError(
        `Only one side of unionByName has ${listNames(missing)}. Set allowMissingColumns to fill the other with nulls.`,
        analysis("UNRESOLVED_COLUMN_AMONG_FIELD_NAMES"),
      );
    }
    const columnOf = (side: number, name: string) => {
      const [place] = placesNamed(sides[side], name);
      return alias(place === undefined ? literal(null) : columnAt(place), name);
    };
    const itemsOf = (side: number) => names.map((name) => columnOf(side, name));
    return { kind: "union", inputs: [select(first, itemsOf(0)), select(second, itemsOf(1))] };
  },
);
