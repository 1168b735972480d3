// One table's part in planning a report: its columns, what was learned of them, and what must be loaded.
import { DAY } from "../../charts/builder/periods.ts";
import type { Dimension, Measure as ChartMeasure } from "../../charts/builder/request.ts";
import { keySql, measuredSql, placeSql } from "../../charts/builder/request-sql.ts";
import { didYouMean, KindlingError } from "../../core/errors.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { type SqlType, typeName } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { columnsQuery, kindOf } from "../../profile/values.ts";
import type { Measure } from "../cube/measures.ts";
import type { Grouping } from "../format.ts";
import type { Coverage, Spans } from "../periods.ts";
import type { Need } from "./load-rows.ts";
import { timeCoverage } from "./time-coverage.ts";

const MOST_REMEMBERED = 500;

/** What is known of a table until its files or steps change. */
export interface KnownTable {
  name: string;
  plan: Plan;
  fields: readonly Field[];
  count: number;
  findings: Map<string, unknown>;
}

export class TablePlanner {
  readonly needs = new Map<string, Need>();

  constructor(
    readonly table: KnownTable,
    readonly run: Run,
  ) {}

  /** Asks the engine once for each question, so that a filter or a new title asks nothing. */
  async once<T>(question: unknown[], find: () => Promise<T>): Promise<T> {
    const [{ findings }, key] = [this.table, JSON.stringify(question)];
    if (!findings.has(key)) {
      const found = await find().catch((error: unknown) => {
        if (error instanceof KindlingError) return error;
        throw error;
      });
      if (findings.size >= MOST_REMEMBERED) findings.clear();
      findings.set(key, found);
    }
    const found = findings.get(key);
    if (found instanceof KindlingError) throw found;
    return found as T;
  }

  column(name: string): { place: number; type: SqlType } {
    const names = this.table.fields.map((field) => field.name);
    const place = names.indexOf(name);
    if (place < 0)
      throw new KindlingError(`The table has no column "${name}" now.${didYouMean(name, names)}`);
    return { place, type: this.table.fields[place].type };
  }

  /** The answer to a query of one column, which it knows as `a0`. */
  private askColumn<Row extends unknown[]>(name: string, query: (from: string) => string): Promise<Row> {
    return this.once(["column", name, query("")], async () => {
      const from = await columnsQuery(this.table.plan, [this.column(name).place], this.run);
      return (await this.run.queries.values<Row>(query(`FROM (${from})`)))[0];
    });
  }

  coverage(name: string): Promise<Coverage | undefined> {
    const { type } = this.column(name);
    if (kindOf(type) !== "time")
      throw new KindlingError(
        `"${name}" is ${typeName(type)}, so it has no periods. Make it a date on the Data screen.`,
      );
    return this.once(["coverage", name], () => timeCoverage(this.table.plan, name, this.run));
  }

  /** A column's own values. Times are numbers, and whole numbers that a double would round are text. */
  async ownValues(column: string): Promise<Dimension> {
    const { type } = this.column(column);
    const kind = kindOf(type);
    if (kind === "time") return { column, by: "number", scale: "ordered", holds: "times" };
    if (kind !== "number") return { column, by: "text", scale: "names" };
    if (type.kind === "bigint" || type.kind === "decimal") {
      const [largest] = await this.askColumn<[number | null]>(
        column,
        (from) => `SELECT max(abs(a0::DOUBLE)) ${from}`,
      );
      if ((largest ?? 0) > Number.MAX_SAFE_INTEGER)
        return { column, by: "text", scale: "names", holds: "whole numbers" };
    }
    return { column, by: "number", scale: "ordered", holds: type.kind === "float" ? "floats" : undefined };
  }

  async dimension({ column, timeUnit }: Grouping): Promise<Dimension> {
    if (!timeUnit && kindOf(this.column(column).type) !== "time") return this.ownValues(column);
    const [from, to] = (await this.coverage(column))?.span ?? [0, 0];
    const days = (to - from) / DAY;
    const unit = timeUnit ?? (days <= 45 ? "day" : days <= 3 * 366 ? "month" : "year");
    return { column, by: "time", scale: "ordered", holds: "times", unit, covered: [{ low: from, high: to }] };
  }

  async countKeys(dimension: Dimension): Promise<number> {
    const key = keySql(dimension, "a0", this.column(dimension.column).type);
    return (
      await this.askColumn<[number]>(dimension.column, (from) => `SELECT count(DISTINCT ${key}) ${from}`)
    )[0];
  }

  /** Dimensions with the same id give each row the same key. */
  fieldId({ column, by, unit, edges, only, near, dateText }: Dimension): string {
    return JSON.stringify({ table: this.table.name, column, by, unit, edges, only, near, dateText });
  }

  field(dimension: Dimension): string {
    return this.need(this.fieldId(dimension), dimension.column, "field", (sql, type) =>
      keySql(dimension, sql, type),
    );
  }

  /** The keys of a dimension by number, as values. */
  places(dimension: Dimension): Measure {
    const id = `places ${this.fieldId(dimension)}`;
    return {
      operation: "max",
      of: this.need(id, dimension.column, "values", (sql, type) => keySql(dimension, sql, type)),
    };
  }

  /** A field that is 0 in the earlier span and 1 in the current one. */
  spans(column: string, { earlier, current }: Spans): string {
    return this.need(JSON.stringify({ column, earlier, current }), column, "field", (sql, type) => {
      const time = placeSql({}, sql, type);
      const cases = [earlier, current].map(
        (span, key) =>
          span &&
          `WHEN ${time} >= ${doubleLiteral(span[0])} AND ${time} < ${doubleLiteral(span[1])} THEN ${key}`,
      );
      return `CASE ${cases.filter(Boolean).join(" ")} END`;
    });
  }

  /** Undefined for a count of rows, which every answer has. */
  measure(measure: ChartMeasure): Measure | undefined {
    const { aggregate, column, share } = measure;
    if (aggregate === "count" || column === undefined) return undefined;
    const as = aggregate === "distinct" ? "stand-ins" : "values";
    const id = JSON.stringify({ column, as, share });
    return {
      operation: aggregate === "share" ? "mean" : aggregate,
      of: this.need(id, column, as, (sql, type) => measuredSql(measure, sql, type)),
    };
  }

  private need(
    id: string,
    column: string,
    as: Need["as"],
    sqlOf: (sql: string, type: SqlType) => string,
  ): string {
    const { place, type } = this.column(column);
    // A measure that does not suit its column fails here, for its own tile alone.
    sqlOf("a0", type);
    this.needs.set(id, { id, place, as, sql: (sql) => sqlOf(sql, type) });
    return id;
  }
}
