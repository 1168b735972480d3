import { analysis, countOf, KindlingError } from "../../core/errors.ts";
import { isNumeric, sameType, typeName, widerType, type NamedType } from "../../data/types.ts";
import { alias, allOf, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { strictCast } from "../expr/strict-cast.ts";
import { upToDate } from "../follow.ts";
import { inSession } from "../plan/dialects.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { firstRows } from "../results/collect.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import { keepsOtherPartitions } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import type { ColumnDefinition, Insert, Partition, StatementOf } from "../sql/statement.ts";
import { chosen } from "./missing-values.ts";
import {
  definitionsOf,
  initialValue,
  isDefault,
  openTarget,
  requireOwnRows,
  writeRows,
  type Target,
} from "./table-target.ts";

/** The values that PARTITION gives, by their columns' places. */
function fixedValues({ fields, partitionBy, label }: Target, partition: Partition = []): Map<number, Expr> {
  const keys = chosen(fields, partitionBy);
  const pairs = partition.map(([key, value]) => [chosen(fields, key)[0], value] as const);
  if (pairs.some(([field]) => !keys.includes(field)))
    throw new KindlingError(
      `PARTITION may name only the partition columns of "${label}". See DESCRIBE ${label}.`,
      analysis("NON_PARTITION_COLUMN"),
    );
  return new Map(
    pairs.flatMap(([field, value]) => (value ? [[fields.indexOf(field), cast(value, field.type)]] : [])),
  );
}

/** True in the table's rows of that partition. */
export function inPartition(target: Target, partition?: Partition): Expr {
  return allOf(Array.from(fixedValues(target, partition), ([at, value]) => call("<=>", columnAt(at), value)));
}

/** The rows where the condition is false or null. */
export const without = (input: Plan, condition: Expr): Plan =>
  inSession({ kind: "filter", input, condition: call("not", call("<=>", condition, literal(true))) });

/** Fills in each DEFAULT in VALUES, or in a SELECT with no FROM. */
function withDefaults(plan: Plan, columnOf: (place: number) => ColumnDefinition | undefined): Plan {
  if (plan.kind === "select" && plan.input === ONE_ROW && plan.items.some(isDefault)) {
    const filled = (item: Expr, at: number) =>
      isDefault(item) && columnOf(at) ? initialValue(columnOf(at)!) : item;
    return select(ONE_ROW, plan.items.map(filled));
  }
  if (plan.kind !== "toDF" || plan.input.kind !== "union") return plan;
  const inputs = plan.input.inputs.map((row) => (row.kind === "select" ? withDefaults(row, columnOf) : row));
  const { inputs: written } = plan.input;
  return inputs.every((row, at) => row === written[at])
    ? plan
    : { ...plan, input: { kind: "union", inputs } };
}

/**
 * INSERT INTO and INSERT OVERWRITE. Values go to the table's columns by place, and those left out get their defaults.
 * `overwriteMode` is a writer's `partitionOverwriteMode`.
 */
export async function insertRows(written: Insert, run: Run, overwriteMode?: string): Promise<void> {
  const target = await openTarget(written.table, run);
  // Where the query reads the table, it must read the files that are replaced.
  const insert = upToDate(written);
  const { overwrites, partition } = insert;
  const [{ fields, label }, definitions, fixed] = [
    target,
    definitionsOf(target),
    fixedValues(target, partition),
  ];
  const names =
    insert.columns === "byName"
      ? (await run.analyze(insert.plan)).fields.map(({ name }) => name)
      : insert.columns;
  const places = chosen(fields, names)
    .map((field) => fields.indexOf(field))
    .filter((at) => !fixed.has(at));
  const plan = inSession(withDefaults(insert.plan, (at) => definitions[places[at]]));
  const given = (await run.analyze(plan)).fields;
  if (places.length !== given.length || new Set(places).size < places.length)
    throw new KindlingError(
      `INSERT needs ${countOf(new Set(places).size, "value")} in each row for "${label}", but was given ${given.length}.`,
      analysis("INSERT_COLUMN_ARITY_MISMATCH"),
    );
  const items = fields.map((field, at) => {
    const value = places.includes(at)
      ? stored([columnAt(places.indexOf(at))], field, "INSERT", target.format === "delta")
      : (fixed.get(at) ?? initialValue(definitions[at]));
    return alias(value, field.name);
  });
  const rows = inSession(select(plan, items));
  const isDynamic = keepsOtherPartitions(sqlState(run.session), overwriteMode);
  const isWhole = fixed.size === target.partitionBy.length;
  const onlyFilled =
    overwrites && fixed.size > 0 && isWhole ? (await run.count(firstRows(rows, 1))) > 0 : isDynamic;
  const replaced =
    insert.replaces ?? (overwrites && fixed.size > 0 && !onlyFilled && inPartition(target, partition));
  if (!replaced)
    return writeRows(
      target,
      rows,
      {
        mode: overwrites ? "overwrite" : "append",
        isBlindAppend: !overwrites,
        keepsOtherPartitions: onlyFilled,
      },
      run,
    );
  requireOwnRows(target, "Replacing some rows");
  if (insert.replaces && !insert.takesAnyRows && (await run.count(firstRows(without(rows, replaced), 1))) > 0)
    throw new KindlingError(
      `Some of the new rows do not meet the condition of the rows that they replace, so "${label}" was left as it is. Filter them by it.`,
      analysis("DELTA_REPLACE_WHERE_MISMATCH"),
    );
  const all: Plan = { kind: "union", inputs: [without(target.plan, replaced), rows] };
  await writeRows(target, all, { mode: "overwrite" }, run);
}

export async function truncateTable({ table, partition }: StatementOf<"truncate">, run: Run): Promise<void> {
  const target = await openTarget(table, run);
  requireOwnRows(target, "TRUNCATE");
  const kept = partition ? without(target.plan, inPartition(target, partition)) : firstRows(target.plan, 0);
  await writeRows(target, kept, { mode: "overwrite", operation: "TRUNCATE" }, run);
}

/**
 * As in Spark, a value that the column cannot hold is refused, and not stored as null. `step` names the giver in
 * messages. With `readsText`, as in Delta Lake, text may stand for a value of any type.
 */
export const stored = defineExpr(
  "insertedValue",
  ([value], scope, { name, type }: NamedType, step: string, readsText?: boolean) => {
    const isText = readsText && value.type.kind === "string";
    if (!widerType(value.type, type) && type.kind !== "string" && !isText)
      throw new KindlingError(
        `Column "${name}" is ${typeName(type)}, but ${step} gives it ${typeName(value.type)}. Cast the value.`,
        analysis("INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST"),
      );
    const converted = strictCast(value, type);
    if (sameType(value.type, type) || !(isNumeric(type) || isText)) return converted;
    const sql = scope.guarded(converted.sql, {
      failsWhen: `${value.sql} IS NOT NULL AND ${converted.sql} IS NULL`,
      example: value.sql,
      explain: (_, example) =>
        `${example} does not fit column "${name}", which is ${typeName(type)}.${/^[A-Z]+$/.test(step) ? " The table is as it was." : ""}`,
    });
    return { ...converted, sql };
  },
);
