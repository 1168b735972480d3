// ALTER TABLE and ALTER VIEW. A change to the columns writes the table again, in one atomic step.
import { analysis, KindlingError } from "../../core/errors.ts";
import { sameType, typeName, widerType } from "../../data/types.ts";
import { findTable, noSuchTable, viewNamed, viewPlace } from "../catalog.ts";
import { isDelta, writeDelta } from "../delta-tables.ts";
import { describe, descriptionOf, redescribe, type Description } from "../descriptions.ts";
import { alias, call, cast, columnAt, type Expr } from "../expr/expression.ts";
import { sameName } from "../expr/scope.ts";
import { select } from "../plan/plan.ts";
import { firstRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import type { Alteration, ColumnDefinition } from "../sql/statement.ts";
import { fullName, isSaved, partitionsOf, requireDatabase, tablePath } from "../warehouse.ts";
import { inPartition, without } from "./insert.ts";
import { chosen } from "./missing-values.ts";
import {
  definitionsOf,
  initialValue,
  openTarget,
  reopen,
  requireOwnRows,
  writeRows,
  type Target,
} from "./table-target.ts";
import { alreadyExists, forgetTable, requireDefaults } from "./tables.ts";
import { createView } from "./views.ts";

type Of<Change extends Alteration["change"]> = Alteration & { change: Change };

export async function alterTable(name: string, alteration: Alteration, run: Run): Promise<void> {
  if (alteration.change === "rename") return rename(name, alteration.to, run);
  if (alteration.change === "notes") return changeNotes(name, alteration, run);
  const target = await openTarget({ name }, run);
  if (alteration.change === "dropPartitions") return dropPartitions(target, alteration, run);
  const before = definitionsOf(target).map((column, at) => ({ ...column, value: columnAt(at) }));
  const columns = changedColumns(before, target, alteration);
  const repeated = columns.find((column, at) =>
    columns.slice(0, at).some((own) => sameName(own.name, column.name)),
  );
  if (repeated)
    throw new KindlingError(
      `"${name}" already has a column "${repeated.name}".`,
      analysis("COLUMN_ALREADY_EXISTS"),
    );
  await requireDefaults(columns, run);
  const partitionBy = chosen(target.fields, target.partitionBy).map((key) => {
    const kept = columns.find(({ value }) => value === before[target.fields.indexOf(key)].value);
    if (kept) return kept.name;
    throw new KindlingError(
      `"${key.name}" is a partition column. Use CREATE OR REPLACE TABLE … AS to change it.`,
      { kind: "analysis" },
    );
  });

  const isNote = alteration.change === "column" && columns.every(({ value }) => value.kind === "position");
  const isAdded =
    alteration.change === "addColumns" && alteration.columns.every(({ initial }) => initial === undefined);
  const described = { ...target.described, columns, partitionBy };
  // Files that lack a declared column give nulls for it.
  if (target.format !== "delta" && (isNote || (isAdded && target.isForeign))) {
    await redescribe(tablePath(name, run), target.seenInWarehouse, described, run);
    return reopen({ name }, run);
  }
  requireOwnRows(target, "This ALTER");
  const items = columns.map(({ value, name: own, metadata }) => ({ ...alias(value, own), metadata }));
  const rows = select(target.plan, items);
  if (target.format === "delta" && isAdded) {
    const write = { mode: "append", operation: "ADD COLUMNS", options: { mergeSchema: "true" } } as const;
    await writeDelta(firstRows(rows, 0), target.path, write, run);
  } else
    await writeRows(
      target,
      rows,
      { mode: "overwrite", operation: "CHANGE COLUMN", columns, partitionBy },
      run,
    );
  // A Delta table's log has its columns, but not their defaults.
  if (target.format === "delta" && (target.described || columns.some(({ initial }) => initial !== undefined)))
    await describe(tablePath(name, run), described, run);
}

type Column = ColumnDefinition & { value: Expr };

function changedColumns(
  columns: readonly Column[],
  { fields, partitionBy, format }: Target,
  alteration: Of<"addColumns" | "renameColumn" | "dropColumns" | "column">,
): Column[] {
  const placeOf = (name: string) => fields.indexOf(chosen(fields, name)[0]);
  if (alteration.change === "addColumns") {
    const added = alteration.columns.map((column) => ({ ...column, value: initialValue(column) }));
    // Partition columns stay last, except in Delta.
    return columns.toSpliced(columns.length - (format === "delta" ? 0 : partitionBy.length), 0, ...added);
  }
  if (alteration.change === "dropColumns") {
    const isThere = (name: string) =>
      !alteration.ifExists || fields.some((field) => sameName(field.name, name));
    const places = alteration.columns.filter(isThere).map(placeOf);
    return columns.filter((_, at) => !places.includes(at));
  }
  const at = placeOf(alteration.column);
  const column = { ...columns[at] };
  if (alteration.change === "renameColumn") return columns.with(at, { ...column, name: alteration.to });
  const { type = column.type, comment, initial } = alteration;
  if (comment !== undefined) column.metadata = { ...column.metadata, comment };
  if (initial !== undefined) column.initial = initial ?? undefined;
  if (sameType(type, column.type)) return columns.with(at, column);
  const wider = widerType(column.type, type);
  if (wider && sameType(wider, type))
    return columns.with(at, { ...column, type, value: cast(column.value, type) });
  throw new KindlingError(
    `"${column.name}" is ${typeName(column.type)}, and a type can only be widened. For ${typeName(type)}, use CREATE OR REPLACE TABLE … AS with a cast.`,
    analysis("NOT_SUPPORTED_CHANGE_COLUMN"),
  );
}

async function dropPartitions(
  target: Target,
  { partitions, ifExists }: Of<"dropPartitions">,
  run: Run,
): Promise<void> {
  requireOwnRows(target, "DROP PARTITION");
  if (partitions.flat().some(([, value]) => !value))
    throw new KindlingError("DROP PARTITION needs a value for each column that it names.", {
      kind: "analysis",
    });
  const tests = partitions.map((partition) => inPartition(target, partition));
  for (const condition of ifExists ? [] : tests) {
    if ((await run.count(firstRows({ kind: "filter", input: target.plan, condition }, 1))) > 0) continue;
    throw new KindlingError(
      `"${target.label}" has no such partition. See SHOW PARTITIONS, or add IF EXISTS.`,
      analysis("PARTITIONS_NOT_FOUND"),
    );
  }
  const dropped = tests.reduce((any, test) => call("or", any, test));
  await writeRows(target, without(target.plan, dropped), { mode: "overwrite", operation: "DELETE" }, run);
}

async function changeNotes(name: string, { comment, set, unset = [] }: Of<"notes">, run: Run): Promise<void> {
  if (viewNamed(name, run.session))
    throw new KindlingError(
      `"${name}" is a temporary view, which keeps no properties. Save it with CREATE VIEW.`,
      { kind: "analysis" },
    );
  if (!(await isSaved(name, run))) throw await noSuchTable(name, run);
  const folder = tablePath(name, run);
  const seen = await run.files.list(folder);
  const old: Description = (await descriptionOf(folder, run)) ?? {
    columns: [],
    partitionBy: await partitionsOf(folder, run),
  };
  const { comment: named, ...given } = set ?? {};
  const path = old.files?.path ?? folder;
  // Some of them bind every writer, so they belong in the log.
  if ([...Object.keys(given), ...unset].some((key) => /^delta\./i.test(key)) && (await isDelta(path, run))) {
    if (!set)
      throw new KindlingError("A property of Delta cannot be removed here. Set it to its default instead.", {
        kind: "unsupported",
      });
    const write = { mode: "append", operation: "SET TBLPROPERTIES", properties: given } as const;
    await writeDelta(firstRows(await findTable({ name: fullName(name, run) }, run), 0), path, write, run);
  }
  const kept = Object.entries({ ...old.properties, ...given }).filter(([key]) => !unset.includes(key));
  const text = comment === null || unset.includes("comment") ? undefined : (comment ?? named ?? old.comment);
  const described = { ...old, comment: text, properties: Object.fromEntries(kept) };
  // A Delta table's columns are in its log, which the lines above may have added to.
  if (await isDelta(path, run)) return describe(folder, described, run);
  await redescribe(folder, seen, described, run);
}

async function rename(name: string, to: string, run: Run): Promise<void> {
  const view = viewNamed(name, run.session);
  if (view) {
    await createView(to, view, "error", run);
    const [views, key] = viewPlace(name, run.session);
    return void views.delete(key);
  }
  if (!(await isSaved(name, run))) throw await noSuchTable(name, run);
  // Without a database, the new name stays in the table's own.
  const next = to.includes(".") ? to : `${fullName(name, run).split(".")[0]}.${to}`;
  await requireDatabase(fullName(next, run).split(".")[0], run);
  if (await isSaved(next, run)) throw alreadyExists(to);
  await run.files.move(tablePath(name, run), tablePath(next, run));
  await forgetTable(name, run);
}
