// The steps of a DataFrame that Python spells otherwise than the public methods do, or that only Python has.
import { analysis, KindlingError } from "../../core/errors.ts";
import { INT, isNested, sameType } from "../../data/types.ts";
import { action } from "../../frame/boundary.ts";
import { Column } from "../../frame/column.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import {
  alias,
  call,
  cast,
  columnAt,
  hasPart,
  literal,
  rewrite,
  type Expr,
} from "../../frame/expr/expression.ts";
import { sameName, unknownColumn } from "../../frame/expr/scope.ts";
import { asDeclared } from "../../frame/io/declared-types.ts";
import { GroupedData } from "../../frame/operations/grouped-data.ts";
import { stored } from "../../frame/operations/insert.ts";
import { isInFrame, outerColumn } from "../../frame/operations/lateral.ts";
import { pivotOn } from "../../frame/operations/pivot.ts";
import { frameColumn } from "../../frame/plan/frame-column.ts";
import { inSession } from "../../frame/plan/dialects.ts";
import { cubeSets, rollupSets, select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import { columnsFrom, type Schema } from "../../frame/schema.ts";

const toFrame = (plan: Plan) => new DataFrame(inSession(plan));

const isPartitionId = (expr: Expr) => expr.kind === "call" && expr.name === "spark_partition_id";
const partitionId = defineExpr("partitionId", ([{ sql }]) => ({
  sql,
  type: INT,
  name: "SPARK_PARTITION_ID()",
  nullable: false,
}));

export const STEP_SERVICES = {
  /** It finds the column even where two share the name. */
  columnAt: ({ plan }: DataFrame, name: string, place: number) =>
    new Column(frameColumn(plan, { kind: "column", path: [name], place })),

  /** In pairs, since an object would reorder names such as "2024". */
  withColumns: ({ plan }: DataFrame, pairs: [string, Column][]) =>
    toFrame({
      kind: "withColumns",
      input: plan,
      columns: pairs.map(([name, { expr }]) => ({ name, value: expr })),
    }),

  /** `sets` lists the keys of each grouping by their places. A pivot's values come with their columns' names. */
  group(
    { plan }: DataFrame,
    keys: Column[],
    sets: "rollup" | "cube" | number[][] | null,
    pivot: { column: Column; values: [string, Column][] | null } | null,
  ) {
    const grouping = {
      keys: keys.map(({ expr }) => expr),
      sets:
        typeof sets === "string"
          ? { rollup: rollupSets, cube: cubeSets }[sets](keys.length)
          : (sets ?? undefined),
      pivot: pivot
        ? (pivot.values?.map(([name, { expr }]) => ({
            name,
            condition: call("<=>", pivot.column.expr, expr),
          })) ?? pivotOn(plan, pivot.column.expr))
        : undefined,
    };
    return new GroupedData(plan, grouping, toFrame);
  },

  /** The schema's columns, taken by name and converted as INSERT would. */
  to: ({ plan }: DataFrame, schema: Schema) =>
    action("to", undefined, async (run) => {
      const { fields } = await run.analyze(plan);
      const items = columnsFrom(schema).map((target) => {
        const { name, type, nullable, metadata } = target;
        const [own, other] = fields.filter((field) => sameName(field.name, name));
        if (other)
          throw new KindlingError(
            `More than one column is named "${name}". Rename them with toDF.`,
            analysis("AMBIGUOUS_COLUMN_OR_FIELD"),
          );
        if (!own && nullable === false) throw unknownColumn(name, fields);
        if (nullable === false && own.nullable !== false)
          throw new KindlingError(
            `Column "${name}" may hold nulls, but the schema forbids them. Declare it as nullable.`,
            analysis("NULLABLE_COLUMN_OR_FIELD"),
          );
        let value = own ? columnAt(fields.indexOf(own)) : cast(literal(null), type);
        if (own && !sameType(own.type, type))
          value = isNested(type) ? asDeclared([value], target) : stored([value], target, "the DataFrame");
        return { ...alias(value, name), metadata: { ...own?.metadata, ...metadata } };
      });
      return toFrame(select(plan, items));
    }),

  isIn: ({ expr }: Column, { plan }: DataFrame) => new Column(isInFrame(expr, plan)),

  outer: ({ expr }: Column) => new Column(outerColumn([expr])),

  pathOf: ({ expr }: Column) => (expr.kind === "column" ? expr.path : undefined),

  usesPartitionId: (columns: Column[]) => columns.some(({ expr }) => hasPart(expr, isPartitionId)),

  /** The columns, with `id` in the place of each `spark_partition_id()`. */
  withPartitionId: (columns: Column[], id: Column) =>
    columns.map(
      ({ expr }) =>
        new Column(
          rewrite(expr, (part) => (isPartitionId(part) ? partitionId([cast(id.expr, INT)]) : undefined)),
        ),
    ),
};
