import { analysis, KindlingError } from "../core/errors.ts";
import { findTable, savedRoutines, viewNamed } from "./catalog.ts";
import { runDeltaCommand } from "./delta-tables.ts";
import { alterTable } from "./operations/alter.ts";
import { changeRows } from "./operations/change-rows.ts";
import { shownValue, tableOf } from "./operations/describe.ts";
import { answer } from "./operations/inquiries.ts";
import { insertRows, truncateTable } from "./operations/insert.ts";
import {
  createFunction,
  declare,
  dropFunction,
  dropVariable,
  setVariables,
  valuesIn,
} from "./operations/session-names.ts";
import { openTarget } from "./operations/table-target.ts";
import {
  alterDatabase,
  createDatabase,
  createTable,
  dropDatabase,
  dropTable,
  saveFiles,
  useDatabase,
} from "./operations/tables.ts";
import { defineView, rereadViews } from "./operations/views.ts";
import { inDefaults, inSession } from "./plan/dialects.ts";
import { ONE_ROW, type Plan } from "./plan/plan.ts";
import type { Run } from "./run.ts";
import { changeSetting, settingOf } from "./settings.ts";
import { sqlState } from "./sql-state.ts";
import { parseStatement } from "./sql/parse-statement.ts";
import type { Bindings, FileTable, Statement, StatementOf, TableName } from "./sql/statement.ts";
import { isSaved } from "./warehouse.ts";

const NOTHING: Plan = { kind: "limit", input: ONE_ROW, count: 0, offset: 0 };

/** Says where the files that a text names are, and how to read them. */
export type Locate = (files: FileTable) => Promise<FileTable>;

/** Carries out a text's statement, and returns its result. A query is only resolved: it reads no rows yet. */
export async function runSql(
  text: string,
  bindings: Bindings,
  locate: Locate,
  run: Run,
  isImmediate = false,
): Promise<{ statement: Statement; plan: Plan }> {
  const names = sqlState(run.session);
  // Only a setting that was made is filled in, so other text in `${}` stays text.
  const filled = text.replace(
    /\$\{(?:(?:hivevar|hiveconf|spark|sparkconf):)?([^{}\s]+)\}/g,
    (written, key: string) => names.settings.get(key) ?? names.settings.get(written.slice(2, -1)) ?? written,
  );
  await loadRoutines(filled, run);
  const located = new Map<string, FileTable>();
  const placed = async (table: TableName) =>
    "path" in table ? located.set(table.path, await locate(table)).get(table.path)! : table;
  const statement = await parseStatement(filled, { ...bindings, names }, async (table) =>
    inDefaults(await findTable(await placed(table), run)),
  );
  const holder = statement.kind === "inquiry" ? statement.inquiry : statement;
  if ("plan" in holder && holder.plan) inSession(holder.plan);
  if ("table" in holder) holder.table = await placed(holder.table);
  if ("files" in statement && statement.files) statement.files.path = (await locate(statement.files)).path;
  if (statement.kind === "createView") Object.assign(statement, { located, bindings });
  if (statement.kind === "execute" && isImmediate)
    throw new KindlingError(
      "EXECUTE IMMEDIATE cannot run another EXECUTE IMMEDIATE. Give it the inner statement itself.",
      analysis("NESTED_EXECUTE_IMMEDIATE"),
    );
  if (statement.kind === "execute") return execute(statement, locate, run);
  const plan = (await perform(statement, run)) ?? NOTHING;
  if (/^(declare|setVariables|createFunction)$/.test(statement.kind)) await rereadViews(run);
  // For `expr`, which cannot wait for them.
  if (statement.kind === "use") await loadRoutines("", run);
  return { statement, plan };
}

/** Reads the saved functions that a text may call. */
async function loadRoutines(text: string, run: Run): Promise<void> {
  const { database, routines } = sqlState(run.session);
  const saved = await savedRoutines(text, database, run);
  for (const key of routines.keys()) if (key.includes(".")) routines.delete(key);
  for (const [key, routine] of saved) routines.set(key, routine);
}

/** EXECUTE IMMEDIATE. */
async function execute({ plan, into }: StatementOf<"execute">, locate: Locate, run: Run) {
  const [{ value: text }, ...values] = await valuesIn(plan, run);
  if (text.kind !== "literal" || typeof text.value !== "string")
    throw new KindlingError(
      "EXECUTE IMMEDIATE needs the text of a statement.",
      analysis("INVALID_EXPR_TYPE_FOR_QUERY_EXECUTE_IMMEDIATE"),
    );
  const [, ...fields] = (await run.analyze(plan)).fields;
  const parameters = Object.fromEntries([
    ...values.map(({ value }, at) => [fields[at].name, value]),
    ...values.map(({ value }, at) => [at, value]),
  ]);
  const result = await runSql(text.value, { parameters, frames: {} }, locate, run, true);
  if (!into) return result;
  await setVariables(into, result.plan, run);
  await rereadViews(run);
  return { statement: { kind: "setVariables", names: into, plan } as const, plan: NOTHING };
}

/** Gives nothing for a statement that has no rows to show. */
async function perform(statement: Exclude<Statement, { kind: "execute" }>, run: Run): Promise<Plan | void> {
  const { session } = run;
  switch (statement.kind) {
    case "query":
      return (await run.analyze(statement.plan)).plan;
    case "check":
      return;
    case "inquiry":
      return answer(statement.inquiry, run);
    case "set":
    case "reset":
      return runSetting(statement, run);
    case "cache":
    case "uncache":
      return session[statement.kind]((await run.analyze(statement.plan)).standsFor!.plan);
    case "clearCache":
      return session.uncacheAll();
    case "uncacheIfExists":
      if (viewNamed(statement.name, session) || (await isSaved(statement.name, run)))
        await session.uncache(await findTable(statement, run));
      return;
    case "insert":
      return insertRows(statement, run);
    case "truncate":
      return truncateTable(statement, run);
    case "change":
      return changeRows(statement, run);
    case "saveFiles":
      return saveFiles(statement, run);
    case "delta":
      return runDeltaCommand(statement, await openTarget(statement.table, run), run);
    case "createView":
      return defineView(statement, run);
    case "createTable":
      return createTable(statement, run);
    case "alter":
      return alterTable(statement.name, statement.alteration, run);
    case "dropView":
    case "dropTable":
      return dropTable(statement, run);
    case "createDatabase":
      return createDatabase(statement, run);
    case "alterDatabase":
      return alterDatabase(statement, run);
    case "dropDatabase":
      return dropDatabase(statement, run);
    case "use":
      return useDatabase(statement.name, run);
    case "declare":
      return declare(statement, run);
    case "setVariables":
      return setVariables(statement.names, statement.plan, run);
    case "dropVariable":
      return dropVariable(statement, run);
    case "createFunction":
      return createFunction(statement, run);
    case "dropFunction":
      return dropFunction(statement, run);
  }
}

function runSetting({ kind, key, value }: StatementOf<"set" | "reset">, run: Run): Plan {
  const state = sqlState(run.session);
  const keys = key === undefined ? [...state.settings.keys()].toSorted() : [key];
  if (kind === "reset" || value !== undefined)
    for (const own of keys) changeSetting(state, own, kind === "set" ? value : undefined);
  if (kind === "reset") return NOTHING;
  return tableOf(
    keys.map((own) => [own, shownValue(own, settingOf(state, own) ?? "<undefined>")]),
    "key STRING NOT NULL, value STRING NOT NULL",
  );
}
