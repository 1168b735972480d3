// What a job for Spark must know of a statement, beyond its text.
import { isDelta } from "./delta-tables.ts";
import type { Expr } from "./expr/expression.ts";
import { sameName } from "./expr/scope.ts";
import type { Facts } from "./journal.ts";
import { routineSql } from "./operations/describe.ts";
import { definitionsOf, openTarget } from "./operations/table-target.ts";
import type { Run } from "./run.ts";
import { sqlState } from "./sql-state.ts";
import { typeText } from "./sql/parse-type.ts";
import type { Clause, Statement, StatementOf } from "./sql/statement.ts";
import { tablePath } from "./warehouse.ts";

/** An UPDATE, DELETE or MERGE, with its parts as they were written. */
export interface WrittenChange {
  table: string;
  alias: string;
  columns: { name: string; type: string; initial?: string }[];
  /** `qualifier` is its alias or name. */
  source?: { text: string; qualifier?: string; on: string };
  clauses: (Pick<Clause, "when" | "action"> & {
    condition?: string;
    /** By the columns' places. Without them, the source's columns are taken by name. */
    values?: (string | undefined)[];
  })[];
}

export interface StatementFacts extends Facts {
  /** The database that it needs, if it names one. */
  database?: string;
  /** The saved functions that it calls, each with the statement that makes it. */
  functions?: [name: string, statement: string][];
  /** Set where the table is no Delta table, and so plain Spark lacks the statement. */
  change?: WrittenChange;
  replacesTable?: string;
  needsDelta?: boolean;
}

export async function factsOfStatement(
  statement: Statement,
  text: string,
  run: Run,
): Promise<StatementFacts> {
  const words = new Set(text.toLowerCase().match(/[\p{L}\p{N}_]+/gu));
  const functions = [...sqlState(run.session).routines]
    .map(([key, routine]) => [key.split(".")[1], routine] as const)
    .filter(([name]) => words.has(name))
    .map(([name, routine]): [string, string] => [
      name,
      `CREATE OR REPLACE TEMPORARY FUNCTION ${name}${routineSql(routine)}`,
    ]);
  return { functions, texts: functions.map(([, sql]) => sql), ...(await ownFacts(statement, run)) };
}

const databaseIn = (name: string) => /^(?!global_temp\.|default\.)(.+)\./i.exec(name)?.[1];
const isPlain = async (name: string, run: Run) => !(await isDelta(tablePath(name, run), run));

async function ownFacts(statement: Statement, run: Run): Promise<StatementFacts> {
  switch (statement.kind) {
    case "createView": {
      const { name, references, whenExists } = statement;
      const readsOld = references.some(({ table }) => "name" in table && sameName(table.name, name));
      return {
        defines: name,
        database: databaseIn(name),
        keeps: readsOld || /^(alter|ignore)$/.test(whenExists),
      };
    }
    case "createTable": {
      const { name, whenExists, format } = statement;
      const replacesTable = whenExists === "overwrite" && format !== "delta" ? name : undefined;
      const readsOld = statement.references.some(
        ({ table }) => "name" in table && sameName(table.name, name),
      );
      const keeps = readsOld || whenExists === "ignore";
      return {
        defines: name,
        database: databaseIn(name),
        keeps,
        ...(readsOld ? { needsDelta: Boolean(replacesTable) } : { replacesTable }),
      };
    }
    case "insert":
    case "truncate":
    case "change": {
      if (!("name" in statement.table)) return {};
      const { name } = statement.table;
      const facts = { defines: name, keeps: true };
      if (statement.kind === "change") return { ...facts, ...(await changeFacts(statement, name, run)) };
      return {
        ...facts,
        needsDelta: "replaces" in statement && statement.replaces && (await isPlain(name, run)),
      };
    }
    case "alter": {
      const { name, alteration } = statement;
      const needsDelta = /^(renameColumn|dropColumns)$/.test(alteration.change) && (await isPlain(name, run));
      return { defines: alteration.change === "rename" ? alteration.to : name, keeps: true, needsDelta };
    }
    case "dropTable":
    case "dropView":
      return { defines: statement.name, keeps: true };
    case "createDatabase":
      return { defines: statement.name, isSetup: true };
    case "createFunction":
      return { defines: statement.routine.name, isSetup: true };
    case "declare":
    case "setVariables":
      return { defines: statement.names.join(" "), keeps: statement.kind !== "declare", isSetup: true };
    case "use":
      return { sets: "USE", database: databaseIn(`${statement.name}.`) };
    case "set":
    case "reset":
      return statement.kind === "set" && statement.value === undefined ? {} : { sets: statement.key ?? "*" };
    default:
      return {};
  }
}

async function changeFacts(
  statement: StatementOf<"change">,
  table: string,
  run: Run,
): Promise<StatementFacts> {
  const { source, texts, alias = table.split(".").at(-1)! } = statement;
  const target = await openTarget(statement.table, run);
  if (target.format === "delta") return {};
  const columns = definitionsOf(target).map(({ name, type, initial }) => ({
    name,
    type: typeText(type),
    initial,
  }));
  const placeOf = (column: readonly string[] | number) =>
    typeof column === "number"
      ? column
      : column.length > (sameName(alias, column[0]) ? 2 : 1)
        ? -1
        : columns.findIndex(({ name }) => sameName(name, column.at(-1)!));
  const assignments = statement.clauses.flatMap((clause) => clause.assignments ?? []);
  // A struct's field, or a new column, is more than a plain query can give the table.
  if (statement.addsColumns || assignments.some(([column]) => placeOf(column) < 0))
    return { needsDelta: true };
  const textOf = (expr?: Expr) => expr && texts.get(expr);
  const clauses = statement.clauses.map(({ when, action, condition, assignments: given }) => ({
    when,
    action,
    condition: textOf(condition),
    values: given && columns.map((_, at) => textOf(given.find(([column]) => placeOf(column) === at)?.[1])),
  }));
  const qualifier = source?.plan.kind === "qualify" ? source.plan.qualifier : undefined;
  const written = source && { text: texts.get(source.plan)!, qualifier, on: textOf(source.on)! };
  return { change: { table, alias, columns, source: written, clauses } };
}
