// Exact decimal arithmetic on unscaled integers. DuckDB divides decimals as doubles, and fails past 38 digits.
import { engineType } from "../../data/sql-text.ts";
import { asDecimal, decimal, type DecimalType, type SqlType } from "../../data/types.ts";
import { computedOnce, reducer, withValue, withValues } from "../expr/lambdas.ts";
import type { Typed } from "../expr/scope.ts";
import type { Built } from "./definition.ts";

type Operand = Pick<Typed, "sql" | "type">;

const ten = (power: number, type = "HUGEINT") => `'${10n ** BigInt(power)}'::${type}`;

/** Past 38 digits Spark keeps the whole part, and at least six places. */
function bounded(precision: number, scale: number): DecimalType {
  if (precision <= 38) return decimal(precision, scale);
  return decimal(38, Math.max(38 - (precision - scale), Math.min(scale, 6)));
}

/** The unscaled value: the digits as an integer, without the point. */
export function unscaled({ sql, type }: Operand): string {
  const { precision, scale } = asDecimal(type);
  if (scale === 0) return `${sql}::HUGEINT`;
  return precision + scale > 38
    ? `replace(${sql}::VARCHAR, '.', '')::HUGEINT`
    : `(${sql}::DECIMAL(38,${scale}) * ${ten(scale, "DECIMAL(38,0)")})::HUGEINT`;
}

/** An unscaled value as a decimal, or null if it overflows the type. */
export function scaled(digits: string, type: DecimalType): Built {
  const whole = `TRY_CAST(${digits} AS DECIMAL(${type.precision},0))`;
  const unit = `'0.${"1".padStart(type.scale, "0")}'::DECIMAL(38,${type.scale})`;
  return { sql: type.scale === 0 ? whole : `(${whole} * ${unit})::${engineType(type)}`, type };
}

/** Divides positive integers, rounding half up. */
const roundedQuotient = (a: string, b: string) =>
  `(${a} // ${b} + (${a} % ${b} >= ${b} - ${a} % ${b})::INTEGER)`;

/** Applies `write` to the absolute unscaled values, and gives the result the sign of their product. */
function onDigits(
  left: Operand,
  right: Operand,
  type: DecimalType,
  write: (a: string, b: string) => string,
): Built {
  const digits = withValues(
    [unscaled(left), unscaled(right)],
    (a, b) => `sign(${a}) * sign(${b}) * (${write(`abs(${a})`, `abs(${b})`)})`,
  );
  return scaled(digits, type);
}

/** `(a * 10^shift) / b` as a list of the quotient and the remainder, a digit at a time. */
function longDivision(a: string, b: string, shift: number, needsQuotient = true): string {
  const by = `${b}::UHUGEINT`;
  // Ten times a remainder of 38 digits fits no integer, so it is reduced after each doubling.
  const twice = (rest: string) => `(${rest} * 2::UHUGEINT % ${by})`;
  const step = reducer((pair) => {
    const rest = `${pair}[2]::UHUGEINT`;
    return computedOnce(`${twice(`((${twice(twice(rest))} + ${rest}) % ${by})`)}::HUGEINT`, (next) => {
      const digit = `round((${rest}::DOUBLE * 10 - ${next}::DOUBLE) / ${b}::DOUBLE)::HUGEINT`;
      return `[${needsQuotient ? `${pair}[1] * 10 + ${digit}` : "0"}, ${next}]`;
    });
  });
  return `list_reduce(list_resize([[${a} // ${b}, ${a} % ${b}]], ${shift + 1}), ${step})`;
}

