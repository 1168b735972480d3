// A SQLTransformer that only computes columns from each row, as terms.
import { DOUBLE, isFloating, isTime } from "../../data/types.ts";
import { childrenOf, type Expr } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { ONE_ROW, type Plan } from "../../frame/plan/plan.ts";
import { parseStatement } from "../../frame/sql/parse-statement.ts";
import type { ModelColumn } from "../../ml/row/operation.ts";
import type { PendingSql, SqlWork } from "./operations.ts";
import { termOf } from "./term-of.ts";
import { partsOf, Unsupported, type Term } from "./terms.ts";

const OF_DATES =
  /^(year|quarter|month|day|dayofmonth|dayofweek|weekday|dayofyear|weekofyear|dayname|monthname|extract|date_?part|hour|minute|second|datediff|date_diff|unix_\w+|to_unix_timestamp|to_date|date_format)$/;
const MOVES_DATE = /^(date_?add|date_sub|add_months)$/;
const GIVES_TEXT =
  /^(upper|lower|[ul]case|[lr]?trim|concat|replace|translate|regexp_(replace|extract)|substr(ing)?)$/;
const TESTS_TEXT = /^(length|len|char_length|[ir]?like|regexp(_like)?|contains|startswith|endswith)$/;
const OF_ALIKE = /^(=|==|!=|<>|<=>|in|coalesce|nvl|ifnull|nullif)$/;

interface RowSql {
  /** The new columns. */
  items: { name: string; value: Expr }[];
  condition?: Expr;
}

async function parseRowSql(statement: string): Promise<RowSql> {
  const parsed = await parseStatement(statement, { parameters: {}, frames: {} }, async (table) => {
    if ("name" in table && table.name.toUpperCase() === "__THIS__") return ONE_ROW;
    throw new Unsupported("its other table");
  });
  const plan = parsed.kind === "query" ? parsed.plan : undefined;
  const filter = plan?.kind === "select" && plan.input.kind === "filter" ? plan.input : undefined;
  let source: Plan | undefined = filter?.input ?? (plan?.kind === "select" ? plan.input : undefined);
  while (source?.kind === "qualify") source = source.input;
  if (plan?.kind !== "select" || !source || !("rule" in source) || source.rule !== "tableReference")
    throw new Unsupported("its clauses other than SELECT, FROM __THIS__ and WHERE");
  const items = plan.items.flatMap((item) => {
    if (item.kind === "alias") return { name: item.name, value: item.value };
    if (item.kind === "star" || item.kind === "column") return [];
    throw new Unsupported("a column that has no name. Give it one with AS");
  });
  return { items, condition: filter?.condition };
}

function givesText(expr: Expr): boolean {
  if (expr.kind === "literal" || expr.kind === "cast") return expr.type.kind === "string";
  if (
    expr.kind === "call" &&
    (GIVES_TEXT.test(expr.name) || /^(date_format|(day|month)name)$/.test(expr.name))
  )
    return true;
  return resultsOf(expr).some(givesText);
}

/** The possible results of a CASE, `if` or `coalesce`. */
function resultsOf(expr: Expr): readonly Expr[] {
  if (expr.kind === "case")
    return [...expr.branches.map(({ value }) => value), ...(expr.otherwise ? [expr.otherwise] : [])];
  return expr.kind === "call" && /^(coalesce|nvl|ifnull|if)$/.test(expr.name)
    ? expr.args.slice(Number(expr.name === "if"))
    : [];
}

const givesTime = (expr: Expr) =>
  (expr.kind === "literal" || expr.kind === "cast") && (isTime(expr.type) || expr.type.kind === "interval");

/** The columns that an expression reads, with the type that its use of each implies. A saved statement does not record their types. */
function columnsIn(expr: Expr, type: ModelColumn["type"] = "number"): ModelColumn[] {
  if (expr.kind === "column") return [{ name: expr.path.at(-1)!, type }];
  if (expr.kind === "cast" && expr.type.kind === "string") return columnsIn(expr.value, "category");
  if (expr.kind === "cast" && expr.type.kind === "date") return columnsIn(expr.value, "date");
  const [name, parts] = [expr.kind === "call" ? expr.name : "", childrenOf(expr)];
  const typeAt = (part: Expr, at: number): ModelColumn["type"] => {
    if (resultsOf(expr).includes(part)) return givesText(expr) ? "category" : type;
    if (/^to_(date|timestamp)$/.test(name) && parts.length > 1) return "text";
    if (OF_DATES.test(name) || (MOVES_DATE.test(name) && at === 0)) return "date";
    if (GIVES_TEXT.test(name) || TESTS_TEXT.test(name))
      return name.startsWith("substr") && at > 0 ? "number" : "text";
    if (/^([-+]|[<>]?=|[<>]|between)$/.test(name) && parts.some(givesTime)) return "date";
    return (OF_ALIKE.test(name) && parts.some(givesText)) || /^is(not)?null$/.test(name)
      ? "category"
      : "number";
  };
  return parts.flatMap((part, at) => columnsIn(part, typeAt(part, at)));
}

/** A number whose type is a guess may have been spelt "2" or "2.0". As a category, it is found by its value. */
function withoutSpelling(term: Term): Term {
  const spellsNumber = (own: Term) =>
    own.kind === "cast" && own.type.kind === "string" && isFloating(own.args[0].type);
  const own = spellsNumber(term) && "args" in term ? term.args[0] : term;
  return [...partsOf([own])].some(spellsNumber)
    ? { kind: "unsupported", what: "the text of a number whose type is not on record", type: own.type }
    : own;
}

function operationOf(values: Expr[], outputs: string[]): PendingSql {
  const inputs = values.flatMap((value) => columnsIn(value));
  const workFor = (fields: readonly Field[]): SqlWork => {
    const column = (name: string): Term => {
      const at = inputs.findIndex((input) => sameName(input.name, name));
      return { kind: "input", at, type: fields[at].type };
    };
    const terms = values.map((value) => withoutSpelling(termOf(value, column, DOUBLE)));
    return { kind: "sql", columns: fields.map(({ type }) => ({ sqlType: type })), termsFor: () => terms };
  };
  return { inputs, outputs, workFor };
}

export async function sqlOperations(statement: string): Promise<PendingSql[]> {
  const { items, condition } = await parseRowSql(statement);
  // One for each column, so that a column which the prediction does not need, such as the label, drops out.
  const isShadowed = items.some(({ name }, at) =>
    items.slice(at + 1).some(({ value }) => columnsIn(value).some((own) => sameName(own.name, name))),
  );
  const groups = isShadowed ? [items] : items.map((item) => [item]);
  return [
    ...(condition ? [operationOf([condition], [])] : []),
    ...groups.map((group) =>
      operationOf(
        group.map(({ value }) => value),
        group.map(({ name }) => name),
      ),
    ),
  ];
}
