// Makes and drops views.
import { analysis, countOf, isStopped, KindlingError, messageOf } from "../../core/errors.ts";
import { isRemotePath } from "../../workspace/remote/address.ts";
import { findTable, followed, noSuchTable, parseView, viewNamed, viewPlace } from "../catalog.ts";
import { descriptionFile, descriptionOf, isDescribable, type Description } from "../descriptions.ts";
import { sameName } from "../expr/scope.ts";
import { upToDate } from "../follow.ts";
import { moveCache } from "../open-tables.ts";
import { inDefaults, inSession } from "../plan/dialects.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { sqlState } from "../sql-state.ts";
import { parseStatement } from "../sql/parse-statement.ts";
import type { NewView, WhenExists } from "../sql/statement.ts";
import { referencesOf, viewColumnsOf, viewPlan, type ViewColumn } from "../view-plan.ts";
import { checkName, fullName, isSaved, requireDatabase, tablePath } from "../warehouse.ts";

/** The text of each temporary view that SQL made, by its columns. */
const definitions = new WeakMap<object, { text: string; reread(run: Run): Promise<Plan> }>();

export async function createView(name: string, plan: Plan, whenExists: WhenExists, run: Run): Promise<void> {
  await run.analyze(plan);
  const [views, key] = viewPlace(name, run.session);
  if (whenExists === "overwrite" || !views.has(checkName(key)))
    views.set(checkName(key), await withoutCycle(plan, name, run));
  else if (whenExists === "error")
    throw new KindlingError(
      `The view "${name}" already exists. Use createOrReplaceTempView, or CREATE OR REPLACE.`,
      analysis("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
    );
}

/** A temporary view that takes the name of a table that it reads goes on reading that one. */
async function withoutCycle(plan: Plan, name: string, run: Run): Promise<Plan> {
  const reads = (view: Plan): boolean =>
    referencesOf(view).some(
      ({ table, plan: inner }) => ("name" in table && sameName(table.name, name)) || reads(inner!),
    );
  if (!reads(plan)) return plan;
  const fixed: Plan = { kind: "qualify", input: plan };
  await run.analyze(fixed);
  return fixed;
}

/** False when there was no such temporary view. */
export async function dropView(name: string, { session }: Run): Promise<boolean> {
  const [[views, key], plan] = [viewPlace(name, session), viewNamed(name, session)];
  if (plan) await session.uncache(plan);
  return views.delete(key);
}

async function columnsOf({ plan, columns }: NewView, run: Run): Promise<ViewColumn[]> {
  const { fields } = await run.analyze(plan);
  if (columns && columns.length !== fields.length)
    throw new KindlingError(
      `The view names ${countOf(columns.length, "column")}, but its query gives ${fields.length}.`,
      analysis("CREATE_VIEW_COLUMN_ARITY_MISMATCH"),
    );
  return fields.map((field, at) => ({
    name: field.name,
    source: field.name,
    type: isDescribable(field) ? field.type : undefined,
    ...columns?.[at],
  }));
}

/** CREATE VIEW and ALTER VIEW … AS. */
export async function defineView(view: NewView, run: Run): Promise<void> {
  const { name, whenExists, text } = view;
  const columns = await columnsOf(view, run);
  if (!view.isTemporary && !(whenExists === "alter" && viewNamed(name, run.session)))
    return saveView(view, columns, run);
  const { database } = sqlState(run.session);
  const planOf = ({ plan, references }: Pick<NewView, "plan" | "references">) => {
    for (const { table } of references) if ("name" in table) table.database ??= database;
    return inSession(viewPlan(plan, references, columns));
  };
  const reread = async (own: Run) => {
    const bindings = { ...view.bindings!, names: { ...sqlState(own.session), database } };
    // The files that it reads stay those that it has opened.
    const opened = (path: string) =>
      view.references.find(({ table }) => "path" in table && table.path === path);
    const parsed = await parseStatement(`CREATE VIEW v AS ${text}`, bindings, async (table) =>
      inDefaults(
        ("path" in table && opened(table.path)?.plan) || (await findTable({ database, ...table }, own)),
      ),
    );
    return planOf(parsed as NewView);
  };
  if (text) definitions.set(columns, { text, reread });
  const plan = planOf(view);
  await createView(name, plan, whenExists === "alter" ? "overwrite" : whenExists, run);
  if (view.isCached) run.session.cache(viewNamed(name, run.session)!);
}

/** As in Spark, views see the variables and SQL functions as they are now. Call it when one has changed. */
export async function rereadViews(run: Run): Promise<void> {
  const { session } = run;
  const { variables, routines, globalViews } = sqlState(session);
  const names = new Set([...variables.keys(), ...[...routines.keys()].map((key) => key.split(".").at(-1))]);
  for (const known of session.savedTables.values()) if (viewColumnsOf(known.plan)) known.version = "";
  for (const views of [session.views, globalViews]) {
    for (const [key, view] of views) {
      const definition = definitions.get(viewColumnsOf(view) ?? []);
      if (
        !definition?.text
          .toLowerCase()
          .split(/[^\p{L}\p{N}_]+/u)
          .some((word) => names.has(word))
      )
        continue;
      try {
        views.set(key, await definition.reread(run));
        await moveCache(upToDate(view), views.get(key)!, run);
      } catch (error) {
        if (isStopped(error)) throw error;
        views.delete(key);
        run.notice(`The view "${key}" no longer works, and was dropped. ${messageOf(error)}`);
      }
    }
  }
}

async function saveView(view: NewView, columns: readonly ViewColumn[], run: Run): Promise<void> {
  const { name, whenExists, text, located = new Map() } = view;
  const [folder, exists] = [tablePath(name, run), await isSaved(name, run)];
  await requireDatabase(fullName(name, run).split(".")[0], run);
  if (exists && whenExists === "ignore") return;
  if (exists && whenExists === "error")
    throw new KindlingError(
      `"${name}" already exists. Choose another name, or write CREATE OR REPLACE VIEW.`,
      analysis("TABLE_OR_VIEW_ALREADY_EXISTS", { relationName: `\`${name}\`` }),
    );
  if (!exists && whenExists === "alter") throw await noSuchTable(name, run);
  const old = await descriptionOf(folder, run);
  if (exists && !old?.view)
    throw new KindlingError(
      `"${name}" is a table, which a view cannot replace. Drop it first, or choose another name.`,
      analysis("EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE"),
    );
  requireStorable(view, columns, run);
  const { comment, properties } = whenExists === "alter" ? old! : view;
  const described: Description = {
    columns: columns.map((column) => ({
      name: column.name,
      type: column.type!,
      metadata: { comment: column.comment },
    })),
    partitionBy: [],
    comment,
    properties,
    view: {
      text,
      database: sqlState(run.session).database,
      sources: columns.map(({ source }) => source),
      files: Array.from(located, ([written, { path, asSpark }]) => ({
        written,
        path,
        asSpark: Boolean(asSpark),
      })),
    },
  };
  // It must open as it will in a later session.
  try {
    const plan = await parseView(described, [fullName(name, run)], run.quiet());
    await run.analyze(await followed(plan, fullName(name, run), [], run.quiet()));
  } catch (error) {
    if (isStopped(error) || (error as KindlingError).facts?.condition === "RECURSIVE_VIEW") throw error;
    throw needsTemporary("a variable, a marker or a temporary function", error);
  }
  await run.files.writeFolder(folder, [descriptionFile(described)]);
}

const needsTemporary = (what: string, cause?: unknown) =>
  new KindlingError(`A saved view outlasts the session, so it cannot use ${what}. Write CREATE TEMP VIEW.`, {
    ...analysis("INVALID_TEMP_OBJ_REFERENCE"),
    cause,
  });

function requireStorable({ references }: NewView, columns: readonly ViewColumn[], run: Run): void {
  for (const { table } of references) {
    if ("name" in table && viewNamed(table.name, run.session))
      throw needsTemporary(`the temporary view "${table.name}"`);
    // Its address would be stored, with any token in it.
    if ("path" in table && isRemotePath(table.path)) throw needsTemporary("a URL");
  }
  for (const [at, { name, type }] of columns.entries()) {
    if (!type) throw needsTemporary(`the vectors in "${name}"`);
    if (columns.slice(0, at).some((other) => sameName(other.name, name)))
      throw new KindlingError(
        `More than one of the view's columns is named "${name}". Rename one with AS.`,
        analysis("COLUMN_ALREADY_EXISTS"),
      );
  }
}
