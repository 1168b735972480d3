import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  INT,
  STRING,
  TIMESTAMP,
  VOID,
  type IntervalType,
  type Metadata,
  type SqlType,
} from "../../data/types.ts";

export type LiteralValue = null | boolean | number | bigint | string | Date;

/** An expression as the user wrote it, by methods or in SQL. It has no types until a scope resolves it. */
export type Expr =
  | ColumnName
  /** A column by its place, from 0. */
  | { kind: "position"; index: number }
  /** With `frame`, it stands for the columns of that DataFrame. */
  | { kind: "star"; qualifier?: string; except?: readonly Expr[]; matching?: RegExp; frame?: RuleCall }
  | Literal
  /** Operators are calls too, under their SQL spelling. */
  | Call
  /** The function that `transform` and its kin take. */
  | { kind: "lambda"; variables: readonly Variable[]; body: Expr }
  | Variable
  | { kind: "window"; value: Expr; window: WindowSpec }
  /** `strict` is `try_cast`, which gives null where a cast would truncate or wrap. `spelling` only affects the column's name. */
  | { kind: "cast"; value: Expr; type: SqlType; strict?: boolean; spelling?: "function" | "method" }
  | { kind: "case"; branches: readonly { condition: Expr; value: Expr }[]; otherwise?: Expr }
  /** `others` names the further columns of a generator such as `posexplode`. */
  | { kind: "alias"; value: Expr; name: string; others?: readonly string[]; metadata?: Metadata }
  | SortOrder
  /** One that a rule of the library writes in the engine's SQL, such as an assembled vector. */
  | ({ kind: "custom"; args: readonly Expr[] } & RuleCall);

export interface ColumnName {
  kind: "column";
  path: readonly string[];
  /** The DataFrame that it was taken from, which tells it from its namesake in a join. */
  frame?: RuleCall;
  /** Its place in that DataFrame, where the name may not be unique. */
  place?: number;
}

/** A use of one of the library's rules. */
export interface RuleCall {
  rule: string;
  options: unknown[];
}

export interface Call {
  kind: "call";
  name: string;
  args: readonly Expr[];
  distinct?: boolean;
  filter?: Expr;
  /** The order in WITHIN GROUP. */
  within?: readonly SortOrder[];
}

/** A lambda's parameter. Its uses in the body are this same object. */
export interface Variable {
  kind: "variable";
  name?: string;
}

export interface Literal {
  kind: "literal";
  /** A decimal's value is its digits, as text, and that of bytes their hexadecimal digits. A timestamp's may be a bigint of microseconds. */
  value: LiteralValue;
  type: SqlType;
  /** Set on a timestamp that was written with no offset. Its value is then a time on the zone's clocks. */
  isClock?: boolean;
}

export interface SortOrder {
  kind: "order";
  value: Expr;
  descending: boolean;
  nullsFirst: boolean;
}

/** Which rows a window function sees. A frame's ends count from the current row, and may be infinite. */
export interface WindowSpec {
  partitionBy: readonly Expr[];
  orderBy: readonly SortOrder[];
  frame?: Frame;
}

export interface Frame {
  unit: "ROWS" | "RANGE";
  start: number;
  end: number;
  /** Set when the ends were written as intervals. They then count months or microseconds. */
  interval?: IntervalType;
  /** Spark names an end "2 PRECEDING" when SQL gave it, and "-2 FOLLOWING" when a method did. */
  isSqlText?: boolean;
}

export function call(name: string, ...args: Expr[]): Call {
  return { kind: "call", name, args };
}

export function alias(value: Expr, name: string): Expr {
  return { kind: "alias", value, name };
}

/** The column of exactly this name, whatever characters it has. */
export function columnNamed(name: string): Expr {
  return { kind: "column", path: [name] };
}

export function sortOrder(value: Expr, descending = false, nullsFirst = !descending): SortOrder {
  return { kind: "order", value, descending, nullsFirst };
}

