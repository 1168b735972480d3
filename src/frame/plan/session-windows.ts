// session_window(), as steps that run before the grouping.
import { KindlingError } from "../../core/errors.ts";
import {
  alias,
  call,
  columnNamed,
  findParts,
  literal,
  rewrite,
  sortOrder,
  type Call,
  type Expr,
  type WindowSpec,
} from "../expr/expression.ts";
import { sameName, type Field } from "../expr/scope.ts";
import { expandStars } from "../expr/stars.ts";
import { sessionSpan } from "../functions/time-windows.ts";
import { withNullable } from "../rules.ts";
import { select, type Plan, type PlanOf } from "./plan.ts";

const NAME = "session_window";
const isSession = (expr: Expr) => expr.kind === "call" && expr.name === NAME;
export const sessionWindowsIn = (expr: Expr): Call[] => findParts(expr, isSession) as Call[];

const withColumn = (input: Plan, name: string, value: Expr): Plan => ({
  kind: "withColumns",
  input,
  columns: [{ name, value }],
});

/** Gives each row the span of its session. Among the rows that share the keys, spans that touch or overlap are joined. */
function merged(input: Plan, name: string, [start, end]: Expr[], keys: readonly Expr[]): Plan {
  const over = (aggregate: string, value: Expr, window: WindowSpec): Expr => ({
    kind: "window",
    value: call(aggregate, value),
    window,
  });
  const inTurn = { partitionBy: keys, orderBy: [sortOrder(start)] };
  const earlierEnd = over("max", end, { ...inTurn, frame: { unit: "ROWS", start: -Infinity, end: -1 } });
  const opens = withColumn(input, "\0opens", call("if", call("<=", start, earlierEnd), literal(null), start));
  const started = withColumn(opens, "\0start", over("max", columnNamed("\0opens"), inTurn));
  const whole = { partitionBy: [...keys, columnNamed("\0start")], orderBy: [] };
  const span = call("struct", alias(columnNamed("\0start"), "start"), alias(over("max", end, whole), "end"));
  return withColumn(started, name, withNullable(span, false));
}

/** A step that holds session_window(), as one that reads it from a column. Undefined for any other. */
export function withSessionWindowApart(
  plan: PlanOf<"select" | "aggregate">,
  fields: readonly Field[],
): Plan | undefined {
  const keys = plan.kind === "aggregate" && plan.keys !== "all" ? plan.keys : [];
  const [session, ...others] = [...keys, ...plan.items].flatMap(sessionWindowsIn);
  if (!session) return undefined;
  const spelling = (own: Expr) =>
    JSON.stringify(own, (key, value) =>
      key === "frame" ? undefined : typeof value === "bigint" ? String(value) : value,
    );
  if (session.args.length !== 2 || others.some((other) => spelling(other) !== spelling(session)))
    throw new KindlingError("A step can use one session_window(), which takes a time and a gap.");
  if (plan.kind === "aggregate" && (plan.sets || !keys.some((key) => sessionWindowsIn(key).length > 0)))
    throw new KindlingError(
      "In a grouping, session_window() must be one of the keys that are listed, with no rollup or cube.",
    );

  const name = fields.some((field) => sameName(field.name, NAME)) ? `\0${NAME}` : NAME;
  const ends = ["start", "end"].map((member) => call("getfield", columnNamed(name), literal(member)));
  // A row with no time, or with a gap that is not above 0, is in no session.
  const spans: Plan = {
    kind: "filter",
    input: withColumn(plan.input, name, sessionSpan(session.args)),
    condition: call("<", ...ends),
  };
  const replaced = (exprs: readonly Expr[]) =>
    expandStars(exprs, fields).map((expr) =>
      rewrite(expr, (part) => (isSession(part) ? alias(columnNamed(name), NAME) : undefined)),
    );
  if (plan.kind === "select") return select(spans, replaced(plan.items));
  const sharedKeys = expandStars(keys, fields).filter((key) => sessionWindowsIn(key).length === 0);
  return {
    ...plan,
    input: merged(spans, name, ends, sharedKeys),
    keys: replaced(keys),
    items: replaced(plan.items),
  };
}
