import { KindlingError } from "../core/errors.ts";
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

/** Carries out a statement, and returns its result. A query is only resolved: it reads no rows yet. */
export async function runStatement(statement: Statement, run: Run): Promise<Plan> {
  switch (statement.kind) {
    case "query":
      await run.analyze(statement.plan);
      return statement.plan;
    case "describe": {
      const rows = (await run.analyze(statement.plan)).fields.map(({ name, type }) => [
        name,
        typeName(type),
        null,
      ]);
      return tableOf(rows, "col_name STRING, data_type STRING, comment STRING");
    }
    case "showTables": {
      const rows = (await listTables(run)).map(({ name, isTemporary }) => [
        isTemporary ? "" : "default",
        name,
        isTemporary,
      ]);
      return tableOf(rows, "namespace STRING, tableName STRING, isTemporary BOOLEAN");
    }
    case "showColumns":
      return tableOf(
        (await run.analyze(statement.plan)).fields.map(({ name }) => [name]),
        "col_name STRING",
      );
    case "showFunctions":
      return tableOf(
        functionNames()
          .toSorted()
          .map((name) => [name]),
        "function STRING",
      );
    case "explain":
      await run.analyze(statement.plan);
      return tableOf(
        [[explainPlan(statement.plan, (plan) => run.session.caches.has(plan)).join("\n")]],
        "plan STRING",
      );
    case "cache":
    case "uncache":
      await run.session[statement.kind]((await run.analyze(statement.plan)).standsFor!.plan);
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
    case "createTable":
      await saveFrame(
        statement.plan,
        savedTablePath(statement.name),
        { format: "parquet", mode: statement.whenExists },
        run,
      );
      return NOTHING;
    case "dropView":
    case "dropTable": {
      const { kind, name, ifExists } = statement;
      if (await dropView(name, run)) return NOTHING;
      if (kind === "dropTable" && (await savedTableNames(run)).includes(name.toLowerCase()))
        await run.files.remove(savedTablePath(name));
      else if (!ifExists)
        throw new KindlingError(
          `There is no ${kind === "dropView" ? "view" : "table"} "${name}" to drop. See SHOW TABLES, or add IF EXISTS.`,
        );
      return NOTHING;
    }
  }
}