/** As SQL writes a key of ORDER BY in full. */
export function orderText(
  key: string,
  { descending, nullsFirst }: Pick<SortOrder, "descending" | "nullsFirst">,
): string {
  return `${key} ${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

export function literal(value: LiteralValue): Literal {
  return { kind: "literal", value, type: typeOfValue(value) };
}

/** JavaScript has one kind of number, so a whole one is an integer. */
export function typeOfValue(value: unknown): SqlType {
  if (value === null) return VOID;
  if (typeof value === "boolean") return BOOLEAN;
  if (typeof value === "string") return STRING;
  if (typeof value === "number") {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return DOUBLE;
    return (value | 0) === value ? INT : BIGINT;
  }
  if (typeof value === "bigint") {
    if (BigInt.asIntN(64, value) === value) return BIGINT;
    throw new KindlingError(
      `${value} is too large for a bigint column. Give it as text, and cast it to a decimal.`,
    );
  }
  const isDate = value instanceof Date && !Number.isNaN(value.getTime());
  requireThat(isDate, "A value in a column", "a number, text, a boolean, a valid Date or null", value);
  return TIMESTAMP;
}

/** The column at this place, from 0. */
export function columnAt(index: number): Expr {
  return { kind: "position", index };
}

export function cast(value: Expr, type: SqlType): Expr {
  return { kind: "cast", value, type };
}

/** A window's function is left out, so that an aggregate there makes no grouping of the query. Its arguments are listed. */
export function childrenOf(expr: Expr): readonly Expr[] {
  if ("args" in expr) return expr.args;
  const children: Expr[] = [];
  withChildren(expr, (child) => (children.push(child), child));
  return children;
}

/** A copy in which each part that `replace` answers for is replaced, from the outside in. */
export function rewrite(expr: Expr, replace: (part: Expr) => Expr | undefined): Expr {
  // These walks keep a list, since an expression that was built in a loop may be deeper than the stack.
  const open = (part: Expr) => ({ part, children: childrenOf(part), results: [] as Expr[] });
  const path = [open({ kind: "call", name: "", args: [expr] })];
  for (;;) {
    const { part, children, results } = path.at(-1)!;
    if (results.length < children.length) {
      const replaced = replace(children[results.length]);
      if (replaced) results.push(replaced);
      else path.push(open(children[results.length]));
      continue;
    }
    path.pop();
    if (path.length === 0) return results[0];
    // An unchanged part stays the same object, since a grouping matches a user's function to its key by identity.
    const isSame = results.every((result, at) => result === children[at]);
    let next = 0;
    path.at(-1)!.results.push(isSame ? part : withChildren(part, () => results[next++]));
  }
}

function withChildren(expr: Expr, inner: (child: Expr) => Expr): Expr {
  switch (expr.kind) {
    case "call":
    case "custom":
      return { ...expr, args: expr.args.map(inner) };
    case "window": {
      const spec = expr.window;
      const orderBy = spec.orderBy.map(inner) as SortOrder[];
      const window = { ...spec, partitionBy: spec.partitionBy.map(inner), orderBy };
      return { ...expr, value: withChildren(expr.value, inner), window };
    }
    case "case": {
      const branches = expr.branches.map(({ condition, value }) => ({
        condition: inner(condition),
        value: inner(value),
      }));
      return { ...expr, branches, otherwise: expr.otherwise && inner(expr.otherwise) };
    }
    case "lambda":
      return { ...expr, body: inner(expr.body) };
    case "cast":
    case "alias":
    case "order":
      return { ...expr, value: inner(expr.value) };
    default:
      return expr;
  }
}

export function hasPart(expr: Expr, test: (part: Expr) => boolean): boolean {
  for (const waiting = [expr]; waiting.length > 0;) {
    const part = waiting.pop()!;
    if (test(part)) return true;
    for (const child of childrenOf(part).toReversed()) waiting.push(child);
  }
  return false;
}

/** The outermost parts that pass the test. */
export function findParts(expr: Expr, test: (part: Expr) => boolean): Expr[] {
  const found: Expr[] = [];
  for (const waiting = [expr]; waiting.length > 0;) {
    const part = waiting.pop()!;
    if (test(part)) found.push(part);
    else for (const child of childrenOf(part).toReversed()) waiting.push(child);
  }
  return found;
}

/** The conditions that AND joins. */
export function conjuncts(expr: Expr): Expr[] {
  return findParts(expr, (part) => part.kind !== "call" || part.name !== "and");
}

export function allOf(conditions: readonly Expr[]): Expr {
  return conditions.length === 0 ? literal(true) : conditions.reduce((all, one) => call("and", all, one));
}
