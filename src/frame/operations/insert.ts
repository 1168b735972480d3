import { countOf, KindlingError } from "../../core/errors.ts";
import { isNumeric, sameType, typeName, widerType, type NamedType } from "../../data/types.ts";
import { findTable, savedTablePath } from "../catalog.ts";
import { alias, cast, columnAt, literal } from "../expr/expression.ts";
import { strictCast } from "../expr/strict-cast.ts";
import { saveFrame } from "../io/save-frame.ts";
import { select } from "../plan/plan.ts";
import { defineExpr } from "../rules.ts";
import type { Run } from "../run.ts";
import type { Statement } from "../sql/parse-statement.ts";
import { chosen } from "./missing-values.ts";

/** INSERT INTO and INSERT OVERWRITE. Values go to the table's columns by place, and those left out are null. */
export async function insertRows(
  { name, plan, columns, overwrites }: Statement & { kind: "insert" },
  run: Run,
  keepsOtherPartitions = false,
): Promise<void> {
  if (run.session.views.has(name.toLowerCase()))
    throw new KindlingError(
      `"${name}" is a view, which cannot take rows. Save it as a table first, or use UNION ALL.`,
    );
  const { fields } = await run.analyze(await findTable({ name }, run));
  const [targets, given] = [chosen(fields, columns), (await run.analyze(plan)).fields];
  if (targets.length !== given.length)
    throw new KindlingError(
      `INSERT needs ${countOf(targets.length, "value")} in each row for "${name}", but was given ${given.length}.`,
    );
  const items = fields.map((field) => {
    const at = targets.indexOf(field);
    return alias(
      at < 0 ? cast(literal(null), field.type) : stored([columnAt(at)], field, "INSERT"),
      field.name,
    );
  });
  const path = savedTablePath(name);
  const part = (await run.files.list(path)).find((file) => file.path.endsWith(".parquet"));
  const partitionBy = part!.path
    .split("/")
    .slice(2, -1)
    .map((folder) => decodeURIComponent(folder.split("=")[0]));
  await saveFrame(
    select(plan, items),
    path,
    { format: "parquet", mode: overwrites ? "overwrite" : "append", partitionBy, keepsOtherPartitions },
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
