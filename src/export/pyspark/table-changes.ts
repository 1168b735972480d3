// Plain Spark cannot UPDATE, DELETE or MERGE a table of Parquet files. A job selects its new rows, and overwrites it.
import type { WrittenChange } from "../../frame/statement-facts.ts";
import type { Helper } from "./code.ts";
import { sqlName } from "./values.ts";

export const OVERWRITE_TABLE: Helper = {
  name: "overwrite_table",
  source: `def overwrite_table(name, rows):
    """Replaces a table's rows with ones that may come from it. With Delta or Iceberg, write UPDATE, DELETE or MERGE."""
    rows.localCheckpoint().write.option("partitionOverwriteMode", "static").insertInto(name, overwrite=True)`,
};

type Clause = WrittenChange["clauses"][number];

/** The query of the table's rows after the change. Undefined where a query cannot name the source's columns. */
export function rowsAfter({ table, alias, columns, source, clauses }: WrittenChange): string | undefined {
  const isStar = ({ action, values }: Clause) => action !== "delete" && !values;
  if (clauses.some(isStar) && !source?.qualifier) return undefined;
  const target = `${table} AS ${sqlName(alias)}`;
  const valueOf = (clause: Clause | undefined, at: number) => {
    const { name, type, initial = "NULL" } = columns[at];
    const given =
      clause && isStar(clause) ? `${sqlName(source!.qualifier!)}.${sqlName(name)}` : clause?.values?.[at];
    if (given === undefined && clause?.action !== "insert") return `${sqlName(alias)}.${sqlName(name)}`;
    return `CAST(${given === undefined || /^default$/i.test(given) ? initial : given} AS ${type})`;
  };

  /** A SELECT for each clause, of the rows that fit it and none before it, and one of the rows that fit none. */
  const selects = (when: Clause["when"], from: string): string[] => {
    const own = clauses.filter((clause) => clause.when === when);
    const tests = own.map(({ condition }) => (condition === undefined ? undefined : `(${condition})`));
    const keepsRest = when !== "notMatched" && !tests.includes(undefined);
    return [...own, ...(keepsRest ? [undefined] : [])].flatMap((clause, at) => {
      if (clause?.action === "delete") return [];
      const holds = [
        ...tests.slice(0, at).map((test) => `${test} IS NOT TRUE`),
        ...(tests[at] ? [tests[at]] : []),
      ];
      const items = columns.map((_, place) => valueOf(clause, place)).join(", ");
      return `SELECT ${items}\nFROM ${from}${holds.length > 0 ? `\nWHERE ${holds.join(" AND ")}` : ""}`;
    });
  };

  const joined = (left: string, how: string, right: string) => `${left} ${how} ${right} ON ${source!.on}`;
  const pairs = clauses.some(({ when }) => when === "matched") ? "JOIN" : "LEFT SEMI JOIN";
  const parts = source
    ? [
        ...selects("matched", joined(target, pairs, source.text)),
        ...selects("notMatchedBySource", joined(target, "LEFT ANTI JOIN", source.text)),
        ...selects("notMatched", joined(source.text, "LEFT ANTI JOIN", target)),
      ]
    : selects("notMatchedBySource", target);
  return parts.length > 0 ? parts.join("\nUNION ALL\n") : `SELECT * FROM ${table} LIMIT 0`;
}