/** Rounds half away from zero, or truncates. */
export function divideDecimals(left: Operand, right: Operand, type: DecimalType, truncates = false): Built {
  const shift = type.scale - asDecimal(left.type).scale + asDecimal(right.type).scale;
  const quotient = truncates ? (a: string, b: string) => `(${a} // ${b})` : roundedQuotient;
  return onDigits(left, right, type, (a, divisor) => {
    const b = `nullif(${divisor}, 0)`;
    if (shift < 0) return quotient(`(${a} // ${b})`, ten(-shift));
    const direct = shift > 38 ? "NULL" : quotient(`(${a} * ${ten(shift)})`, b);
    if (asDecimal(left.type).precision + shift <= 38) return direct;
    const long = computedOnce(b, (by) =>
      computedOnce(longDivision(a, by, shift), (last) =>
        truncates ? `${last}[1]` : `${last}[1] + (${last}[2] >= ${by} - ${last}[2])::INTEGER`,
      ),
    );
    return `CASE WHEN ${a} < ${ten(Math.max(38 - shift, 0))} THEN coalesce(${direct}, 0 * ${b}) WHEN ${a} / ${b} < 1.1e${38 - shift} THEN ${long} END`;
  });
}

/** A sum that may need more than 38 digits before it is rounded. */
function wideSum(left: Operand, right: Operand, operator: string, type: DecimalType): Built {
  const scales = [left, right].map((side) => asDecimal(side.type).scale);
  const unit = ten(Math.max(...scales) - type.scale);
  const digits = withValues([unscaled(left), `${operator}(${unscaled(right)})`], (...sides) => {
    const both = (write: (digits: string, scale: number) => string) =>
      `(${sides.map((side, at) => write(side, scales[at])).join(" + ")})`;
    const whole = both((side, scale) => `${side} // ${ten(scale)}`);
    const kept = both((side, scale) =>
      scale > type.scale
        ? `${side} % ${ten(scale)} // ${ten(scale - type.scale)}`
        : `${side} % ${ten(scale)} * ${ten(type.scale - scale)}`,
    );
    const dropped = both((side, scale) =>
      scale > type.scale ? `${side} % ${ten(scale - type.scale)} * ${ten(Math.max(...scales) - scale)}` : "0",
    );
    const rounded = withValues(
      [`${whole} * ${ten(type.scale)} + ${kept} + ${dropped} // ${unit}`, `${dropped} % ${unit}`],
      (cut, rest) =>
        `${cut} + sign(${rest}) * (2 * abs(${rest}) - (sign(${cut}) = -sign(${rest}))::INTEGER >= ${unit})::INTEGER`,
    );
    const size = both((side, scale) => `${side}::DOUBLE / 1e${scale}`);
    return `CASE WHEN abs(${size}) < 1.1e${38 - type.scale} THEN ${rounded} END`;
  });
  return scaled(digits, type);
}

/** A remainder whose operands do not both fit 38 digits at the larger scale. */
function wideRemainder(left: Operand, right: Operand, type: DecimalType): Built {
  const shift = asDecimal(right.type).scale - asDecimal(left.type).scale;
  const digits = withValues([unscaled(left), `nullif(abs(${unscaled(right)}), 0)`], (a, b) =>
    shift > 0
      ? `sign(${a}) * ${computedOnce(b, (by) => `${longDivision(`abs(${a})`, by, shift, false)}[2]`)}`
      : `CASE WHEN ${b} >= ${ten(38 + shift)} THEN ${a} ELSE ${a} % (${b} * ${ten(-shift)}) END`,
  );
  return scaled(digits, type);
}

/**
 * The sum of many decimals, or null if it has too many digits. DuckDB's sum wraps around at about 1.7e38, so the
 * high and low digits of long values are summed separately. `sum` adds up a term of each value.
 */
export function sumDecimals(valueType: SqlType, sum: (term: (value: string) => string) => string): Built {
  const { precision, scale } = asDecimal(valueType);
  const type = decimal(precision + 10, scale);
  if (precision <= 28) return { sql: `TRY_CAST(${sum((value) => value)} AS ${engineType(type)})`, type };
  const half = ten(19);
  const split = (write: (x: string, isLong: string, digits: string) => string) =>
    sum((value) =>
      withValue(value, (x) => write(x, `abs(${x}::DOUBLE) > 1e${27 - scale}`, unscaled({ sql: x, type }))),
    );
  const lower = split(
    (x, isLong, all) => `CASE WHEN ${isLong} THEN ${scaled(`${all} % ${half}`, type).sql} ELSE ${x} END`,
  );
  const upper = split((_, isLong, all) => `CASE WHEN ${isLong} THEN ${all} // ${half} ELSE 0 END`);
  const digits = withValues(
    [upper, unscaled({ sql: lower, type })],
    (high, low) =>
      `CASE WHEN abs(${high} + ${low} // ${half}) <= ${half} THEN (${high} + ${low} // ${half}) * ${half} + ${low} % ${half} END`,
  );
  return scaled(digits, type);
}

