// Rewrites steps that read other rows or tables to need one row only, by storing their results from training.
import { isNested, STRING, typeName } from "../../data/types.ts";
import {
  allOf,
  call,
  cast,
  childrenOf,
  columnAt,
  columnNamed,
  hasPart,
  type Expr,
} from "../../frame/expr/expression.ts";
import { parseExpressionText } from "../../frame/expression-text.ts";
import { ONE_ROW, select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { Tokens } from "../../frame/sql/tokens.ts";
import { HELPER_PREFIX, type Operation } from "../../ml/preparation/preparation.ts";
import { sqlName, sqlText } from "../spark-text.ts";

type Origin = Operation["step"];

/** A lookup table is held in memory as text, wherever the model is opened. */
const MOST_LOOKUP_CELLS = 5_000_000;
/** Functions whose value depends on a row's position, or that turn one row into several. */
const NOT_OF_ONE_ROW =
  /^(randn?|random|randstr|uniform|uuid|shuffle|monotonically_increasing_id|(pos)?explode(_outer)?|inline(_outer)?|stack)$/;

/** The names that a formula reads. Undefined if it reads every column. */
export function columnsRead(sql: string): string[] | undefined {
  const namesIn = (part: Expr): string[] =>
    part.kind === "column" ? [part.path[0]] : childrenOf(part).flatMap(namesIn);
  const parsed = parseExpressionText(sql);
  return hasPart(parsed, ({ kind }) => kind === "star") ? undefined : namesIn(parsed);
}

/** The distinct rows as text, with their types. Undefined if text cannot hold them. */
async function textRows(plan: Plan, run: Run) {
  const { fields } = await run.analyze(plan);
  if (fields.some(({ type }) => isNested(type) || ["binary", "vector"].includes(type.kind))) return undefined;
  const distinct: Plan = { kind: "distinct", input: plan };
  if ((await run.count(distinct)) * fields.length > MOST_LOOKUP_CELLS) return undefined;
  const texts = fields.map((_, at) => cast(columnAt(at), STRING));
  const { sql } = await run.select(select(distinct, texts));
  return {
    types: fields.map(({ type }) => typeName(type)),
    rows: await run.queries.values<(string | null)[]>(sql),
  };
}

/** The places of a formula's windows and subqueries, with the text of each key of a window's partition. */
function windowsAndSubqueries(
  formula: string,
): { from: number; to: number; keys: string[]; isQuery: boolean }[] {
  const tokens = new Tokens(formula);
  const word = (at: number) => (at < 0 ? "" : tokens.keyword(at));
  const offset = (at: number) => tokens.peek(at).offset;
  const partner = (at: number, way: 1 | -1) => {
    for (let depth = 0; ; at += way) {
      depth += Number(word(at) === "(") - Number(word(at) === ")");
      if (depth === 0) return at;
    }
  };
  const callStart = (last: number): number => {
    if (word(last) === "nulls") return callStart(last - 2);
    const name = partner(last, -1) - 1;
    return word(name) === "filter"
      ? callStart(name - 1)
      : word(name) === "group"
        ? callStart(name - 2)
        : name;
  };
  const parts = [];
  for (let at = 0; tokens.peek(at).kind !== "end"; at++) {
    const isQuery = word(at) === "(" && ["select", "with"].includes(word(at + 1));
    if (!isQuery && !(word(at) === "over" && word(at + 1) === "(")) continue;
    const [from, end] = isQuery ? [at, partner(at, 1)] : [callStart(at - 1), partner(at + 1, 1)];
    const keys: string[] = [];
    if (!isQuery && word(at + 2) === "partition") {
      for (let [first, next] = [at + 4, at + 4]; next <= end; next++) {
        if (word(next) === "(") next = partner(next, 1);
        else if (word(next) === "," || next === end) {
          keys.push(formula.slice(offset(first), offset(next)));
          first = next + 1;
        }
      }
    }
    if (isQuery && ["in", "exists"].includes(word(at - 1))) parts.push({ from: -1, to: -1, keys, isQuery });
    else parts.push({ from: offset(from), to: offset(end) + 1, keys, isQuery });
    at = end;
  }
  return parts;
}

/**
 * The formula with a constant for each summary of the whole table, and a lookup for each summary by group. Undefined
 * if it depends on the order of the rows.
 */
export async function frozenFormula(
  formula: string,
  rows: Plan,
  step: Origin,
  run: Run,
): Promise<{ before: Operation[]; sql: string } | undefined> {
  const isOrdered = (part: Expr) =>
    part.kind === "window"
      ? part.window.orderBy.length > 0 || part.window.frame !== undefined
      : part.kind === "call" && NOT_OF_ONE_ROW.test(part.name);
  if (hasPart(parseExpressionText(formula), isOrdered)) return undefined;
  const before: Operation[] = [];
  let sql = formula;
  for (const { from, to, keys, isQuery } of windowsAndSubqueries(formula).toReversed()) {
    if (from < 0) return undefined;
    const items = [...keys, formula.slice(from, to)].map((text) => parseExpressionText(text));
    const found = await textRows(select(isQuery ? ONE_ROW : rows, items), run);
    if (!found) return undefined;
    const type = found.types.at(-1)!;
    const name = `${HELPER_PREFIX}${from}`;
    const [[constant] = [null]] = found.rows;
    if (keys.length > 0) {
      const named = keys.map((_, at) => ({ name: `${name}_${at}`, type: found.types[at] }));
      before.push(...named.map((key, at): Operation => ({ kind: "formula", step, ...key, sql: keys[at] })));
      before.push({
        kind: "lookup",
        step,
        keys: named,
        columns: [{ name, type }],
        rows: found.rows,
        matchesNull: true,
      });
    }
    const value =
      keys.length > 0 ? sqlName(name) : `cast(${constant === null ? "null" : sqlText(constant)} as ${type})`;
    sql = sql.slice(0, from) + value + sql.slice(to);
  }
  return { before, sql };
}

/** A join as a lookup of `columns`. Undefined if some training row has several matches that differ. */
export async function frozenJoin(
  rows: Plan,
  other: Plan,
  keys: readonly string[],
  columns: readonly string[],
  step: Origin,
  run: Run,
): Promise<Operation | undefined> {
  const names = [...keys, ...columns];
  const known = allOf(keys.map((key) => call("isnotnull", columnNamed(key))));
  const table = select({ kind: "filter", input: other, condition: known }, names.map(columnNamed));
  const unambiguous = (found: (string | null)[][]) => {
    const byKey = new Map<string, (string | null)[][]>();
    for (const row of found) {
      const key = JSON.stringify(row.slice(0, keys.length));
      byKey.set(key, byKey.has(key) ? [] : [row]);
    }
    return [...byKey.values()].flat();
  };
  const all = await textRows(table, run);
  if (!all) return undefined;
  const unique = unambiguous(all.rows);
  if (unique.length < all.rows.length) {
    const met = (await textRows({ kind: "join", left: table, right: rows, type: "semi", on: keys }, run))!
      .rows;
    if (unambiguous(met).length < met.length) return undefined;
  }
  const typed = names.map((name, at) => ({ name, type: all.types[at] }));
  return {
    kind: "lookup",
    step,
    keys: typed.slice(0, keys.length),
    columns: typed.slice(keys.length),
    rows: unique,
  };
}
