import { analysis, KindlingError } from "../core/errors.ts";
import { typeName, type NamedType } from "../data/types.ts";
import { createView, dropView, findTable, tablesIn, viewNamed } from "./catalog.ts";
import { sameName } from "./expr/scope.ts";
import { functionNames } from "./functions/catalog.ts";
import { localSource, type LocalRow } from "./io/local-rows.ts";
import { insertRows } from "./operations/insert.ts";
import { createDatabase, createTable, dropDatabase } from "./operations/tables.ts";
import { explainPlan } from "./plan/explain.ts";
import { ONE_ROW, scan, type Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import { changeSetting, settingOf } from "./settings.ts";
import { sqlState } from "./sql-state.ts";
import type { Statement } from "./sql/statement.ts";
import {
  checkName,
  databaseNames,
  isSaved,
  partitionFolders,
  partitionsOf,
  requireDatabase,
  tablePath,
} from "./warehouse.ts";

const NOTHING: Plan = { kind: "limit", input: ONE_ROW, count: 0, offset: 0 };
/** The settings whose values an output must not show. */
const SECRET = /secret|password|token|access[.]?key|account\.key|\.sas\./i;

const tableOf = (rows: LocalRow[], schema: string): Plan => scan(localSource(rows, schema));
const listOf = (column: string, ...texts: string[]) =>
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

async function described(fields: readonly NamedType[], name: string | undefined, run: Run): Promise<Plan> {
  const row = (field: NamedType) => [
    field.name,
    typeName(field.type),
    (field.metadata?.comment as string) ?? null,
  ];
  const keys =
    name === undefined || viewNamed(name, run.session) ? [] : await partitionsOf(tablePath(name, run), run);
  const partitions = fields.filter((field) => keys.some((key) => sameName(key, field.name))).map(row);
  const headings = [
    ["# Partition Information", "", ""],
    ["# col_name", "data_type", "comment"],
  ];
  const rows = [...fields.map(row), ...(partitions.length > 0 ? headings : []), ...partitions];
  return tableOf(rows, "col_name STRING NOT NULL, data_type STRING NOT NULL, comment STRING");
}

function runSetting({ kind, key, value }: Statement & { kind: "set" | "reset" }, run: Run): Plan {
  const state = sqlState(run.session);
  const keys = key === undefined ? [...state.settings.keys()].toSorted() : [key];
  if (kind === "reset" || value !== undefined)
    for (const own of keys) changeSetting(state, own, kind === "set" ? value : undefined);
  if (kind === "reset") return NOTHING;
  const shown = (own: string) =>
    SECRET.test(own) ? "*********(redacted)" : (settingOf(state, own) ?? "<undefined>");
  return tableOf(
    keys.map((own) => [own, shown(own)]),
    "key STRING NOT NULL, value STRING NOT NULL",
  );
}

/** Carries out a statement, and returns its result. A query is only resolved: it reads no rows yet. */
export async function runStatement(statement: Statement, run: Run): Promise<Plan> {
  // Marks this session as the one that `current_database()` asks.
  sqlState(run.session);
  const relation = await run.analyze(("plan" in statement && statement.plan) || NOTHING);
  switch (statement.kind) {
    case "query":
      return statement.plan;
    case "describe":
      return described(relation.fields, statement.name, run);
    case "showTables":
    case "showViews": {
      const [matches, isViews] = [matcher(statement.like), statement.kind === "showViews"];
      const tables = (await tablesIn(statement.database, run)).filter(
        ({ name, isTemporary }) => matches(name) && (isTemporary || !isViews),
      );
      const rows = tables.map(({ database, name, isTemporary }) => [database, name, isTemporary]);
      return tableOf(
        rows,
        `namespace STRING NOT NULL, ${isViews ? "view" : "table"}Name STRING NOT NULL, isTemporary BOOLEAN NOT NULL`,
      );
    }
    case "showDatabases":
      return listOf("namespace", ...(await databaseNames(run)).filter(matcher(statement.like)));
    case "showPartitions": {
      await findTable(statement, run);
      const path = tablePath(statement.name, run);
      if ((await partitionsOf(path, run)).length > 0)
        return listOf("partition", ...(await partitionFolders(path, run)));
      throw new KindlingError(`"${statement.name}" is no saved table with partitions.`, { kind: "analysis" });
    }
    case "showColumns":
      return listOf("col_name", ...relation.fields.map(({ name }) => name));
    case "showFunctions":
      return listOf("function", ...functionNames().filter(matcher(statement.like)).toSorted());
    case "explain":
      return listOf("plan", explainPlan(statement.plan, (plan) => run.session.caches.has(plan)).join("\n"));
    case "set":
    case "reset":
      return runSetting(statement, run);
    case "cache":
    case "uncache":
      await run.session[statement.kind](relation.standsFor!.plan);
      return NOTHING;
    default:
      await runCommand(statement, run);
      return NOTHING;
  }
}

/** The statements that give no rows. */
async function runCommand(statement: Statement, run: Run): Promise<void> {
  const { session } = run;
  switch (statement.kind) {
    case "clearCache":
      return session.uncacheAll();
    case "uncacheIfExists":
      if (viewNamed(statement.name, session) || (await isSaved(statement.name, run)))
        await session.uncache(await findTable(statement, run));
      return;
    case "insert":
      return insertRows(statement, run);
    case "createView":
      await createView(statement.name, statement.plan, statement.whenExists, run);
      if (statement.isCached) session.cache(statement.plan);
      return;
    case "createTable":
      return createTable(statement, run);
    case "createDatabase":
      return createDatabase(statement, run);
    case "dropDatabase":
      return dropDatabase(statement, run);
    case "use":
      await requireDatabase(checkName(statement.name), run);
      sqlState(session).database = checkName(statement.name);
      return;
    case "dropView":
    case "dropTable": {
      const { kind, name, ifExists } = statement;
      if (await dropView(name, run)) return;
      if (kind === "dropTable" && (await isSaved(name, run))) return run.files.remove(tablePath(name, run));
      if (ifExists) return;
      throw new KindlingError(
        `There is no ${kind === "dropView" ? "view" : "table"} "${name}" to drop. See SHOW TABLES, or add IF EXISTS.`,
        analysis("TABLE_OR_VIEW_NOT_FOUND"),
      );
    }
  }
}
