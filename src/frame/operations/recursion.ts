// WITH RECURSIVE. Each level is a query of its own over the rows of the last, so Stop and Spark's limits can end it.
import { analysis, countOf, KindlingError, messageOf } from "../../core/errors.ts";
import { dialect, underDialect } from "../../data/dialect.ts";
import { allNullable } from "../../data/nullability.ts";
import { sameType, typeName, widerType, type NamedType } from "../../data/types.ts";
import { cast, columnAt } from "../expr/expression.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { newFieldId } from "../expr/scope.ts";
import { holds, withReplaced } from "../follow.ts";
import { analyze } from "../plan/analyze.ts";
import { inputsOf, select, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import type { Run } from "../run.ts";
import { settingOf } from "../settings.ts";
import { sqlState } from "../sql-state.ts";
import { columnsOf, scanOfTable, storableSql } from "../stored-rows.ts";
import { inSameBody } from "./routine-calls.ts";

const [LEVEL_LIMIT, ROW_LIMIT] = ["spark.sql.cteRecursionLevelLimit", "spark.sql.cteRecursionRowLimit"];
const BYTES_PER_VALUE = 12;

interface Recursion {
  name: string;
  /** Stands in `step` for the rows of the last level. */
  self: Plan;
  step: Plan;
  mostLevels?: number;
}

/** The query of a WITH RECURSIVE, which need not refer to itself. */
export function recursivePlan(
  query: Plan,
  names: readonly string[] | undefined,
  recursion: Omit<Recursion, "step">,
): Plan {
  const { name, self } = recursion;
  const named = (input: Plan): Plan => (names ? { kind: "toDF", input, names } : input);
  if (!holds(query, self)) return named(query);
  if (query.kind !== "union" || holds(query.inputs[0], self))
    throw new KindlingError(
      `"${name}" refers to itself, so it must be a first query that does not, then UNION ALL, and then the query that does.`,
      analysis(query.kind === "distinct" ? "UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE" : "INVALID_RECURSIVE_CTE"),
    );
  const [anchor, step] = query.inputs;
  requireLinear(step, recursion);
  return recursive(named(anchor), { ...recursion, step });
}

/** Each level sees only the last one's rows, so nothing may depend on all of them. */
function requireLinear(plan: Plan, recursion: Pick<Recursion, "name" | "self">): void {
  const whole =
    plan.kind === "join"
      ? { left: [1], semi: [1], anti: [1], right: [0], full: [0, 1], inner: [], cross: [] }[plan.type]
      : plan.kind === "aggregate" || (plan.kind === "select" && plan.items.some(hasAggregate))
        ? [0]
        : [];
  for (const [at, input] of inputsOf(plan).entries()) {
    if (!holds(input, recursion.self)) continue;
    if ((whole as number[]).includes(at))
      throw new KindlingError(
        `"${recursion.name}" cannot refer to itself in a grouping, nor on that side of an outer join. Do that in the query that follows the WITH.`,
        analysis("INVALID_RECURSIVE_REFERENCE.PLACE"),
      );
    requireLinear(input, recursion);
  }
}

const recursive = definePlan("recursive", (anchor, fields, recursion: Recursion) => {
  const [previous, written] = [columnsOf(fields).map(allNullable), dialect()];
  const inBody = inSameBody();
  // The first time, it is resolved in place, where it may also reach the query around it.
  let resolve = analyze;
  const levelOver = (rows: string) => {
    const level = withReplaced(recursion.step, [[recursion.self, scanOfTable(previous, () => rows)]]);
    requireFit(underDialect(written, () => resolve(level)).fields, previous, recursion.name);
    return select(
      level,
      previous.map(({ type }, at) => (type.kind === "vector" ? columnAt(at) : cast(columnAt(at), type))),
    );
  };
  const whole = analyze({ kind: "union", inputs: [anchor, levelOver("")] });
  resolve = (level) => inBody(() => analyze(level));
  const columns = columnsOf(whole.fields);
  const key = `recursion/${newFieldId()}`;
  return scanOfTable(columns, async (run, { firstRows }) => {
    const load = async () => {
      let rows = 0;
      const table = await run.queries.createTable(async (name) => {
        rows = await fill(name, { anchor, levelOver, firstRows, ...recursion }, run).catch(
          (error: unknown) => {
            if (!whole.extent.isCorrelated || !/Referenced column|There is no column/.test(messageOf(error)))
              throw error;
            throw new KindlingError(
              `"${recursion.name}" is recursive, so it cannot read a column of the query around it. Start it from that query's rows instead.`,
              analysis("UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY"),
            );
          },
        );
      });
      return { table, bytes: rows * columns.length * BYTES_PER_VALUE, owner: new WeakRef(columns) };
    };
    return run.tables.find(key) ?? run.tables.findOrLoad(firstRows ? `${key}/${firstRows}` : key, load);
  });
});

function requireFit(given: readonly NamedType[], columns: readonly NamedType[], name: string): void {
  if (given.length !== columns.length)
    throw new KindlingError(
      `"${name}" has ${countOf(columns.length, "column")}, but the query after its UNION ALL gives ${given.length} columns.`,
      analysis("NUM_COLUMNS_MISMATCH"),
    );
  for (const [at, { name: column, type }] of columns.entries()) {
    const wider = widerType(type, given[at].type);
    if (type.kind === "string" || (wider && sameType(wider, type))) continue;
    throw new KindlingError(
      `Column "${column}" of "${name}" starts as ${typeName(type)}, which cannot hold the ${typeName(given[at].type)} of its later rows. Cast it to one type on both sides of UNION ALL.`,
      analysis("CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE"),
    );
  }
}

interface Filling extends Recursion {
  anchor: Plan;
  levelOver(rows: string): Plan;
  /** With a LIMIT, it ends once it has so many rows, and may have more than Spark's limit. */
  firstRows?: number;
}

/** Makes the table, and returns its number of rows. */
async function fill(table: string, filling: Filling, run: Run): Promise<number> {
  const { name, anchor, levelOver, firstRows } = filling;
  const unlimited = (limit: number) => (limit < 0 ? Number.MAX_SAFE_INTEGER - 1 : limit);
  const setting = (key: string) => Number(settingOf(sqlState(run.session), key));
  const mostLevels = unlimited(filling.mostLevels ?? setting(LEVEL_LIMIT));
  const mostRows = unlimited(setting(ROW_LIMIT));
  const wanted = firstRows || mostRows + 1;
  for (let [level, first, end] = [0, 0, 0]; ; level++) {
    const rows = level === 0 ? anchor : levelOver(`${table} WHERE rowid >= ${first}`);
    const start = level === 0 ? `CREATE TABLE ${table} AS` : `INSERT INTO ${table}`;
    await run.step(undefined, async (step) =>
      step.queries.execute(`${start} FROM (${await storableSql(rows, step)}) LIMIT ${wanted - end}`),
    );
    [first, end] = [end, await run.queries.rowCount(`FROM ${table}`)];
    if (end === first || end === firstRows) return end;
    if (end === wanted)
      throw new KindlingError(
        `"${name}" has made more than ${countOf(mostRows, "row")}. Check the condition that should end it, or raise ${ROW_LIMIT} with SET.`,
        { kind: "execution", condition: "RECURSION_ROW_LIMIT_EXCEEDED" },
      );
    if (level >= mostLevels)
      throw new KindlingError(
        `"${name}" still makes rows after ${countOf(mostLevels, "level")}. Check the condition that should end it, or allow more, as in "${name} MAX RECURSION LEVEL ${mostLevels * 10} AS (…)".`,
        { kind: "execution", condition: "RECURSION_LEVEL_LIMIT_EXCEEDED" },
      );
    run.report({ detail: `Level ${level + 1}, ${countOf(end, "row")}` });
  }
}
