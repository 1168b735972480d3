// An expression as PySpark prints it in `Column<'…'>`: before any types are known, and with operators as calls.
import { typeName } from "../../data/types.ts";
import {
  literal,
  orderText,
  type Call,
  type Expr,
  type Literal,
  type Variable,
  type WindowSpec,
} from "../../frame/expr/expression.ts";
import { resolveLiteral } from "../../frame/expr/literals.ts";
import { MEMBERS } from "../../frame/functions/catalog.ts";
import type { Entry } from "../../frame/functions/entry.ts";

/** An expression that was parsed from SQL is printed as it was written. */
export const WRITTEN_TEXTS = new WeakMap<Expr, string>();

const SPELLINGS = new Map(
  Object.entries({
    not: "!",
    isnull: "isNull",
    isnotnull: "isNotNull",
    withfield: "update_field",
    dropfield: "drop_field",
  }),
);

export function columnText(whole: Expr): string {
  const variables: Variable[] = [];
  const text = (expr: Expr): string => {
    if (WRITTEN_TEXTS.has(expr)) return WRITTEN_TEXTS.get(expr)!;
    switch (expr.kind) {
      case "column":
        return expr.path.join(".");
      case "position":
        return `_${expr.index + 1}`;
      case "star":
        return expr.qualifier ? `${expr.qualifier}.*` : "*";
      case "literal":
        return literalText(expr);
      case "call":
        return callText(expr, text);
      case "custom":
        return `${expr.options.find((option) => typeof option === "string") ?? expr.rule}(${expr.args.map(text).join(", ")})`;
      case "variable":
        return expr.name ?? `x_${variables.indexOf(expr) + 1}`;
      case "lambda": {
        variables.push(...expr.variables);
        const names = expr.variables.map(text).join(", ");
        return `${expr.variables.length > 1 ? `(${names})` : names} -> ${text(expr.body)}`;
      }
      case "window":
        return `${text(expr.value)} OVER (${windowText(expr.window, text)})`;
      case "cast":
        return `${expr.strict ? "TRY_CAST" : "CAST"}(${text(expr.value)} AS ${typeName(expr.type).toUpperCase()})`;
      case "case": {
        const whens = expr.branches.map(
          ({ condition, value }) => `WHEN ${text(condition)} THEN ${text(value)}`,
        );
        return `CASE ${whens.join(" ")}${expr.otherwise ? ` ELSE ${text(expr.otherwise)}` : ""} END`;
      }
      case "alias":
        return `${text(expr.value)} AS ${expr.others?.length ? `(${[expr.name, ...expr.others].join(", ")})` : expr.name}`;
      case "order":
        return orderText(text(expr.value), expr);
    }
  };
  return text(whole);
}

function literalText(fixed: Literal): string {
  const { value, type } = fixed;
  if (type.kind === "string" && value !== null) return `'${String(value).replace(/['\\]/g, "\\$&")}'`;
  const { name } = resolveLiteral(fixed);
  if (type.kind === "bigint") return `${name}L`;
  return name.replace(/^(?:DATE|TIMESTAMP) '(.*)'$/, "$1").replace(/^\S+ \d\d:\d\d:\d\d$/, "$&.0");
}

function callText({ name, args }: Call, text: (expr: Expr) => string): string {
  const texts = args.map(text);
  if (name === "getitem" || name === "getfield") return `${texts[0]}[${texts[1]}]`;
  if (name === "withfield" || name === "dropfield") texts[1] = String((args[1] as Literal).value);
  const { arity = [0], defaults = [] } = (MEMBERS.get(name) ?? {}) as Partial<Entry<string, string>>;
  const filled = defaults.slice(args.length - arity[0]).map((value) => literalText(literal(value)));
  return `${SPELLINGS.get(name) ?? name}(${[...texts, ...filled].join(", ")})`;
}

function windowText({ partitionBy, orderBy, frame }: WindowSpec, text: (expr: Expr) => string): string {
  const clause = (words: string, keys: readonly Expr[]) =>
    keys.length > 0 ? [`${words} ${keys.map(text).join(", ")}`] : [];
  const bound = (end: number) =>
    end === 0
      ? "CURRENT ROW"
      : Number.isFinite(end)
        ? end
        : `UNBOUNDED ${end < 0 ? "PRECEDING" : "FOLLOWING"}`;
  const range = frame ? [`${frame.unit} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`] : [];
  return [...clause("PARTITION BY", partitionBy), ...clause("ORDER BY", orderBy), ...range].join(" ");
}
