// DESCRIBE and SHOW CREATE TABLE, in Spark's printed forms.
import { analysis, KindlingError } from "../../core/errors.ts";
import { shownTypeName } from "../../data/dialect.ts";
import { typeName, type NamedType, type SqlType } from "../../data/types.ts";
import { findTable, typeOf, viewNamed } from "../catalog.ts";
import { databaseDescription, descriptionOf } from "../descriptions.ts";
import { sameName } from "../expr/scope.ts";
import { localSource, type LocalRow } from "../io/local-rows.ts";
import { scan, type Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";
import { DEFAULT_DATABASE } from "../sql-state.ts";
import type { ColumnDefinition, Inquiry, Properties, Routine, TableName } from "../sql/statement.ts";
import { checkName, databasePath, fullName, requireDatabase, tablePath } from "../warehouse.ts";
import { chosen } from "./missing-values.ts";
import { definitionsOf, openTarget } from "./table-target.ts";

export const tableOf = (rows: LocalRow[], schema: string): Plan => scan(localSource(rows, schema));

const COLUMNS = "col_name STRING NOT NULL, data_type STRING NOT NULL, comment STRING";
const FACTS = "info_name STRING NOT NULL, info_value STRING NOT NULL";
/** The keys whose values an output must not show. */
const SECRET = /secret|password|token|access[.]?key|account\.key|\.sas\./i;

export const shownValue = (key: string, value: string): string =>
  SECRET.test(key) ? "*********(redacted)" : value;

export const sortedPairs = (properties: Properties = {}): [string, string][] =>
  Object.keys(properties)
    .toSorted()
    .map((key) => [key, shownValue(key, properties[key])]);

const commentOf = ({ metadata }: NamedType) => metadata?.comment as string | undefined;
const rowOf = (column: NamedType) => [column.name, shownTypeName(column.type), commentOf(column) ?? null];
const section = (title: string, rows: LocalRow[]) =>
  rows.length > 0 ? [["", "", ""], [title, "", ""], ...rows] : [];

/** What the catalog knows of a table or view. A temporary view and plain files have only columns. */
export async function factsOf(table: TableName, run: Run) {
  const { fields } = await run.analyze(await findTable(table, run));
  const isSaved = "name" in table && !viewNamed(table.name, run.session);
  const described = isSaved ? await descriptionOf(tablePath(table.name, run), run) : undefined;
  const isTable = isSaved ? !described?.view : "path" in table && table.format === "delta";
  const target = isTable ? await openTarget(table, run) : undefined;
  const columns: readonly ColumnDefinition[] = target ? definitionsOf(target) : fields;
  return { fields, columns, described, target, name: isSaved ? fullName(table.name, run) : undefined };
}

export const describeColumns = (columns: readonly NamedType[]): Plan => tableOf(columns.map(rowOf), COLUMNS);

export async function describeTable(
  { table, isExtended, column }: Inquiry & { kind: "describe" },
  run: Run,
): Promise<Plan> {
  const { fields, columns, described, target, name } = await factsOf(table, run);
  if (column !== undefined) {
    const [own, type, comment] = rowOf(chosen(fields, column)[0]);
    const figures = isExtended
      ? "min max num_nulls distinct_count avg_col_len max_col_len histogram".split(" ")
      : [];
    const rows = [
      ["col_name", own],
      ["data_type", type],
      ["comment", comment ?? "NULL"],
    ];
    return tableOf([...rows, ...figures.map((figure) => [figure, "NULL"])], FACTS);
  }
  const keys = columns.filter((own) => target?.partitionBy.some((key) => sameName(key, own.name))).map(rowOf);
  const headings = [
    ["# Partition Information", "", ""],
    ["# col_name", "data_type", "comment"],
  ];
  const listed = (properties?: Properties) => {
    const pairs = sortedPairs(properties).map((pair) => pair.join("="));
    return pairs.length > 0 ? `[${pairs.join(", ")}]` : undefined;
  };
  const details = {
    Catalog: "spark_catalog",
    Database: name?.split(".")[0],
    Table: name?.split(".")[1],
    Type: typeOf(described),
    Provider: target?.format,
    Comment: described?.comment,
    "View Text": described?.view?.text,
    "Table Properties": listed(described?.properties),
    Location: target?.path,
    "Storage Properties": listed(target?.options),
  };
  const known = Object.entries(details).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, value, ""]],
  );
  const defaults = columns.flatMap((own) =>
    own.initial === undefined ? [] : [[own.name, typeName(own.type), own.initial]],
  );
  return tableOf(
    [
      ...columns.map(rowOf),
      ...(keys.length > 0 ? [...headings, ...keys] : []),
      ...section("# Detailed Table Information", isExtended && (name || target) ? known : []),
      ...section("# Column Default Values", defaults),
    ],
    COLUMNS,
  );
}

