import * as v from "valibot";
import { kindOfName } from "../profile/kinds.ts";
import { columnIn, sqlName, sqlText, sqlValue, type Columns } from "./spark-text.ts";

export const TESTS = {
  is: "is",
  isNot: "is not",
  contains: "contains",
  lacks: "does not contain",
  above: "is above",
  atLeast: "is at least",
  below: "is below",
  atMost: "is at most",
  range: "is in the range",
  missing: "is missing",
  present: "is not missing",
};
export type Test = keyof typeof TESTS;

/** Which rows to keep. Values are as the user typed them. A range holds its lower end only, and either may be empty. */
export const Condition = v.variant("test", [
  v.object({
    test: v.picklist(Object.keys(TESTS) as Test[]),
    column: v.string(),
    values: v.array(v.string()),
  }),
  v.object({ test: v.literal("search"), text: v.string() }),
  v.object({ test: v.literal("sql"), text: v.string() }),
]);
export type Condition = v.InferOutput<typeof Condition>;

export function columnOf(condition: Condition): string | undefined {
  return "column" in condition ? condition.column : undefined;
}

export function describeCondition(condition: Condition): string {
  if (condition.test === "sql") return condition.text;
  if (condition.test === "search") return `any column contains "${condition.text}"`;
  const { test, column, values } = condition;
  if (test === "missing" || test === "present") return `${column} ${TESTS[test]}`;
  if (test !== "range")
    return `${column} ${TESTS[test]} ${values.map((value) => value || '""').join(" or ")}`;
  const [low, high] = values;
  if (low && high) return `${low} ≤ ${column} < ${high}`;
  return low ? `${column} ≥ ${low}` : high ? `${column} < ${high}` : `${column} ${TESTS.present}`;
}

const OPERATORS = { above: ">", atLeast: ">=", below: "<", atMost: "<=" };

const isDay = (text: string) => /^\d{4}-\d\d-\d\d$/.test(text.trim());
const typeOf = (columns: Columns, name: string) => columns.find((column) => column.name === name)?.type;

/** The condition with a clock after each date that would otherwise stand for its whole day. */
export function withMidnight(condition: Condition, columns: Columns): Condition {
  if (!("column" in condition) || typeOf(columns, condition.column) !== "timestamp") return condition;
  if (!["is", "isNot", "above", "atMost"].includes(condition.test)) return condition;
  return {
    ...condition,
    values: condition.values.map((text) => (isDay(text) ? `${text.trim()} 00:00` : text)),
  };
}

/** Detects a text column that is compared with a number or date, and gives the value and its likely type. */
export function comparesLetters(condition: Condition, columns: Columns) {
  if (!("column" in condition) || typeOf(columns, condition.column) !== "string") return undefined;
  const { test, column, values } = condition;
  if (test !== "range" && !(test in OPERATORS)) return undefined;
  return values.flatMap((value) => {
    if (/^\d{4}-\d\d-\d\d/.test(value.trim())) return [{ column, value, type: "timestamp" }];
    // A leading zero marks a code, which does sort by its letters.
    return /^[-+]?(?!0\d)(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(value.trim())
      ? [{ column, value, type: "double" }]
      : [];
  })[0];
}

/** The condition in Spark SQL. A date alone stands for its whole day. */
export function conditionSql(condition: Condition, columns: Columns): string {
  if (condition.test === "sql") return condition.text;
  if (condition.test === "search") return searchSql(condition.text, columns);
  const { test, values } = condition;
  const column = columnIn(columns, condition.column);
  const name = sqlName(column.name);
  // A float's 0.1 is not the double 0.1.
  const value = (text = "") =>
    column.type === "float" ? `cast(${sqlValue(text, column)} as float)` : sqlValue(text, column);
  const comparable = kindOfName(column.type) === "other" ? asText(column) : name;
  const side = (text = "") =>
    column.type === "timestamp" && isDay(text) ? `cast(${name} as date)` : comparable;
  const listed = () => {
    const tests = [...new Set(values.length > 0 ? values.map(side) : [comparable])].map((left) => {
      const own = values.filter((text) => side(text) === left);
      return own.length > 1
        ? `${left} in (${own.map((text) => value(text)).join(", ")})`
        : `${left} = ${value(own[0])}`;
    });
    return tests.length > 1 ? `(${tests.join(" or ")})` : tests[0];
  };
  switch (test) {
    case "is":
      return listed();
    case "contains":
      return containsSql(asText(column), values[0] ?? "");
    // A missing value is not the one that the user named, so its row stays.
    case "isNot":
      return `${name} is null or not ${listed()}`;
    case "lacks":
      return `${name} is null or not ${containsSql(asText(column), values[0] ?? "")}`;
    case "missing":
      return `${name} is null`;
    case "present":
      return `${name} is not null`;
    case "range": {
      const ends = [">=", "<"].flatMap((operator, at) =>
        values[at] ? `${name} ${operator} ${sqlValue(values[at], column)}` : [],
      );
      // Spark counts NaN as the largest number, and a histogram has no bar for it or for the infinities.
      const isOpen = ends.length < 2 && ["float", "double"].includes(column.type);
      return (
        [...ends, ...(isOpen ? [`abs(${name}) < double('Infinity')`] : [])].join(" and ") ||
        `${name} is not null`
      );
    }
    default:
      return `${side(values[0])} ${OPERATORS[test]} ${value(values[0])}`;
  }
}

function asText({ name, type }: Columns[number]): string {
  if (type === "string") return sqlName(name);
  // Bytes that are not UTF-8 hold no text to find, and would fail a plain cast.
  return `${type.includes("binary") ? "try_cast" : "cast"}(${sqlName(name)} as string)`;
}

function containsSql(text: string, wanted: string): string {
  return `contains(lower(${text}), lower(${sqlText(wanted)}))`;
}

/** A number's cast to text is a long expression in the engine, so past this many the columns of a type share one. */
const MOST_CAST_APART = 200;

function textsByType(columns: Columns): string[] {
  return [...new Set(columns.map(({ type }) => type))].flatMap((type) => {
    const alike = columns.filter((column) => column.type === type);
    if (!["number", "time"].includes(kindOfName(type))) return alike.map(asText);
    const names = alike.map(({ name }) => sqlName(name)).join(", ");
    return `array_join(cast(array(${names}) as array<string>), '\\n')`;
  });
}

function searchSql(wanted: string, columns: Columns): string {
  const lower = wanted.toLowerCase();
  // Turning numbers into text is slow, so a column that cannot spell the text is not looked at.
  const mayHold = {
    text: true,
    other: true,
    number: /^(?=.*\d)[\d.e-]+$|^(nan|-?infinity|[.-])$/.test(lower),
    time: /^[\d\-: ]+(:\d\d\.\d*)?$/.test(lower),
    boolean: "true".includes(lower) || "false".includes(lower),
  };
  const searched = columns.filter(
    ({ type }) =>
      !type.startsWith("vector") &&
      (type.endsWith("int") ? /^-?\d*$/.test(lower) : mayHold[kindOfName(type)]),
  );
  const texts = searched.length > MOST_CAST_APART ? textsByType(searched) : searched.map(asText);
  // The search is one line, so it cannot match across two values.
  return texts.length === 0 ? "false" : containsSql(`concat_ws('\\n', ${texts.join(", ")})`, wanted);
}
