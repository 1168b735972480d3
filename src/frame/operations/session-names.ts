// Declares, sets and drops SQL's variables and functions.
import { analysis, countOf, didYouMean, KindlingError } from "../../core/errors.ts";
import { isInteger, type SqlType } from "../../data/types.ts";
import { databaseDescription, describeDatabase } from "../descriptions.ts";
import { cast, columnAt, literal, type Expr, type LiteralValue } from "../expr/expression.ts";
import { functionNames } from "../functions/catalog.ts";
import { inSession } from "../plan/dialects.ts";
import { ONE_ROW, select, type Plan } from "../plan/plan.ts";
import { subquery } from "../plan/subquery.ts";
import { collectText, firstRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import { sqlState } from "../sql-state.ts";
import type { Routine, StatementOf } from "../sql/statement.ts";
import { checkpointed } from "../stored-rows.ts";
import { checkName, fullName, requireDatabase } from "../warehouse.ts";
import { stored } from "./insert.ts";

/** The values in a plan's one row, or nulls if it has none. Simple ones become literals, which some arguments must be. */
export async function valuesIn(plan: Plan, run: Run): Promise<{ type: SqlType; value: Expr }[]> {
  const row = await checkpointed(firstRows(inSession(plan), 2), run);
  const { fields, rows } = await collectText(row, run);
  if (rows.length > 1)
    throw new KindlingError(
      "The query for a variable must give at most one row. Aggregate it, or add LIMIT 1.",
      {
        kind: "execution",
        condition: "ROW_SUBQUERY_TOO_MANY_ROWS",
      },
    );
  return fields.map(({ type }, at) => {
    const text = rows[0]?.[at] ?? null;
    const constant = (value: LiteralValue) => ({ type, value: { ...literal(null), type, value } });
    if (text === null || type.kind === "string" || type.kind === "decimal") return constant(text);
    if (isInteger(type)) return constant(Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text));
    if (type.kind === "double") return constant(Number(text));
    if (type.kind === "boolean") return constant(text === "true");
    if (type.kind === "date" || type.kind === "float") return { type, value: cast(literal(text), type) };
    return { type, value: subquery("scalar", select(row, [columnAt(at)])) };
  });
}

export async function declare(
  { names, type, value = literal(null), replaces }: StatementOf<"declare">,
  run: Run,
): Promise<void> {
  const { variables } = sqlState(run.session);
  const taken = names.find((name) => !replaces && variables.has(checkName(name)));
  if (taken)
    throw new KindlingError(
      `The variable "${taken}" already exists. Change it with SET VAR, or write DECLARE OR REPLACE.`,
      analysis("VARIABLE_ALREADY_EXISTS"),
    );
  const initial = type ? stored([value], { name: names[0], type }, "its default", true) : value;
  const [first] = await valuesIn(select(ONE_ROW, [initial]), run);
  for (const name of names) variables.set(name, { ...first, initial: first.value });
}

function unknownVariable(name: string, run: Run, condition: string): KindlingError {
  const hint = didYouMean(name, sqlState(run.session).variables.keys());
  return new KindlingError(
    `There is no variable "${name}".${hint} Make one with DECLARE.`,
    analysis(condition),
  );
}

export async function setVariables(names: readonly string[], plan: Plan, run: Run): Promise<void> {
  const [{ variables }, { fields }] = [sqlState(run.session), await run.analyze(plan)];
  const items = names.map((name, at) => {
    if (!variables.has(name)) throw unknownVariable(name, run, "UNRESOLVED_VARIABLE");
    return stored([columnAt(at)], { name, type: variables.get(name)!.type }, "its new value", true);
  });
  if (fields.length !== names.length)
    throw new KindlingError(
      `The query must give a column for each of ${countOf(names.length, "variable")}, but it has ${fields.length}.`,
      analysis("ASSIGNMENT_ARITY_MISMATCH"),
    );
  const values = await valuesIn(select(plan, items), run);
  for (const [at, name] of names.entries())
    variables.set(name, { ...variables.get(name)!, value: values[at].value });
}

export function dropVariable({ name, ifExists }: StatementOf<"dropVariable">, run: Run): void {
  if (!sqlState(run.session).variables.delete(name) && !ifExists)
    throw unknownVariable(name, run, "VARIABLE_NOT_FOUND");
}

/** Gives `change` the session's functions or a database's, by name, and keeps what it leaves. */
async function changeRoutines(
  name: string,
  isTemporary: boolean,
  change: (routines: Map<string, Routine>, key: string) => void,
  run: Run,
): Promise<void> {
  const { routines } = sqlState(run.session);
  if (isTemporary) return change(routines, name.toLowerCase());
  const full = fullName(name.replace(/^spark_catalog\./, ""), run);
  const [database] = full.split(".");
  await requireDatabase(database, run);
  const described = await databaseDescription(database, run);
  const saved = new Map(described.functions.map((routine) => [routine.name, routine]));
  change(saved, `spark_catalog.${full}`);
  if (saved.size + described.functions.length > 0)
    await describeDatabase(database, { ...described, functions: [...saved.values()] }, run);
  const routine = saved.get(`spark_catalog.${full}`);
  if (routine) routines.set(full, routine);
  else routines.delete(full);
}

export async function createFunction(
  { routine, isTemporary, whenExists, trial }: StatementOf<"createFunction">,
  run: Run,
): Promise<void> {
  const name = routine.name.split(".").at(-1)!;
  // The library builds on Spark's own names.
  if (functionNames().includes(name))
    throw new KindlingError(
      `There is already a function ${name}(). Give yours another name.`,
      analysis("ROUTINE_ALREADY_EXISTS"),
    );
  // A wrong name fails now. What depends on the arguments, such as a date's pattern, must wait for a call.
  await run.analyze(trial).catch((error: unknown) => {
    if (
      !(error instanceof KindlingError) ||
      /^(UNRESOLVED|DATATYPE_MISMATCH\.(?!NON_FOLDABLE))/.test(error.facts.condition ?? "")
    )
      throw error;
  });
  const add = (routines: Map<string, Routine>, key: string) => {
    if (!routines.has(key) || whenExists === "overwrite") routines.set(key, routine);
    else if (whenExists === "error")
      throw new KindlingError(
        `The function ${name}() already exists. Write CREATE OR REPLACE.`,
        analysis("ROUTINE_ALREADY_EXISTS"),
      );
  };
  await changeRoutines(routine.name, isTemporary, add, run);
}

export function dropFunction(
  { name, isTemporary, ifExists }: StatementOf<"dropFunction">,
  run: Run,
): Promise<void> {
  const remove = (routines: Map<string, Routine>, key: string) => {
    if (routines.delete(key) || ifExists) return;
    throw new KindlingError(
      `There is no ${isTemporary ? "temporary" : "saved"} SQL function ${name}(). See SHOW USER FUNCTIONS, or add IF EXISTS.`,
      analysis("ROUTINE_NOT_FOUND"),
    );
  };
  return changeRoutines(name, isTemporary, remove, run);
}
