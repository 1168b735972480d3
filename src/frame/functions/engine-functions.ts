import { KindlingError, messageOf } from "../../core/errors.ts";
import { sqlTypeOf } from "../../data/arrow-types.ts";
import type { Queries } from "../../data/queries.ts";
import { engineType, quoteName, quoteText } from "../../data/sql-text.ts";
import { typeName, type SqlType } from "../../data/types.ts";
import { NeedsEngine } from "../needs-engine.ts";
import { writeAggregate, type FunctionDefinition } from "./definition.ts";

const kinds = new Map<string, string | null>();
const resultTypes = new Map<string, SqlType | Error>();

/** A function that Spark lacks, passed through to DuckDB, which is asked for its kind and its result's type. */
export function engineFunction(name: string): FunctionDefinition | undefined {
  const kind = kinds.get(name);
  if (kind === undefined) throw new NeedsEngine((queries) => learnKind(name, queries));
  if (kind === null) return undefined;
  return {
    arity: [0, Infinity],
    isAggregate: kind === "aggregate",
    build(args, site) {
      const call = (values: string[]) => `${quoteName(name)}(${values.join(", ")})`;
      const trial = call(
        args.map(({ sql, type, constant }) => (constant ? sql : `blank::${engineType(type)}`)),
      );
      const type = resultTypes.get(trial);
      if (!type) throw new NeedsEngine((queries) => learnType(trial, queries));
      if (type instanceof Error) {
        const types = args.map((arg) => typeName(arg.type)).join(", ");
        throw new KindlingError(`DuckDB's function ${name}() cannot be used on (${types}): ${type.message}`);
      }
      const values = args.map(({ sql }) => sql);
      const sql = kind === "aggregate" ? writeAggregate(site, quoteName(name), values) : call(values);
      return { sql: `CAST(${sql} AS ${engineType(type)})`, type };
    },
  };
}

/** Whether a query has used DuckDB's function of this name, which Spark lacks. */
export function isEngineFunction(name: string): boolean {
  return typeof kinds.get(name) === "string";
}

async function learnKind(name: string, queries: Queries): Promise<void> {
  const [[kind]] = await queries.values<[string | null]>(
    `SELECT min(function_type) FROM duckdb_functions() ` +
      `WHERE function_name = ${quoteText(name)} AND function_type IN ('aggregate', 'scalar', 'macro')`,
  );
  kinds.set(name, kind);
}

async function learnType(trial: string, queries: Queries): Promise<void> {
  try {
    // DuckDB would constant-fold a NULL argument and lose the result's type, so the null comes from a column.
    const { schema } = await queries.table(`SELECT ${trial} AS result FROM (SELECT NULL AS blank) LIMIT 0`);
    resultTypes.set(trial, sqlTypeOf(schema.fields[0]));
  } catch (error) {
    if ((error as Error).name !== "EngineError") throw error;
    resultTypes.set(trial, new Error(messageOf(error).split("\n")[0]));
  }
}
