// SHOW, DESCRIBE and EXPLAIN.
import { analysis, KindlingError } from "../../core/errors.ts";
import { partitionFolder } from "../../data/partition-folders.ts";
import { STRING } from "../../data/types.ts";
import { tablesIn } from "../catalog.ts";
import { cast, columnAt } from "../expr/expression.ts";
import { findFunction, functionNames, MEMBERS } from "../functions/catalog.ts";
import { explainPlan } from "../plan/explain.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectText } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { sqlState } from "../sql-state.ts";
import type { Inquiry } from "../sql/statement.ts";
import { databaseNames } from "../warehouse.ts";
import {
  createStatement,
  describeColumns,
  describeDatabase,
  describeTable,
  factsOf,
  routineSql,
  sortedPairs,
  tableOf,
} from "./describe.ts";
import { inPartition } from "./insert.ts";
import { chosen } from "./missing-values.ts";

/** No user has registered a function when this module loads. */
const BUILT_IN = new Set(functionNames());

const listOf = (column: string, texts: readonly string[]) =>
  tableOf(
    texts.map((text) => [text]),
    `${column} STRING`,
  );

/** In the pattern of SHOW, `*` is any text and `|` parts alternatives. */
function matcher(like = "*"): (name: string) => boolean {
  const shape = new RegExp(
    `^(${like
      .trim()
      .replace(/[\\^$.+?()[\]{}]/g, "\\$&")
      .replace(/\*+/g, ".*")})$`,
    "i",
  );
  return (name) => shape.test(name);
}

export async function answer(inquiry: Inquiry, run: Run): Promise<Plan> {
  const { database, routines } = sqlState(run.session);
  const matches = matcher("like" in inquiry ? inquiry.like : undefined);
  switch (inquiry.kind) {
    case "describeQuery":
      return describeColumns((await run.analyze(inquiry.plan)).fields);
    case "explain":
      await run.analyze(inquiry.plan);
      return listOf("plan", [explainPlan(inquiry.plan, (plan) => run.session.caches.has(plan)).join("\n")]);
    case "describe":
      return describeTable(inquiry, run);
    case "describeDatabase":
      return describeDatabase(inquiry.name, inquiry.isExtended, run);
    case "describeFunction": {
      const name = inquiry.name.toLowerCase();
      const routine = routines.get(name) ?? routines.get(`${database}.${name}`);
      if (!routine && !MEMBERS.has(name)) findFunction(name);
      const parameters = MEMBERS.get(name)?.parameters.map((own) => (own.rest ? `${own.name}…` : own.name));
      const usage = routine ? routineSql(routine) : `(${parameters?.join(", ") ?? "…"})`;
      return listOf("function_desc", [`Function: ${routine?.name ?? name}`, `Usage: ${name}${usage}`]);
    }
    case "showCreate":
      return listOf("createtab_stmt", [await createStatement(inquiry.name, run)]);
    case "showColumns":
      return listOf(
        "col_name",
        (await factsOf(inquiry, run)).columns.map(({ name }) => name),
      );
    case "showPartitions":
      return listOf("partition", await partitionNames(inquiry, run));
    case "showProperties": {
      const [{ key }, { described, name }] = [inquiry, await factsOf(inquiry, run)];
      const pairs = sortedPairs(described?.properties);
      const lacking = [key!, `Table spark_catalog.${name} does not have property: ${key}`];
      const rows = key === undefined ? pairs : [pairs.find(([own]) => own === key) ?? lacking];
      return tableOf(name ? rows : [], "key STRING NOT NULL, value STRING NOT NULL");
    }
    case "showTables":
    case "showViews": {
      const isViews = inquiry.kind === "showViews";
      const tables = (await tablesIn(inquiry.database, run)).filter(
        ({ name, type }) => matches(name) && (!isViews || /^(VIEW|TEMPORARY)$/.test(type)),
      );
      return tableOf(
        tables.map((table) => [table.database, table.name, table.isTemporary]),
        `namespace STRING NOT NULL, ${isViews ? "view" : "table"}Name STRING NOT NULL, isTemporary BOOLEAN NOT NULL`,
      );
    }
    case "showDatabases":
      return listOf("namespace", (await databaseNames(run)).filter(matches));
    case "showCatalogs":
      return listOf("catalog", ["spark_catalog"].filter(matches));
    case "showCurrent":
      return tableOf([["spark_catalog", database]], "catalog STRING NOT NULL, namespace STRING NOT NULL");
    case "showFunctions": {
      const own = [...routines].filter(([key]) => !key.includes(".") || key.startsWith(`${database}.`));
      const names = [
        ...functionNames().filter(
          (name) => inquiry.which === "all" || BUILT_IN.has(name) === (inquiry.which === "system"),
        ),
        ...(inquiry.which === "system" ? [] : own.map(([, { name }]) => name)),
      ];
      return listOf("function", names.filter((name) => matches(name.split(".").at(-1)!)).toSorted());
    }
  }
}

async function partitionNames(
  { name, partition }: Inquiry & { kind: "showPartitions" },
  run: Run,
): Promise<string[]> {
  const { target } = await factsOf({ name }, run);
  if (!target?.partitionBy.length)
    throw new KindlingError(
      `"${name}" is no saved table with partitions.`,
      analysis("INVALID_PARTITION_OPERATION"),
    );
  const keys = chosen(target.fields, target.partitionBy);
  const rows: Plan = { kind: "filter", input: target.plan, condition: inPartition(target, partition) };
  const input = select(
    rows,
    keys.map((key) => cast(columnAt(target.fields.indexOf(key)), STRING)),
  );
  const found = (await collectText({ kind: "distinct", input }, run)).rows;
  return found
    .map((values) => keys.map((key, at) => partitionFolder(key.name, values[at])).join("/"))
    .toSorted();
}
