import { KindlingError } from "../core/errors.ts";
import { sameName } from "../frame/expr/scope.ts";
import { kindOfName } from "../profile/kinds.ts";
import { conditionSql } from "./conditions.ts";
import { columnIn, methodName, sqlName, sqlText, sqlValue, type Columns } from "./spark-text.ts";
import { numberSql, plainNumberSql } from "./spelt-numbers.ts";
import { plainTimeSql, timeSql } from "./spelt-times.ts";
import { SUMMARIES, type Step, type StepOf, type Summary } from "./steps.ts";

/** A call of a public method. The same list is run and printed, so a notebook cannot differ from its recipe. */
export type Call = [method: string, ...args: Argument[]];
export type Argument =
  | string
  | { json: unknown }
  | { expr: string; hashed?: true }
  | { descending: string }
  /** The step's other table, after these calls. */
  | { other: Call[] };

/** What a step does to a table of these columns. `others` are those of the table that it joins or appends. */
export function callsOf(step: Step, columns: Columns, others: Columns = []): Call[] {
  const known = (name: string) => columnIn(columns, name).name;
  const listed = (names: string[]) => names.map((name) => methodName(known(name)));
  // Spark gives groups in any order.
  const inOrder = (keys: string[]): Call[] => (keys.length > 0 ? [["orderBy", ...listed(keys)]] : []);
  switch (step.kind) {
    case "filter": {
      const sql = conditionSql(step.condition, columns);
      return [["filter", step.hashed ? { expr: sql, hashed: true } : sql]];
    }
    case "sort": {
      const [name] = listed([step.column]);
      return [["orderBy", step.descending ? { descending: name } : name]];
    }
    case "rename":
      need(step.to.trim() !== "", "Type the new name.");
      need(
        !columns.some(({ name }) => name !== step.column && sameName(name, step.to)),
        `There is a column "${step.to}" already. Choose another name.`,
      );
      return [["withColumnRenamed", known(step.column), step.to]];
    case "retype":
      return retyping(step, columns).map((sql) => [
        "withColumn",
        step.column,
        { expr: sql(sqlName(step.column)) },
      ]);
    case "fill":
      return [["withColumn", known(step.column), { expr: fillSql(step, columnIn(columns, step.column)) }]];
    case "derive":
      need(step.name.trim() !== "" && step.formula.trim() !== "", "Type the column's name and its formula.");
      return [["withColumn", step.name, { expr: step.formula, hashed: step.hashed }]];
    case "drop":
      need(step.columns.length > 0, "Choose the columns to drop.");
      need(step.columns.length < columns.length, "That would drop every column. Keep at least one.");
      return [["drop", ...step.columns.map(known)]];
    case "distinct":
      return [["dropDuplicates", ...listed(step.columns)]];
    case "join":
      return [
        [
          "join",
          { other: renamesForJoin(step, columns, others) },
          { json: step.keys.map(({ here }) => here) },
          step.how,
        ],
      ];
    case "append":
      return [["unionByName", { other: [] }, { json: { allowMissingColumns: true } }]];
    case "group": {
      need(step.summaries.length > 0, "Add something to compute for each group.");
      const taken = [...step.by];
      const items = step.summaries.map((summary) => {
        const name = freeName(summaryName(summary), taken);
        return { expr: `${summarySql(summary, columns)} as ${sqlName(name)}` };
      });
      return [["groupBy", ...listed(step.by)], ["agg", ...items], ...inOrder(step.by)];
    }
    case "pivot":
      need(!step.by.includes(step.column), `"${step.column}" cannot make both the rows and the columns.`);
      return [
        ["groupBy", ...listed(step.by)],
        ["pivot", ...listed([step.column])],
        ["agg", { expr: summarySql(step.summary, columns) }],
        ...inOrder(step.by),
      ];
  }
}

function need(holds: boolean, message: string): void {
  if (!holds) throw new KindlingError(message);
}

/** The first of `name`, `name_2`, `name_3` and so on that is not in `taken`. It is added to `taken`. */
export function freeName(name: string, taken: string[]): string {
  let free = name;
  for (let copy = 2; taken.some((other) => sameName(other, free)); copy++) free = `${name}_${copy}`;
  taken.push(free);
  return free;
}

