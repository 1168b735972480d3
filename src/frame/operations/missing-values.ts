import { KindlingError } from "../../core/errors.ts";
import { requireCount, requireKnownOptions, requireThat } from "../../core/options.ts";
import { INT, isFloating, isNumeric } from "../../data/types.ts";
import type { DataFrame } from "../data-frame.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { sameName, unknownColumn, type Field } from "../expr/scope.ts";
import { isRecord } from "../io/infer-type.ts";
import { derive, select, type Plan } from "../plan/plan.ts";

/** A value to fill in or to replace. */
export type Filler = number | string | boolean;
/** A column's name, or several. */
export type Subset = string | readonly string[];

export interface SubsetOption {
  /** The columns to look at. Default: all. */
  subset?: Subset;
}

export interface DropNullsOptions extends SubsetOption {
  /** Whether one missing value drops a row, or only all of them. Default: `"any"`. */
  how?: "any" | "all";
  /** Keeps the rows that have at least this many values. It overrules `how`. */
  thresh?: number;
}

/** Ways to deal with missing values. NaN counts as missing too. */
export class DataFrameNaFunctions {
  /** @internal */
  constructor(
    private readonly input: Plan,
    private readonly toFrame: (plan: Plan) => DataFrame,
  ) {}

  /**
   * Drops the rows that have missing values.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.na.drop({ subset: ["age"] }).show();
   */
  drop(
    options: DropNullsOptions | "any" | "all" = {},
    ...rest: [thresh?: number | null, subset?: Subset]
  ): DataFrame {
    if (typeof options === "string")
      return this.drop({ how: options, thresh: rest[0] ?? undefined, subset: rest[1] });
    requireKnownOptions(options, ["how", "thresh", "subset"], "na.drop");
    const { how = "any", thresh, subset } = options;
    requireThat(how === "any" || how === "all", 'The option "how"', '"any" or "all"', how);
    if (thresh !== undefined) requireCount(thresh, 'The option "thresh"');
    return this.toFrame(
      derive(this.input, (fields) => {
        const present = chosen(fields, subset).map((field) =>
          cast(call("isnotnull", withoutNaN(field, fields)), INT),
        );
        const needed = thresh ?? (how === "any" ? present.length : 1);
        return { kind: "filter", input: this.input, condition: call(">=", sumOf(present), literal(needed)) };
      }),
    );
  }

  /**
   * Fills the columns of the value's own kind, or by name.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.na.fill({ age: 0 }).show();
   */
  fill(value: Filler | Readonly<Record<string, Filler>>, subset?: Subset | SubsetOption): DataFrame {
    const byName = isRecord(value) ? (value as Record<string, Filler>) : undefined;
    for (const filler of byName ? Object.values(byName) : [value])
      requireFiller(filler, "The value of na.fill");
    return this.rewrite(byName ? Object.keys(byName) : subset, (field, fields) => {
      const filler = byName
        ? Object.entries(byName).find(([name]) => sameName(name, field.name))![1]
        : (value as Filler);
      return byName || suits(filler, field)
        ? call("coalesce", withoutNaN(field, fields), cast(literal(filler), field.type))
        : undefined;
    });
  }

  /**
   * Replaces values, in the columns of their kind: one by another, or a list by a list.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.na.replace("Bo", "Boris", ["name"]).show();
   */
  replace(
    toReplace: Filler | readonly Filler[],
    value: Filler | null | readonly (Filler | null)[],
    subset?: Subset | SubsetOption,
  ): DataFrame;
  /** Replaces each key by its value. For keys that are not text, use a `Map`. */
  replace(
    replacements: ReadonlyMap<Filler, Filler | null> | Readonly<Record<string, string | null>>,
    subset?: Subset | SubsetOption,
  ): DataFrame;
  replace(first: unknown, second?: unknown, third?: Subset | SubsetOption): DataFrame {
    const isTable = first instanceof Map || isRecord(first);
    const pairs = isTable
      ? [...(first instanceof Map ? first : Object.entries(first))]
      : paired([first].flat(), second);
    const isAlike = ([from, to]: unknown[]) =>
      typeof from === typeof pairs[0][0] && (to === null || typeof to === typeof from);
    for (const [from] of pairs) requireFiller(from, "A value to replace");
    if (!pairs.every(isAlike))
      throw new KindlingError(
        "replace takes values of one kind: all numbers, all text or all booleans. Call it once for each kind.",
      );
    return this.rewrite(isTable ? (second as Subset) : third, (field, fields) => {
      if (pairs.length === 0 || !suits(pairs[0][0], field)) return undefined;
      const column = columnAt(fields.indexOf(field));
      const branches = pairs.map(([from, to]) => ({
        condition: call("=", column, literal(from)),
        value: cast(literal(to), field.type),
      }));
      return { kind: "case", branches, otherwise: column };
    });
  }

  private rewrite(
    subset: Subset | SubsetOption | undefined,
    change: (field: Field, fields: readonly Field[]) => Expr | undefined,
  ): DataFrame {
    if (isRecord(subset)) requireKnownOptions(subset, ["subset"], "This method");
    return this.toFrame(
      derive(this.input, (fields) => {
        const wanted = chosen(fields, isRecord(subset) ? (subset.subset as Subset) : (subset as Subset));
        const changed = fields.map((field) => (wanted.includes(field) ? change(field, fields) : undefined));
        return select(
          this.input,
          fields.map(({ name }, at) => (changed[at] ? alias(changed[at], name) : columnAt(at))),
        );
      }),
    );
  }
}

/** @internal The columns of these names, or all. */
export function chosen(fields: readonly Field[], subset?: Subset): Field[] {
  if (subset === undefined) return [...fields];
  return [subset].flat().flatMap((name) => {
    requireThat(typeof name === "string", "A column's name", "text", name);
    const matches = fields.filter(
      (field) => sameName(field.name, name) || sameName(`\`${field.name}\``, name),
    );
    if (matches.length === 0) throw unknownColumn(name, fields);
    return matches;
  });
}

function requireFiller(value: unknown, what: string): void {
  requireThat(
    ["number", "string", "boolean"].includes(typeof value),
    what,
    "a number, text or a boolean",
    value,
  );
}

function suits(value: Filler, { type }: Field): boolean {
  return typeof value === "number" ? isNumeric(type) : type.kind === typeof value;
}

function withoutNaN(field: Field, fields: readonly Field[]): Expr {
  const column = columnAt(fields.indexOf(field));
  return isFloating(field.type)
    ? { kind: "case", branches: [{ condition: call("not", call("isnan", column)), value: column }] }
    : column;
}

/** Balanced, so that a wide table makes no deep expression. */
function sumOf(terms: readonly Expr[]): Expr {
  if (terms.length <= 1) return terms[0] ?? literal(0);
  return call("+", sumOf(terms.slice(0, terms.length >> 1)), sumOf(terms.slice(terms.length >> 1)));
}

function paired(from: unknown[], to: unknown): [Filler, Filler | null][] {
  requireThat(
    to !== undefined && (!Array.isArray(to) || to.length === from.length),
    "The replacement",
    `one value, or ${from.length}`,
    to,
  );
  return from.map((value, at) => [value as Filler, Array.isArray(to) ? to[at] : to]);
}
