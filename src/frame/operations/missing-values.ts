import { KindlingError } from "../../core/errors.ts";
import { requireCount, requireKnownOptions, requireThat } from "../../core/options.ts";
import { castMayGiveNull } from "../../data/nullability.ts";
import { DOUBLE, isFloating, isNumeric } from "../../data/types.ts";
import { noted } from "../boundary.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { fieldsNamed, placesOf } from "../expr/find-fields.ts";
import { hasValues } from "../expr/has-values.ts";
import { unknownColumn, type Field } from "../expr/scope.ts";
import { isRecord } from "../io/infer-type.ts";
import { select, type Plan } from "../plan/plan.ts";
import { definePlan, withNullable } from "../rules.ts";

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
export class DataFrameNaFunctions<Frame extends object> {
  /** @internal */
  constructor(
    private readonly input: Plan,
    private readonly toFrame: (plan: Plan) => Frame,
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
  ): Frame {
    if (typeof options === "string")
      return noted(
        this,
        "drop",
        arguments,
        this.drop({ how: options, thresh: rest[0] ?? undefined, subset: rest[1] }),
      );
    requireKnownOptions(options, ["how", "thresh", "subset"], "na.drop");
    const { how = "any", thresh, subset } = options;
    requireThat(how === "any" || how === "all", 'The option "how"', '"any" or "all"', how);
    if (thresh !== undefined) requireCount(thresh, 'The option "thresh"');
    return noted(this, "drop", arguments, this.toFrame(dropped(this.input, how, thresh, subsetOf(subset))));
  }

  /**
   * Fills the columns of the value's own kind, or by name.
   * @example
   * const people = spark.createDataFrame([{ name: "Ada", age: 36 }, { name: "Bo", age: null }]);
   * await people.na.fill({ age: 0 }).show();
   */
  fill(value: Filler | Readonly<Record<string, Filler>>, subset?: Subset | SubsetOption): Frame {
    const byName = isRecord(value) ? (value as Record<string, Filler>) : undefined;
    for (const filler of byName ? Object.values(byName) : [value])
      requireFiller(filler, "The value of na.fill");
    const frame = this.toFrame(
      filled(this.input, byName ? { ...byName } : value, subsetOf(byName ? Object.keys(byName) : subset)),
    );
    return noted(this, "fill", arguments, frame);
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
  ): Frame;
  /** Replaces each key by its value. For keys that are not text, use a `Map`. */
  replace(
    replacements: ReadonlyMap<Filler, Filler | null> | Readonly<Record<string, string | null>>,
    subset?: Subset | SubsetOption,
  ): Frame;
  replace(first: unknown, second?: unknown, third?: Subset | SubsetOption): Frame {
    const isTable = first instanceof Map || isRecord(first);
    const pairs: [Filler, Filler | null][] = isTable
      ? [...(first instanceof Map ? first : Object.entries(first as object))]
      : paired([first].flat(), second);
    const isAlike = ([from, to]: unknown[]) =>
      typeof from === typeof pairs[0][0] && (to === null || typeof to === typeof from);
    for (const [from] of pairs) requireFiller(from, "A value to replace");
    if (!pairs.every(isAlike))
      throw new KindlingError(
        "replace takes values of one kind: all numbers, all text or all booleans. Call it once for each kind.",
      );
    const frame = this.toFrame(replaced(this.input, pairs, subsetOf(isTable ? (second as Subset) : third)));
    return noted(this, "replace", arguments, frame);
  }
}

function subsetOf(given?: Subset | SubsetOption): string[] | undefined {
  if (!isRecord(given)) return given === undefined ? undefined : [given as Subset].flat();
  requireKnownOptions(given, ["subset"], "This method");
  return subsetOf(given.subset as Subset);
}

const dropped = definePlan("dropna", (input, fields, how: string, thresh?: number, subset?: Subset) => {
  const placeOf = placesOf(fields);
  const columns = chosen(fields, subset).map((field) => columnAt(placeOf(field)));
  return {
    kind: "filter",
    input,
    condition: hasValues(columns, thresh ?? (how === "any" ? columns.length : 1)),
  };
});

const filled = definePlan(
  "fillna",
  (input, fields, value: Filler | Record<string, Filler>, subset?: Subset) => {
    const isByName = typeof value === "object";
    const named = isByName ? Object.entries(value).map(([name, filler]) => ({ name, filler })) : [];
    return rewritten(input, fields, subset, (field, column) => {
      const filler = isByName
        ? (fieldsNamed(named, field.name)[0] ?? fieldsNamed(named, `\`${field.name}\``)[0]).filler
        : value;
      if (!isByName && !suits(filler, field)) return undefined;
      const whole = call("coalesce", withoutNaN(field, column), cast(literal(filler), field.type));
      // Spark casts a number for all columns from a double, which may give null.
      const mayBeNull =
        !isByName &&
        field.nullable !== false &&
        typeof filler === "number" &&
        castMayGiveNull(DOUBLE, field.type);
      return mayBeNull ? withNullable(whole, true) : whole;
    });
  },
);

const replaced = definePlan("replace", (input, fields, pairs: [Filler, Filler | null][], subset?: Subset) =>
  rewritten(input, fields, subset, (field, column) => {
    if (pairs.length === 0 || !suits(pairs[0][0], field)) return undefined;
    const branches = pairs.map(([from, to]) => ({
      condition: call("=", column, literal(from)),
      value: cast(literal(to), field.type),
    }));
    const value: Expr = { kind: "case", branches, otherwise: column };
    // Spark casts a number from a double, which may give null.
    return castMayGiveNull(DOUBLE, field.type) ? withNullable(value, true) : value;
  }),
);

function rewritten(
  input: Plan,
  fields: readonly Field[],
  subset: Subset | undefined,
  change: (field: Field, column: Expr) => Expr | undefined,
): Plan {
  const wanted = new Set(chosen(fields, subset));
  const items = fields.map((field, at) => {
    const changed = wanted.has(field) && change(field, columnAt(at));
    return changed ? alias(changed, field.name) : columnAt(at);
  });
  return select(input, items);
}

/** @internal The columns of these names, or all. */
export function chosen(fields: readonly Field[], subset?: Subset): Field[] {
  if (subset === undefined) return [...fields];
  return [subset].flat().flatMap((name) => {
    requireThat(typeof name === "string", "A column's name", "text", name);
    const unquoted = /^`(.*)`$/s.exec(name)?.[1];
    const matches = [name, unquoted ?? []].flat().flatMap((own) => fieldsNamed(fields, own));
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

function withoutNaN(field: Field, column: Expr): Expr {
  return isFloating(field.type)
    ? { kind: "case", branches: [{ condition: call("not", call("isnan", column)), value: column }] }
    : column;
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