export function summaryName({ of, column }: Summary): string {
  return of === "count" ? "count" : `${of}_${column}`;
}

/** Whether the step parses formatted text, such as "1.234,5" or "31 Jan 25", instead of using a plain cast. */
export function readsText({ to, pattern, literal }: StepOf<"retype">, type: string): boolean {
  const kind = kindOfName(to);
  return type === "string" && !literal && (kind === "number" || (kind === "time" && pattern === ""));
}

/** Expressions that change the column's type, each from the result of the one before. */
export function retyping(step: StepOf<"retype">, columns: Columns): ((value: string) => string)[] {
  const { to, pattern, decimal = ".", patterns = [] } = step;
  const { type } = columnIn(columns, step.column);
  if (readsText(step, type)) {
    if (to === "double" || to === "bigint") return [plainNumberSql, (text) => numberSql(text, decimal, to)];
    if (to === "date" || to === "timestamp")
      return [plainTimeSql, (text) => timeSql(text, patterns, to, step.firstYear)];
  }
  // A pattern is for text. The reader may have made dates of it already.
  if (pattern === "" || kindOfName(to) !== "time" || (kindOfName(type) === "time" && !step.literal))
    return [(value) => `cast(${value} as ${to})`];
  return [
    (value) => `to_${to}(${type === "string" ? value : `cast(${value} as string)`}, ${sqlText(pattern)})`,
  ];
}

function fillSql(step: StepOf<"fill">, column: Columns[number]): string {
  const name = sqlName(column.name);
  const known = ["float", "double"].includes(column.type) ? `nanvl(${name}, null)` : name;
  const kind = kindOfName(column.type);
  need(
    kind !== "other" || column.type === "void",
    `"${column.name}" is ${column.type}, which cannot be filled here. Use a formula.`,
  );
  if (step.with === "value") return `coalesce(${known}, ${sqlValue(step.value, column)})`;
  need(
    kind === "number",
    `"${column.name}" is ${column.type}, so it has no ${step.with}. Fill it with a value.`,
  );
  return `coalesce(${known}, ${step.with === "mean" ? `avg(${known})` : `percentile(${known}, 0.5)`} over ())`;
}

function summarySql({ of, column }: Summary, columns: Columns): string {
  if (of === "count") return "count(*)";
  const [{ type }, name] = [columnIn(columns, column), sqlName(column)];
  if (of === "distinct") return `count(distinct ${name})`;
  // Spark would add up whatever parts of the text look like numbers, and skip the rest in silence.
  need(
    of === "min" || of === "max" || kindOfName(type) === "number",
    `"${column}" is ${type}, so it has no ${SUMMARIES[of].toLowerCase()}. Change its type first, or choose another column.`,
  );
  return `${of === "mean" ? "avg" : of}(${name})`;
}

/** Gives the other table's keys this table's names, and its other columns names that this table lacks. */
export function renamesForJoin({ keys }: StepOf<"join">, columns: Columns, others: Columns): Call[] {
  need(keys.length > 0, "Choose the columns that must match.");
  for (const side of ["here", "there"] as const) {
    const names = keys.map((key) => columnIn(side === "here" ? columns : others, key[side]).name);
    need(new Set(names).size === names.length, "Each column can be matched only once.");
  }
  const taken = [...columns, ...others].map(({ name }) => name);
  const renamed = others.map(({ name }) => {
    const isTaken = columns.some((column) => sameName(column.name, name));
    return keys.find(({ there }) => there === name)?.here ?? (isTaken ? freeName(name, taken) : name);
  });
  const changes = others.flatMap(({ name }, at) => (name === renamed[at] ? [] : [[name, renamed[at]]]));
  // Renaming one at a time could briefly give two columns the same name.
  const collides = changes.some(([from, to]) =>
    others.some(({ name }) => name !== from && sameName(name, to)),
  );
  return collides ? [["toDF", ...renamed]] : changes.map(([from, to]) => ["withColumnRenamed", from, to]);
}
