import { countOf, KindlingError } from "../../core/errors.ts";
import { isNumeric, sameType, typeName, widerType, type NamedType } from "../../data/types.ts";
import { findTable, viewNamed } from "../catalog.ts";
import { alias, cast, columnAt, literal } from "../expr/expression.ts";
import { strictCast } from "../expr/strict-cast.ts";
import { saveFrame } from "../io/save-frame.ts";
import { select, type Plan } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import { keepsOtherPartitions } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import type { Statement } from "../sql/statement.ts";
import { descriptionFile, descriptionOf, isDescribable, partitionsOf, tablePath } from "../warehouse.ts";
import { chosen } from "./missing-values.ts";

/**
 * INSERT INTO and INSERT OVERWRITE. Values go to the table's columns by place, and those left out are null.
 * `overwriteMode` is a writer's `partitionOverwriteMode`.
 */
export async function insertRows(
  { name, plan, columns, overwrites, truncates, partition = [] }: Statement & { kind: "insert" },
  run: Run,
  overwriteMode?: string,
): Promise<void> {
  if (viewNamed(name, run.session))
    throw new KindlingError(
      `"${name}" is a view, which cannot take rows. Save it as a table first, or use UNION ALL.`,
    );
  const { fields } = await run.analyze(await findTable({ name }, run));
  const path = tablePath(name, run);
  const [described, partitionBy] = [await descriptionOf(path, run), await partitionsOf(path, run)];
  if (described?.files)
    throw new KindlingError(
      `"${name}" only reads the files at "${described.files.path}". Add to those with df.write.`,
    );
  const fixed = new Map(
    partition.flatMap(([key, value]) => (value ? [[chosen(fields, key)[0], value] as const] : [])),
  );
  const keys = chosen(fields, partitionBy);
  if (
    chosen(
      fields,
      partition.map(([key]) => key),
    ).some((field) => !keys.includes(field))
  )
    throw new KindlingError(
      `PARTITION may name only the partition columns of "${name}". See DESCRIBE ${name}.`,
    );
  if (overwrites && fixed.size > 0 && fixed.size < keys.length)
    throw new KindlingError("To overwrite, PARTITION needs a value for every partition column, or for none.");
  const targets = chosen(fields, columns).filter((field) => !fixed.has(field));
  const given = (await run.analyze(plan)).fields;
  if (targets.length !== given.length)
    throw new KindlingError(
      `INSERT needs ${countOf(targets.length, "value")} in each row for "${name}", but was given ${given.length}.`,
    );
  const items = fields.map((field) => {
    const at = targets.indexOf(field);
    const value =
      at < 0 ? cast(fixed.get(field) ?? literal(null), field.type) : stored([columnAt(at)], field, "INSERT");
    return alias(value, field.name);
  });
  const rows: Plan = select(plan, items);
  if (overwrites && fixed.size > 0 && (await run.count(rows)) === 0)
    throw new KindlingError(
      "There are no rows to put in that partition. To empty it, overwrite the table with its other rows.",
    );
  const settings = {
    partitionBy,
    keepsOtherPartitions:
      !truncates && (fixed.size > 0 || keepsOtherPartitions(sqlState(run.session), overwriteMode)),
    // Its folders may all go, and with them the partition columns' names.
    beside:
      described || (partitionBy.length > 0 && fields.every(isDescribable))
        ? descriptionFile(fields, partitionBy)
        : undefined,
  };
  await saveFrame(
    rows,
    path,
    { ...settings, format: "parquet", mode: overwrites ? "overwrite" : "append" },
    run,
  );
}

/** As in Spark, a value that the column cannot hold is refused, and not stored as null. `step` names the giver in messages. */
export const stored = defineExpr(
  "insertedValue",
  ([value], scope, { name, type }: NamedType, step: string) => {
    if (!widerType(value.type, type) && type.kind !== "string")
      throw new KindlingError(
        `Column "${name}" is ${typeName(type)}, but ${step} gives it ${typeName(value.type)}. Cast the value.`,
      );
    const converted = strictCast(value, type);
    if (sameType(value.type, type) || !isNumeric(type)) return converted;
    const sql = scope.guarded(converted.sql, {
      failsWhen: `${value.sql} IS NOT NULL AND ${converted.sql} IS NULL`,
      example: value.sql,
      explain: (_, example) =>
        `${example} does not fit column "${name}", which is ${typeName(type)}.${step === "INSERT" ? " No rows were inserted." : ""}`,
    });
    return { ...converted, sql };
  },
);
