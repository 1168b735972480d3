// UPDATE, DELETE and MERGE. The changed rows are found first, and then the table is written again in one atomic step.
import { analysis, KindlingError } from "../../core/errors.ts";
import { BIGINT, type NamedType } from "../../data/types.ts";
import {
  alias,
  call,
  cast,
  columnAt,
  columnNamed,
  literal,
  sortOrder,
  type Expr,
} from "../expr/expression.ts";
import { sameName, unknownColumn } from "../expr/scope.ts";
import { upToDate } from "../follow.ts";
import { localSource } from "../io/local-rows.ts";
import { inSession } from "../plan/dialects.ts";
import { scan, select, type Plan } from "../plan/plan.ts";
import { collectRows, firstRows } from "../results/collect.ts";
import type { Run } from "../run.ts";
import type { Change, Clause, ColumnDefinition } from "../sql/statement.ts";
import { scratchRows } from "../stored-rows.ts";
import { stored } from "./insert.ts";
import {
  definitionsOf,
  initialValue,
  isDefault,
  openTarget,
  requireOwnRows,
  writeRows,
  type Target,
} from "./table-target.ts";

const WHENS = { matched: "MATCHED", notMatched: "NOT MATCHED", notMatchedBySource: "NOT MATCHED BY SOURCE" };
const ALL: Expr = { kind: "star" };

/** What the clauses work on. `rows` are the table's, with each one's number in a last column. */
interface Sides {
  verb: string;
  qualifier?: string;
  columns: readonly ColumnDefinition[];
  rows: Plan;
  sourceColumns: readonly NamedType[];
  addsColumns?: boolean;
}

/** Returns the counts of rows, as Delta Lake does. */
export async function changeRows(written: Change, run: Run): Promise<Plan> {
  requireReachable(written.clauses);
  const target = await openTarget(written.table, run);
  // Where the source or a subquery reads the table, it must read the files that are replaced.
  const change = upToDate(written);
  const { source } = change;
  const sides = await sidesOf(change, target, run);
  requireOwnRows(target, sides.verb);
  // The source is read several times, and must give the same rows each time.
  const isLent = source && !run.session.caches.has(source.plan);
  if (isLent) run.session.cache(source.plan);
  const changes = await findChanges(change, sides, run).finally(
    () => isLent && run.session.uncache(source.plan),
  );

  const isAction = (action: string) => call("=", columnAt(sides.columns.length + 1), literal(action));
  const totals = ["update", "delete", "insert"].map((action) =>
    alias(call("count_if", isAction(action)), action),
  );
  const [counts] = (await collectRows(select(changes, totals), run)) as Record<Clause["action"], number>[];
  const affected = counts.update + counts.delete + counts.insert;
  const columns = sides.columns.length > target.fields.length ? sides.columns : undefined;
  if (affected > 0 || columns) {
    const isAppended = affected === counts.insert && !columns;
    const added: Plan = { kind: "filter", input: changes, condition: call("not", isAction("delete")) };
    const rows = isAppended ? added : inPlace(sides, changes, added);
    const named = sides.columns.map(({ name, metadata }, at) => ({ ...alias(columnAt(at), name), metadata }));
    const writing = { mode: isAppended ? "append" : "overwrite", operation: sides.verb, columns } as const;
    await writeRows(target, select(rows, named), writing, run);
  }
  const shown = {
    affected,
    ...(source && { updated: counts.update, deleted: counts.delete, inserted: counts.insert }),
  };
  const schema = Object.keys(shown).map((name) => `num_${name}_rows BIGINT`);
  return scan(localSource([Object.values(shown)], schema.join(", ")));
}

function requireReachable(clauses: readonly Clause[]): void {
  if (clauses.length === 0)
    throw new KindlingError("MERGE needs at least one WHEN.", {
      kind: "parse",
      condition: "NO_MERGE_ACTION_SPECIFIED",
    });
  const final = clauses.find(
    ({ when, condition }, at) => !condition && clauses.slice(at + 1).some((later) => later.when === when),
  );
  if (!final) return;
  throw new KindlingError(`Of several WHEN ${WHENS[final.when]}, only the last may have no condition.`, {
    kind: "parse",
    condition: `NON_LAST_${WHENS[final.when].replaceAll(" ", "_")}_CLAUSE_OMIT_CONDITION`,
  });
}

