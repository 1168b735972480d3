// The steps after `|>` that a plain query has no clause for.
import { analysis, KindlingError } from "../../core/errors.ts";
import { columnNamed, type Expr } from "../expr/expression.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { sameName, unknownColumn } from "../expr/scope.ts";
import { select, type Plan } from "../plan/plan.ts";
import { definePlan } from "../rules.ts";
import { parseExpression, parseItem, PARSERS } from "./parse-expression.ts";
import { parseJoins, type TableScope } from "./parse-from.ts";
import { parseGroupBy } from "./parse-grouping.ts";
import { parseTableSample } from "./parse-reshape.ts";
import { parseWindowClause } from "./parse-window.ts";
import type { Tokens } from "./tokens.ts";

/** The next step sees only these columns. */
const closed = (input: Plan): Plan => ({ kind: "qualify", input });

const perRow = definePlan("pipeSelect", (input, _fields, items: readonly Expr[]) => {
  if (!items.some(hasAggregate)) return select(input, items);
  throw new KindlingError(
    "In a pipe, an aggregate needs the step |> AGGREGATE.",
    analysis("PIPE_OPERATOR_CONTAINS_AGGREGATE_FUNCTION"),
  );
});

/** Unlike `withColumn`, SET needs its column to exist. */
const assigned = definePlan("pipeSet", (input, fields, name: string, value: Expr) => {
  if (!fields.some((field) => sameName(field.name, name))) throw unknownColumn(name, fields);
  return { kind: "withColumns", input, columns: [{ name, value }] };
});

function parseItems(tokens: Tokens): Expr[] {
  tokens.surroundings.windows = new Map();
  const items = tokens.commaSeparated(() => parseItem(tokens));
  parseWindowClause(tokens, PARSERS);
  return items;
}

function parseAggregate(tokens: Tokens, input: Plan): Plan {
  const { offset } = tokens.peek();
  const aggregates = tokens.keyword() === "group" ? [] : parseItems(tokens);
  const grouping = tokens.accept("group", "by") ? parseGroupBy(tokens) : { keys: [] };
  const items = [...(grouping.keys as readonly Expr[]), ...aggregates];
  if (items.length > 0) return closed({ kind: "aggregate", input, ...grouping, items });
  throw tokens.error("AGGREGATE needs an aggregate or a GROUP BY", offset);
}

/** Gives `input` itself if none of them comes next. */
export function parsePipeStep(tokens: Tokens, scope: TableScope, input: Plan): Plan {
  const column = () => tokens.identifier("a column");
  switch (tokens.acceptAny("select", "extend", "set", "drop", "as", "where", "aggregate")) {
    case "select": {
      const isDistinct = tokens.acceptAny("distinct", "all") === "distinct";
      const rows = perRow(input, parseItems(tokens));
      return closed(isDistinct ? { kind: "distinct", input: rows } : rows);
    }
    case "extend":
      return perRow(input, [{ kind: "star" }, ...parseItems(tokens)]);
    case "set":
      return tokens
        .commaSeparated(() => [column(), (tokens.expect("="), parseExpression(tokens))] as const)
        .reduce((rows, [name, value]) => assigned(rows, name, value), input);
    case "drop":
      return select(input, [{ kind: "star", except: tokens.commaSeparated(column).map(columnNamed) }]);
    case "as":
      return { kind: "qualify", input, qualifier: tokens.identifier("a name for the table") };
    case "where":
      return { kind: "filter", input, condition: parseExpression(tokens) };
    case "aggregate":
      return parseAggregate(tokens, input);
    default:
      return parseJoins(tokens, scope, parseTableSample(tokens, input));
  }
}
