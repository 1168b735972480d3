// What the methods of `df.writeTo` do.
import { noSuchTable } from "../catalog.ts";
import type { Expr } from "../expr/expression.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { isSaved } from "../warehouse.ts";
import { insertRows } from "./insert.ts";
import { saveTable, type TableSettings } from "./tables.ts";

export interface TableWrite extends TableSettings {
  plan: Plan;
  name: string;
  how: "create" | "replace" | "createOrReplace" | "append" | "overwrite" | "overwritePartitions";
  partitionBy?: readonly string[];
  condition?: Expr;
}

export async function writeToTable(write: TableWrite, run: Run): Promise<void> {
  const { plan, name, how, partitionBy = [], condition, ...settings } = write;
  if (!how.startsWith("create") && !(await isSaved(name, run))) throw await noSuchTable(name, run);
  if (how === "overwrite" || how === "overwritePartitions") {
    const insert = {
      table: { name },
      plan,
      columns: "byName",
      overwrites: true,
      replaces: condition,
    } as const;
    return insertRows({ ...insert, takesAnyRows: true }, run, "dynamic");
  }
  if (how === "append") return saveTable(plan, name, how, partitionBy, run, settings);
  const options = { overwriteschema: "true", ...settings.options };
  await saveTable(plan, name, how === "create" ? "error" : "overwrite", partitionBy, run, {
    ...settings,
    options,
  });
}