async function sidesOf(change: Change, target: Target, run: Run): Promise<Sides> {
  const { table, source, clauses, addsColumns } = change;
  const sourceColumns = source ? (await run.analyze(inSession(source.plan))).fields : [];
  const isAssigned = (name: string) =>
    clauses.some(
      ({ action, assignments }) =>
        action !== "delete" &&
        (assignments?.some(([column]) => typeof column !== "number" && sameName(column.at(-1), name)) ??
          true),
    );
  const added = sourceColumns
    .filter(
      ({ name }) => addsColumns && isAssigned(name) && !target.fields.some((own) => sameName(own.name, name)),
    )
    .map(({ name, type }) => ({ name, type }));
  const qualifier = change.alias ?? ("name" in table ? table.name.split(".").at(-1) : undefined);
  const input = select(target.plan, [
    ALL,
    ...added.map((column) => alias(initialValue(column), column.name)),
  ]);
  return {
    verb: source ? "MERGE" : clauses[0].action.toUpperCase(),
    qualifier,
    columns: [...definitionsOf(target), ...added],
    rows: select({ kind: "qualify", input, qualifier }, [
      ALL,
      alias(call("monotonically_increasing_id"), "(row)"),
    ]),
    sourceColumns,
    addsColumns,
  };
}

/** A row for each that changes: its new values, then its number in the table or null, then the action. */
async function findChanges({ source, clauses }: Change, sides: Sides, run: Run): Promise<Plan> {
  const { rows, columns } = sides;
  const number = columnAt(columns.length);
  const joined = (left: Plan, right: Plan, type: "inner" | "anti"): Plan => ({
    kind: "join",
    left,
    right,
    type,
    on: source!.on,
  });
  const matched = clauses.filter(({ when }) => when === "matched");
  // As in Spark, it does not matter how often a row is matched if all that are get deleted.
  const deletesAll = matched.length === 1 && matched[0].action === "delete" && !matched[0].condition;
  const inputs = Object.keys(WHENS).flatMap((when) => {
    const own = clauses.filter((clause) => clause.when === when);
    if (own.length === 0) return [];
    if (!source) return changesBy(own, rows, sides);
    if (when === "notMatched") return changesBy(own, joined(source.plan, rows, "anti"), sides);
    const input = joined(rows, source.plan, when === "matched" ? "inner" : "anti");
    const isRepeated = when === "matched" && deletesAll;
    return changesBy(own, isRepeated ? { kind: "distinct", input, keys: [number] } : input, sides);
  });
  const changes = inSession({ kind: "union", inputs });
  await run.analyze(changes);
  if (matched.length > 0 && !deletesAll) {
    const [input, having] = [
      inSession(joined(rows, source!.plan, "inner")),
      call(">", call("count", literal(1)), literal(1)),
    ];
    if (
      (await run.count(firstRows({ kind: "aggregate", input, keys: [number], items: [number], having }, 1))) >
      0
    )
      throw new KindlingError(
        "MERGE matched a row of the table with several rows of the source, so it changed nothing. Leave one source row for each, with dropDuplicates or row_number(), or narrow the condition after ON.",
        { kind: "execution", condition: "MERGE_CARDINALITY_VIOLATION" },
      );
  }
  return scratchRows(changes, run);
}

/** A row takes the first clause whose condition holds. The values are computed only in the rows that take them. */
function changesBy(clauses: readonly Clause[], input: Plan, sides: Sides): Plan[] {
  const branches = clauses.map(({ condition = literal(true) }, at) => ({ condition, value: literal(at) }));
  const decided: Plan = {
    kind: "withColumns",
    input,
    columns: [{ name: "(clause)", value: { kind: "case", branches } }],
  };
  return clauses.map((clause, at) => {
    const condition = call("=", columnNamed("(clause)"), literal(at));
    const number = clause.action === "insert" ? cast(literal(null), BIGINT) : columnAt(sides.columns.length);
    return select({ kind: "filter", input: decided, condition }, [
      ...valuesOf(clause, sides),
      number,
      literal(clause.action),
    ]);
  });
}

