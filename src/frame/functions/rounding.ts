import { requireThat } from "../../core/options.ts";
import { dialect } from "../../data/dialect.ts";
import { engineType } from "../../data/sql-text.ts";
import { asDecimal, BIGINT, decimal, DOUBLE, isFloating, isInteger } from "../../data/types.ts";
import type { DecimalType } from "../../data/types.ts";
import { castTo, wrapInteger } from "../expr/casts.ts";
import { asNumber } from "../expr/coercion.ts";
import { failingOnNull, overflowIn } from "../expr/failures.ts";
import { computedOnce, withValue } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import { dialectCast } from "../expr/strict-cast.ts";
import { scaled, unscaled } from "./decimals.ts";
import { callLabel, constantOf, typed, type Built, type Implementation } from "./definition.ts";
import { define, type FunctionTable } from "./entry.ts";

/** A rounding mode: SQL for what to add to a quotient that was truncated towards zero. */
type Rule = (quotient: string, remainder: string, unit: string) => string;

const RULES = {
  round: (_, rest, unit) => `sign(${rest}) * (abs(${rest}) >= ${unit} // 2)::INTEGER`,
  bround: (whole, rest, unit) => `sign(${rest}) * (abs(${rest}) + abs(${whole} % 2) > ${unit} // 2)::INTEGER`,
  floor: (_, rest) => `-(${rest} < 0)::INTEGER`,
  ceil: (_, rest) => `(${rest} > 0)::INTEGER`,
} satisfies Record<string, Rule>;

function placesOf(arg: Typed, name: string): number {
  const what = `The number of places in ${name}()`;
  const places = constantOf(arg, "number", what);
  requireThat(
    Number.isInteger(places) && Math.abs(places) <= 38,
    what,
    "a whole number from -38 to 38",
    places,
  );
  return places;
}

function roundedType({ precision, scale }: DecimalType, places: number): DecimalType {
  const kept = Math.max(0, Math.min(scale, places));
  return decimal(Math.max(precision - scale + 1, 1 - places) + kept, kept);
}

function roundExact(value: Typed, places: number, rule: Rule): Built {
  const own = asDecimal(value.type);
  const type = roundedType(own, places);
  if (places >= own.scale) return castTo(value, type);
  const unit = `${10n ** BigInt(Math.min(own.scale - places, 38))}::HUGEINT`;
  const digits = withValue(unscaled(value), (all) => {
    const whole = `(${all} // ${unit})`;
    return `(${whole} + ${rule(whole, `(${all} % ${unit})`, unit)}) * ${10n ** BigInt(Math.max(0, -places))}::HUGEINT`;
  });
  return scaled(digits, type);
}

/** Spark rounds a double's shortest decimal form, so 2.675 goes up although its binary value is lower. */
function roundFloating({ sql, type }: Typed, places: number, name: "round" | "bround"): Built {
  const rounded = withValue(`${sql}::DOUBLE`, (x) => {
    const [up, down] = places < 0 ? ["/", "*"] : ["*", "/"];
    const [factor, size] = [`1e${Math.abs(places)}`, `abs(${x})`];
    const whole = `floor(${size} ${up} ${factor})`;
    // Comparing with the double nearest to the tie finds the value whose shortest decimal form is the tie.
    const half = `((${whole} + 0.5) ${down} ${factor})`;
    const goesUp =
      name === "round"
        ? `${size} >= ${half}`
        : `${size} > ${half} OR (${size} = ${half} AND ${whole} % 2 = 1)`;
    const quick = `sign(${x}) * ((${whole} + (${goesUp})::INTEGER) ${down} ${factor}) + 0`;
    const digits = `TRY_CAST(${places < 0 ? `trunc(${x})` : x}::VARCHAR AS DECIMAL(38,${Math.max(places, 0)}))`;
    const byText = `coalesce(TRY_CAST(${computedOnce(digits, (exact) => `try(round(${exact}, ${places}))`)}::VARCHAR AS DOUBLE), ${x})`;
    return Math.abs(places) > 22
      ? byText
      : `CASE WHEN ${size} ${up} ${factor} < 1e14 THEN ${quick} ELSE ${byText} END`;
  });
  return castTo({ sql: rounded, type: DOUBLE, name }, type);
}

const nearest = (name: "round" | "bround"): Implementation => ({
  defaults: [0],
  build([arg, placesArg]) {
    const [value, places] = [asNumber(arg, `${name}()`), placesOf(placesArg, name)];
    const { sql, type } = value;
    if (isFloating(type)) return roundFloating(value, places, name);
    if (!isInteger(type)) return roundExact(value, places, RULES[name]);
    if (places >= 0) return { sql, type };
    const wide = `${roundExact(value, places, RULES[name]).sql}::HUGEINT`;
    if (!dialect().isAnsi) return { sql: wrapInteger(wide, type.kind), type };
    const failure = overflowIn("The rounded value {}", "Cast to a wider type first");
    return {
      sql: failingOnNull(failure, [wide], (whole) => `TRY_CAST(${whole} AS ${engineType(type)})`),
      type,
    };
  },
});

const toWhole = (engineName: "floor" | "ceil"): Implementation => ({
  build([arg, placesArg], { name }) {
    const value = asNumber(arg, `${name}()`);
    if (placesArg) {
      const exact = isFloating(value.type)
        ? dialectCast(value, value.type.kind === "float" ? decimal(14, 7) : decimal(30, 15))
        : value;
      return roundExact(exact, placesOf(placesArg, name), RULES[engineName]);
    }
    if (value.type.kind !== "decimal")
      return castTo(isInteger(value.type) ? value : { ...value, sql: `${engineName}(${value.sql})` }, BIGINT);
    const type = value.type.scale === 0 ? value.type : roundedType(value.type, 0);
    return { sql: `${engineName}(${value.sql})::${engineType(type)}`, type };
  },
  label: (args, name) =>
    callLabel(args.length === 1 && name === engineName ? name.toUpperCase() : name)(args),
});

export const ROUNDING = {
  /**
   * Rounds half away from zero, to `scale` places (default 0).
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.round("x"), F.round("x", 1)).show();
   */
  round: define("col, scale?: Column|int")(nearest("round")),
  /** Rounds half to even, to `scale` places (default 0). */
  bround: define("col, scale?: Column|int")(nearest("bround")),
  /**
   * The nearest whole number at or below the value, or with `scale`, the nearest of so many places.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.floor("x")).show();
   */
  floor: define("col, scale?: Column|int")(toWhole("floor")),
  /**
   * The nearest whole number at or above the value, or with `scale`, the nearest of so many places.
   * @example
   * const frame = spark.createDataFrame([{ x: -1.25 }, { x: 2.5 }]);
   * await frame.select(F.ceil("x")).show();
   */
  ceil: define("col, scale?: Column|int", "ceiling")(toWhole("ceil")),
  /** The nearest whole number as a double, with halves going to the even one. */
  rint: define("col")(
    typed(
      [DOUBLE],
      DOUBLE,
      (x) => `CASE WHEN abs(${x} - trunc(${x})) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`,
    ),
  ),
} satisfies FunctionTable;