export async function databaseFacts(database: string, run: Run) {
  const { comment = database === DEFAULT_DATABASE ? "default database" : "", properties } =
    await databaseDescription(database, run);
  return { comment, properties, path: databasePath(database) };
}

export async function describeDatabase(name: string, isExtended: boolean, run: Run): Promise<Plan> {
  await requireDatabase(checkName(name), run);
  const { comment, properties, path } = await databaseFacts(checkName(name), run);
  const pairs = sortedPairs(properties).map((pair) => `(${pair.join(",")})`);
  const rows = Object.entries({
    "Catalog Name": "spark_catalog",
    "Namespace Name": checkName(name),
    Comment: comment,
    Location: path,
    Owner: "",
    ...(isExtended && { Properties: pairs.length > 0 ? `(${pairs.join(", ")})` : "" }),
  });
  return tableOf(rows, FACTS);
}

const quoted = (text: string) => `'${text.replace(/['\\]/g, "\\$&")}'`;
const named = (name: string) => (/^(?!\d+$)\w+$/.test(name) ? name : `\`${name.replaceAll("`", "``")}\``);
const list = (items: readonly string[]) => `(\n  ${items.join(",\n  ")})`;
const commented = (comment?: string) => (comment === undefined ? "" : ` COMMENT ${quoted(comment)}`);

function typeSql(type: SqlType): string {
  if (type.kind === "array") return `ARRAY<${typeSql(type.element)}>`;
  if (type.kind === "map") return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
  if (type.kind !== "struct") return typeName(type).toUpperCase();
  return `STRUCT<${type.fields.map((field) => `${named(field.name)}: ${typeSql(field.type)}`).join(", ")}>`;
}

const columnSql = (column: ColumnDefinition) =>
  `${named(column.name)} ${typeSql(column.type)}${column.initial === undefined ? "" : ` DEFAULT ${column.initial}`}${commented(commentOf(column))}`;

export async function createStatement(written: string, run: Run): Promise<string> {
  const { columns, described, target, name } = await factsOf({ name: written }, run);
  if (!name)
    throw new KindlingError(
      `"${written}" is a temporary view, which has no such statement. See DESCRIBE ${written}.`,
      analysis("EXPECT_PERMANENT_VIEW_NOT_TEMP"),
    );
  const pairs = (title: string, properties?: Properties) => {
    const items = sortedPairs(properties).map((pair) => pair.map(quoted).join(" = "));
    return items.length > 0 && `${title} ${list(items)}`;
  };
  const [comment, properties] = [
    commented(described?.comment).trim(),
    pairs("TBLPROPERTIES", described?.properties),
  ];
  const lines = target
    ? [
        `CREATE TABLE spark_catalog.${name} ${list(columns.map(columnSql))}`,
        `USING ${target.format}`,
        pairs("OPTIONS", target.options),
        target.partitionBy.length > 0 && `PARTITIONED BY (${target.partitionBy.map(named).join(", ")})`,
        comment,
        described?.files && `LOCATION ${quoted(target.path)}`,
        properties,
      ]
    : [
        `CREATE VIEW ${name} ${list(columns.map((column) => named(column.name) + commented(commentOf(column))))}`,
        comment,
        properties,
        "WITH SCHEMA COMPENSATION",
        `AS ${described!.view!.text}`,
      ];
  return `${lines.filter(Boolean).join("\n")}\n`;
}

/** The statement that makes a SQL function, after CREATE FUNCTION and its name. */
export function routineSql({ parameters, returns, isTable, comment, body }: Routine): string {
  const result = !returns
    ? ""
    : "kind" in returns
      ? ` ${typeSql(returns)}`
      : ` (${returns.map(columnSql).join(", ")})`;
  const declared = returns || isTable ? ` RETURNS${isTable ? " TABLE" : ""}${result}` : "";
  return `(${parameters.map(columnSql).join(", ")})${declared}${commented(comment)} RETURN ${body}`;
}