function valuesOf({ action, assignments, when }: Clause, sides: Sides): Expr[] {
  const { columns, verb } = sides;
  const values = new Map<number, Expr>();
  const current = (at: number) =>
    values.get(at) ?? (action === "insert" ? initialValue(columns[at]) : columnAt(at));
  const given = action === "delete" ? [] : (assignments ?? fromSource(when, sides));
  if (given.some(([column]) => typeof column === "number") && assignments && given.length !== columns.length)
    throw new KindlingError(
      `INSERT needs a value for each of the table's ${columns.length} columns, or a list of columns.`,
      analysis("INSERT_COLUMN_ARITY_MISMATCH"),
    );
  const paths: string[] = [];
  for (const [column, value] of given) {
    const [at, members] = typeof column === "number" ? [column, []] : placeOf(column, sides);
    const path = `${[at, ...members].join(".").toLowerCase()}.`;
    if (paths.some((other) => other.startsWith(path) || path.startsWith(other)))
      throw new KindlingError(
        `${verb} gives "${columns[at].name}" more than one value.`,
        analysis("DUPLICATE_ASSIGNMENTS"),
      );
    paths.push(path);
    const isInitial =
      isDefault(value) && ![...columns, ...sides.sourceColumns].some(({ name }) => sameName(name, "default"));
    values.set(
      at,
      isInitial ? initialValue(columns[at]) : assigned(() => current(at), columns[at], members, value, verb),
    );
  }
  return columns.map((_, at) => current(at));
}

/** `SET *` and `INSERT *`. */
function fromSource(when: Clause["when"], { columns, sourceColumns, addsColumns }: Sides): [number, Expr][] {
  if (when === "notMatchedBySource")
    throw new KindlingError(
      "A row that no source row matches has no source to take its values from. Name them.",
      analysis("UNRESOLVED_COLUMN.WITH_SUGGESTION"),
    );
  const first = when === "matched" ? columns.length + 1 : 0;
  return columns.flatMap(({ name }, at): [number, Expr][] => {
    const place = sourceColumns.findIndex((column) => sameName(column.name, name));
    if (place >= 0) return [[at, columnAt(first + place)]];
    if (addsColumns) return [];
    throw new KindlingError(
      `To take every column from the source, the source needs a column "${name}". Add it, or name the columns to set.`,
      analysis("UNRESOLVED_COLUMN.WITH_SUGGESTION"),
    );
  });
}

/** The column that an assignment names, and the fields in it. */
function placeOf(path: readonly string[], { columns, qualifier }: Sides): [number, string[]] {
  const find = (name: string) => columns.findIndex((column) => sameName(column.name, name));
  const isQualified = path.length > 1 && sameName(qualifier, path[0]) && find(path[1]) >= 0;
  const [name, ...members] = path.slice(isQualified ? 1 : 0);
  if (find(name) >= 0) return [find(name), members];
  throw unknownColumn(
    path.join("."),
    columns.map((column) => ({ ...column, id: "", qualifier })),
  );
}

/** The column, with `value` as the field that `members` lead to, or as all of it. */
function assigned(
  old: () => Expr,
  column: NamedType,
  [member, ...deeper]: readonly string[],
  value: Expr,
  verb: string,
): Expr {
  if (member === undefined) return stored([value], { name: column.name, type: column.type }, verb, true);
  const fields = column.type.kind === "struct" ? column.type.fields : [];
  if (!fields.some(({ name }) => sameName(name, member)))
    throw new KindlingError(`"${column.name}" has no field "${member}".`, analysis("FIELD_NOT_FOUND"));
  const members = fields.map((field) => {
    const own = call("getfield", old(), literal(field.name));
    return alias(
      sameName(field.name, member) ? assigned(() => own, field, deeper, value, verb) : own,
      field.name,
    );
  });
  return call("struct", ...members);
}

/** The table's rows in their order, less the changed ones and with their new values. New rows come last. */
function inPlace({ rows, columns: { length } }: Sides, changes: Plan, added: Plan): Plan {
  const numbers = select(changes, [columnAt(length)]);
  const on = call("=", columnAt(length), columnAt(length + 1));
  const kept: Plan = { kind: "join", left: rows, right: numbers, type: "anti", on };
  const numbered = select(
    added,
    Array.from({ length: length + 1 }, (_, at) => columnAt(at)),
  );
  const all: Plan = { kind: "union", inputs: [kept, numbered] };
  return { kind: "sort", input: all, orders: [sortOrder(columnAt(length), false, false)] };
}
