// `df.writeTo` and `df.mergeInto`.
import { requireText, requireThat } from "../core/options.ts";
import { action, noted } from "./boundary.ts";
import { Column, columnExpr } from "./column.ts";
import type { Expr } from "./expr/expression.ts";
import { isRecord } from "./io/infer-type.ts";
import { changeRows } from "./operations/change-rows.ts";
import { writeToTable, type TableWrite } from "./operations/write-to.ts";
import type { Plan } from "./plan/plan.ts";
import { parseTableText } from "./sql/parse-from.ts";
import type { Change, Clause } from "./sql/statement.ts";

function conditionOf(condition: Column, what: string) {
  requireThat(condition instanceof Column, what, 'a Column, such as expr("a.id = b.id")', condition);
  return condition.expr;
}

/** What `df.writeTo(table)` gives. */
export class DataFrameWriterV2 {
  /** @internal */
  constructor(private readonly write: Omit<TableWrite, "how">) {}

  /** The format of a new table: `"parquet"`, the default, or `"delta"`. */
  using(format: "parquet" | "delta"): DataFrameWriterV2 {
    requireThat(format === "parquet" || format === "delta", "The format", '"parquet" or "delta"', format);
    return noted(this, "using", arguments, new DataFrameWriterV2({ ...this.write, format }));
  }

  /** Gives each value of these columns a folder in a new table. */
  partitionedBy(...partitionBy: string[]): DataFrameWriterV2 {
    return noted(this, "partitionedBy", arguments, new DataFrameWriterV2({ ...this.write, partitionBy }));
  }

  /** A note on a new table, which `SHOW TBLPROPERTIES` lists. */
  tableProperty(name: string, value: string): DataFrameWriterV2 {
    const properties = { ...this.write.properties, [name]: String(value) };
    return noted(this, "tableProperty", arguments, new DataFrameWriterV2({ ...this.write, properties }));
  }

  /** Saves a new table. */
  create(): Promise<void> {
    return this.run("create", []);
  }

  /** Replaces a table that exists, columns and all. */
  replace(): Promise<void> {
    return this.run("replace", []);
  }

  /** Saves the table, in place of any of that name. */
  createOrReplace(): Promise<void> {
    return this.run("createOrReplace", []);
  }

  /** Adds the rows to a table that exists. Columns are matched by name. */
  append(): Promise<void> {
    return this.run("append", []);
  }

  /** Puts the rows in place of those of the table that meet a condition. */
  overwrite(condition: Column): Promise<void> {
    return this.run("overwrite", arguments, conditionOf(condition, "The condition of overwrite"));
  }

  /** Replaces the partitions that these rows belong to, and keeps the others. */
  overwritePartitions(): Promise<void> {
    return this.run("overwritePartitions", []);
  }

  private run(how: TableWrite["how"], args: ArrayLike<unknown>, condition?: TableWrite["condition"]) {
    const { plan: _, name, ...settings } = this.write;
    const written = action(how, `Writing ${name}`, (run) =>
      writeToTable({ ...this.write, how, condition }, run),
    );
    return noted(this, how, args, written, { ...settings, defines: name, keeps: !how.startsWith("create") });
  }
}

/** What `df.mergeInto(table, condition)` gives. A row takes the first clause that fits it. */
export class MergeIntoWriter {
  /** @internal */
  static of(plan: Plan, table: string, condition: Column): MergeIntoWriter {
    requireText(table, "The table's name");
    const source = { plan, on: conditionOf(condition, "The condition of mergeInto") };
    return new MergeIntoWriter({ table: parseTableText(table), source, clauses: [] });
  }

  private constructor(private readonly change: Change) {}

  /** For the table's rows that a row of the DataFrame matches. */
  whenMatched(condition?: Column): WhenMatched {
    return noted(this, "whenMatched", arguments, new WhenMatched(this.adding("matched", condition)));
  }

  /** For the DataFrame's rows that match none of the table's. */
  whenNotMatched(condition?: Column): WhenNotMatched {
    return noted(this, "whenNotMatched", arguments, new WhenNotMatched(this.adding("notMatched", condition)));
  }

  /** For the table's rows that no row of the DataFrame matches. */
  whenNotMatchedBySource(condition?: Column): WhenMatched {
    const clause = new WhenMatched(this.adding("notMatchedBySource", condition));
    return noted(this, "whenNotMatchedBySource", arguments, clause);
  }

  /** Lets the table gain the columns that only the DataFrame has. */
  withSchemaEvolution(): MergeIntoWriter {
    return noted(this, "withSchemaEvolution", [], new MergeIntoWriter({ ...this.change, addsColumns: true }));
  }

  /** Changes the table, wholly or not at all. */
  merge(): Promise<void> {
    const { table } = this.change;
    const merged = action("merge", "Merging rows", async (run) => void (await changeRows(this.change, run)));
    return noted(this, "merge", [], merged, {
      defines: "name" in table ? table.name : undefined,
      keeps: true,
    });
  }

  private adding(when: Clause["when"], given?: Column): AddClause {
    const condition = given === undefined ? undefined : conditionOf(given, "A clause's condition");
    return (verb, ...values) => {
      for (const own of values) requireThat(isRecord(own), "The values", "an object of columns by name", own);
      const assignments = values[0] && Object.entries(values[0]).map(assignmentOf);
      const clauses = [...this.change.clauses, { when, condition, action: verb, assignments }];
      return new MergeIntoWriter({ ...this.change, clauses });
    };
  }
}

type Values = Readonly<Record<string, Column>>;
type AddClause = (action: Clause["action"], ...values: Values[]) => MergeIntoWriter;

/** @internal */
export function assignmentOf([name, value]: readonly [string, Column]) {
  const column = columnExpr(name);
  requireThat(column.kind === "column", "A name to set", "a column's", name);
  return [(column as Expr & { kind: "column" }).path, conditionOf(value, `The value of "${name}"`)] as const;
}

/** What to do with a row of the table. */
export class WhenMatched {
  /** @internal */
  constructor(private readonly add: AddClause) {}

  /** Sets each column to the DataFrame's column of its name. */
  updateAll(): MergeIntoWriter {
    return noted(this, "updateAll", [], this.add("update"));
  }

  /** Sets these columns. */
  update(values: Readonly<Record<string, Column>>): MergeIntoWriter {
    return noted(this, "update", arguments, this.add("update", values));
  }

  /** Removes the row. */
  delete(): MergeIntoWriter {
    return noted(this, "delete", [], this.add("delete"));
  }
}

/** What to do with a row of the DataFrame that the table lacks. */
export class WhenNotMatched {
  /** @internal */
  constructor(private readonly add: AddClause) {}

  /** Adds it, with columns matched by name. */
  insertAll(): MergeIntoWriter {
    return noted(this, "insertAll", [], this.add("insert"));
  }

  /** Adds a row with these values. */
  insert(values: Readonly<Record<string, Column>>): MergeIntoWriter {
    return noted(this, "insert", arguments, this.add("insert", values));
  }
}
