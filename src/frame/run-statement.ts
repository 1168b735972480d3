import { analysis, KindlingError } from "../core/errors.ts";
import { typeName } from "../data/types.ts";
import { createView, savedTableNames, savedTablePath } from "./catalog.ts";
import { functionNames } from "./functions/catalog.ts";
import { localSource, type LocalRow } from "./io/local-rows.ts";
import { saveFrame } from "./io/save-frame.ts";
import { insertRows } from "./operations/insert.ts";
import { explainPlan } from "./plan/explain.ts";
import { ONE_ROW, scan, type Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import { dropView, listTables } from "./spark-catalog.ts";
import type { Statement } from "./sql/parse-statement.ts";

const NOTHING: Plan = { kind: "limit", input: ONE_ROW, count: 0, offset: 0 };

const tableOf = (rows: LocalRow[], schema: string): Plan => scan(localSource(rows, schema));
const listOf = (column: string, ...texts: string[]) =>
  tableOf(
    texts.map((text) => [text]),
    `${column} STRING`,
  );

/** Carries out a statement, and returns its result. A query is only resolved: it reads no rows yet. */
export async function runStatement(statement: Statement, run: Run): Promise<Plan> {
  const relation = await run.analyze("plan" in statement ? statement.plan : NOTHING);
  switch (statement.kind) {
    case "query":
      return statement.plan;
    case "describe": {
      const rows = relation.fields.map(({ name, type }) => [name, typeName(type), null]);
      return tableOf(rows, "col_name STRING NOT NULL, data_type STRING NOT NULL, comment STRING");
    }
    case "showTables": {
      const tables = await listTables(run);
      const rows = tables.map(({ name, isTemporary }) => [isTemporary ? "" : "default", name, isTemporary]);
      return tableOf(
        rows,
        "namespace STRING NOT NULL, tableName STRING NOT NULL, isTemporary BOOLEAN NOT NULL",
      );
    }
    case "showColumns":
      return listOf("col_name", ...relation.fields.map(({ name }) => name));
    case "showFunctions":
      return listOf("function", ...functionNames().toSorted());
    case "explain":
      return listOf("plan", explainPlan(statement.plan, (plan) => run.session.caches.has(plan)).join("\n"));
    case "cache":
    case "uncache":
      await run.session[statement.kind](relation.standsFor!.plan);
      return NOTHING;
    case "clearCache":
      await run.session.uncacheAll();
      return NOTHING;
    case "insert":
      await insertRows(statement, run);
      return NOTHING;
    case "createView":
      await createView(statement.name, statement.plan, statement.whenExists, run);
      return NOTHING;
    case "createTable": {
      const { plan, name, whenExists: mode } = statement;
      await saveFrame(plan, savedTablePath(name), { format: "parquet", mode }, run);
      return NOTHING;
    }
    case "dropView":
    case "dropTable": {
      const { kind, name, ifExists } = statement;
      if (await dropView(name, run)) return NOTHING;
      if (kind === "dropTable" && (await savedTableNames(run)).includes(name.toLowerCase()))
        await run.files.remove(savedTablePath(name));
      else if (!ifExists)
        throw new KindlingError(
          `There is no ${kind === "dropView" ? "view" : "table"} "${name}" to drop. See SHOW TABLES, or add IF EXISTS.`,
          analysis("TABLE_OR_VIEW_NOT_FOUND"),
        );
      return NOTHING;
    }
  }
}
