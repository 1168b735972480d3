import { analysis, didYouMean, KindlingError, listNames } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import { defineLookup } from "./callbacks.ts";
import { scanFiles } from "./io/scan-files.ts";
import { ONE_ROW, type Plan } from "./plan/plan.ts";
import { definePlan } from "./rules.ts";
import type { Run, Session } from "./run.ts";
import type { TableName } from "./sql/parse-from.ts";

/** Saved tables are folders of Parquet files here, as in Spark. */
const WAREHOUSE = "spark-warehouse";
const TABLE_NAME = /^[\p{L}\p{N}_]+$/u;

/** The name in lower case, which is the key of a table or view. */
function checkTableName(name: string): string {
  requireThat(
    typeof name === "string" && TABLE_NAME.test(name),
    "A table's name",
    "letters, digits and underscores",
    name,
  );
  return name.toLowerCase();
}

export function savedTablePath(name: string): string {
  return `${WAREHOUSE}/${checkTableName(name)}`;
}

export async function savedTableNames({ files }: Run): Promise<string[]> {
  return [...new Set((await files.list(WAREHOUSE)).map(({ path }) => path.split("/")[1]))];
}

/** A view hides a saved table of the same name. */
export async function findTable(table: TableName, run: Run): Promise<Plan> {
  if ("path" in table && table.asSpark) {
    const { scanAsSpark } = await import("./io/scan-as-spark.ts");
    return scanAsSpark({ paths: [table.path], format: table.format, ...table.asSpark }, run);
  }
  if ("path" in table) return scanFiles([table.path], { format: table.format }, run);
  const name = table.name.toLowerCase();
  const view = run.session.views.get(name);
  if (view) return view;
  const saved = await savedTableNames(run);
  if (saved.includes(name)) return savedTable(name, run);

  const known = [...new Set([...run.session.views.keys(), ...saved])];
  throw new KindlingError(
    `There is no table or view "${table.name}".${didYouMean(name, known)}` +
      `${known.length > 0 ? ` The tables are ${listNames(known)}.` : ""} Name a DataFrame with ` +
      "createOrReplaceTempView, or read a file as parquet.`name.parquet` or csv.`name.csv`.",
    analysis("TABLE_OR_VIEW_NOT_FOUND", { relationName: `\`${table.name}\`` }),
  );
}

const foundTable = defineLookup(findTable);
const lazyTable = definePlan(
  "lazyTable",
  (_input, _fields, table: TableName, view?: Plan) => view ?? foundTable(table),
);

/** For a caller that cannot wait. A view is taken as it is now, and files are opened by the first action. */
export function referToTable(table: TableName, { views }: Session): Plan {
  return lazyTable(ONE_ROW, table, "name" in table ? views.get(table.name.toLowerCase()) : undefined);
}

/** The same plan for as long as the files stay the same, so that caching the table serves every query of it. */
async function savedTable(name: string, run: Run): Promise<Plan> {
  const { savedTables } = run.session;
  const version = JSON.stringify(await run.files.list(savedTablePath(name)));
  if (savedTables.get(name)?.version !== version) {
    const plan = await scanFiles([savedTablePath(name)], { format: "parquet" }, run);
    savedTables.set(name, { version, plan });
  }
  return savedTables.get(name)!.plan;
}

export async function createView(
  name: string,
  plan: Plan,
  whenExists: "error" | "overwrite" | "ignore",
  run: Run,
): Promise<void> {
  await run.analyze(plan);
  const { views } = run.session;
  if (whenExists === "overwrite" || !views.has(checkTableName(name))) views.set(checkTableName(name), plan);
  else if (whenExists === "error")
    throw new KindlingError(
      `The view "${name}" already exists. Use createOrReplaceTempView, or CREATE OR REPLACE.`,
      analysis("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
    );
}