function multiply(left: Operand, right: Operand): Built {
  const [first, second] = [asDecimal(left.type), asDecimal(right.type)];
  const type = bounded(first.precision + second.precision + 1, first.scale + second.scale);
  if (first.precision + second.precision < 38) {
    const [a, b] = [left, right].map(
      (side) => `${side.sql}::DECIMAL(${type.precision},${asDecimal(side.type).scale})`,
    );
    return { sql: `(${a} * ${b})::${engineType(type)}`, type };
  }
  const dropped = first.scale + second.scale - type.scale;
  const [half, whole] = [19, 38].map((power) => ten(power, "UHUGEINT"));
  // The product has up to 76 digits, so it is made from halves of 19 as high * 10^38 + low.
  return onDigits(left, right, type, (x, y) => {
    const [[a1, a0], [b1, b0]] = [x, y].map((side) =>
      ["//", "%"].map((cut) => `(${side}::UHUGEINT ${cut} ${half})`),
    );
    const middle = `(${a1} * ${b0} + ${a0} * ${b1})`;
    const [high, low] = [
      `(${a1} * ${b1} + ${middle} // ${half})`,
      `(${middle} % ${half} * ${half} + ${a0} * ${b0})`,
    ];
    const cut = (digits: string, places: number) =>
      places === 0 ? digits : `((${digits} // ${ten(places - 1, "UHUGEINT")} + 5::UHUGEINT) // 10::UHUGEINT)`;
    const digits =
      dropped > 38
        ? cut(`(${high} + ${low} // ${whole})`, dropped - 38)
        : `${high} * ${ten(38 - dropped, "UHUGEINT")} + ${cut(low, dropped)}`;
    return `CASE WHEN ${x}::DOUBLE * ${y}::DOUBLE < 1.1e${38 + dropped} THEN (${digits})::HUGEINT END`;
  });
}

export function decimalArithmetic(operator: string, left: Operand, right: Operand): Built {
  const [a, b] = [asDecimal(left.type), asDecimal(right.type)];
  if (operator === "*") return multiply(left, right);
  if (operator === "/") {
    const scale = Math.max(6, a.scale + b.precision + 1);
    return divideDecimals(left, right, bounded(a.precision - a.scale + b.scale + scale, scale));
  }
  const [scale, wholes] = [Math.max(a.scale, b.scale), [a.precision - a.scale, b.precision - b.scale]];
  const needed = Math.max(...wholes) + scale + 1;
  const type = bounded(operator === "%" ? Math.min(...wholes) + scale : needed, scale);
  const direct = (...sides: string[]) => {
    const [x, y] = sides.map((side) => `CAST(${side} AS ${engineType(decimal(needed, scale))})`);
    return `TRY_CAST(${x} ${operator} ${operator === "%" ? `nullif(${y}, 0)` : y} AS ${engineType(type)})`;
  };
  if (needed <= 38) return { sql: direct(left.sql, right.sql), type };
  const sql = withValues([left.sql, right.sql], (x, y) => {
    const [first, second] = [
      { ...left, sql: x },
      { ...right, sql: y },
    ];
    const wide =
      operator === "%" ? wideRemainder(first, second, type) : wideSum(first, second, operator, type);
    return `CASE WHEN abs(${x}::DOUBLE) + abs(${y}::DOUBLE) < 9e${37 - scale} THEN ${direct(x, y)} ELSE ${wide.sql} END`;
  });
  return { sql, type };
}
