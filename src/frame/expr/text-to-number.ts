// Spark's casts of text to doubles and decimals. DuckDB takes other spellings, so the text is matched first.
import { rarely } from "../../data/late-values.ts";
import { engineType } from "../../data/sql-text.ts";
import type { DecimalType, SqlType } from "../../data/types.ts";
import { computedOnce, withValue } from "./lambdas.ts";

const BLANKS = String.raw`[\x00-\x20]*`;
const DIGITS = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)`;
const NUMBER = String.raw`${DIGITS}(?:[eE][-+]?\d+)?`;
const HEX = "[0-9a-fA-F]";

const whole = (pattern: string) => `'^${BLANKS}${pattern}${BLANKS}$'`;
const partsOf = (text: string, pattern: string) =>
  `regexp_extract(${text}, ${whole(pattern)}, ['sign', 'whole', 'fraction', 'power'])`;
const membersOf = (parts: string) =>
  ["sign", "whole", "fraction", "power"].map((name) => `struct_extract(${parts}, '${name}')`);

/** Java's `0x1.8p3`, which is 1.5 times 2 to the 3rd. */
function hexadecimal(text: string): string {
  return computedOnce(
    partsOf(text, String.raw`([-+]?)0[xX](${HEX}*)\.?(${HEX}*)[pP]([-+]?\d+)[dDfF]?`),
    (parts) => {
      const [sign, before, after, power] = membersOf(parts);
      const digits = `ltrim(${before} || ${after}, '0')`;
      // Fifteen digits hold more bits than a double. Any later ones only break a tie.
      const first = `(('0x0' || left(${digits}, 15))::BIGINT | (trim(${digits}[16:], '0') <> '')::BIGINT)`;
      const shift = `greatest(-2000, least(2000, TRY_CAST(${power} AS DOUBLE) + 4 * (greatest(length(${digits}) - 15, 0) - length(${after}))))`;
      const size = `${first}::DOUBLE * pow(2, floor(${shift} / 2)) * pow(2, ceil(${shift} / 2))`;
      return `CASE WHEN ${before} || ${after} <> '' THEN (${sign} || '1')::DOUBLE * ${size} END`;
    },
  );
}

export function textToFloating(sql: string, type: SqlType): string {
  return withValue(sql, (text) => {
    const extract = (pattern: string) => `regexp_extract(${text}, ${whole(pattern)}, 1)`;
    const usual = extract(`(${NUMBER})[dDfF]?`);
    const word = `TRY_CAST(${extract("((?i:[-+]?inf(?:inity)?|nan)|[-+]NaN)")} AS DOUBLE)`;
    const rare = `coalesce(TRY_CAST(${usual} AS DOUBLE), ${word}, CASE WHEN contains(lower(${text}), '0x') THEN ${rarely("hexadecimal", text, "DOUBLE", hexadecimal)} END)`;
    const fitted = computedOnce(
      rare,
      (x) =>
        `coalesce(TRY_CAST(${x} AS ${engineType(type)}), (sign(${x}) * 'inf'::DOUBLE)::${engineType(type)})`,
    );
    return `coalesce(TRY_CAST(${usual} AS ${engineType(type)}), CASE WHEN regexp_matches(${text}, '(?i)^${BLANKS}[-+]?(?:inf|nan|0x|[\\d.]+e|\\d{39})') THEN ${fitted} END)`;
  });
}

/** The engine's own cast rounds wrongly after an exponent, and lets a carry overflow the type, so such text is rounded here. */
export function textToDecimal(sql: string, type: DecimalType): string {
  const { precision, scale } = type;
  // With a whole digit to spare, rounding cannot overflow.
  const room = precision - scale;
  const short = String.raw`[-+]?(?:\d{1,${room}}(?:\.\d{0,${scale}})?|\d{0,${room - 1}}\.\d{1,20})`;
  return withValue(sql, (text) => {
    const exactly = (own: string) =>
      computedOnce(partsOf(own, String.raw`([-+]?)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?`), (parts) => {
        const [sign, before, after, power] = membersOf(parts);
        const digits = `ltrim(${before} || ${after}, '0')`;
        const kept = `length(${digits}) - length(${after}) + ${scale} + CASE WHEN ${power} = '' THEN 0 ELSE TRY_CAST(${power} AS INTEGER)::BIGINT END`;
        const rounded = computedOnce(
          kept,
          (count) =>
            `CASE WHEN ${count} < 0 OR (${digits} = '' AND ${count} < ${38 + scale}) THEN 0 WHEN ${count} <= ${precision} THEN ('0' || rpad(${digits}, ${count}::INTEGER, '0'))::HUGEINT + (${digits}[${count} + 1] >= '5')::INTEGER END`,
        );
        const unit = `'${scale === 0 ? 1 : `0.${"1".padStart(scale, "0")}`}'::DECIMAL(38,${scale})`;
        return `CASE WHEN ${before} || ${after} <> '' THEN TRY_CAST((${sign} || '1')::INTEGER * ${rounded} AS DECIMAL(${precision},0)) * ${unit} END::${engineType(type)}`;
      });
    const any = rarely(`decimal_${precision}_${scale}`, text, engineType(type), exactly);
    return precision === scale
      ? any
      : `CASE WHEN regexp_full_match(${text}, '${short}') THEN TRY_CAST(${text} AS ${engineType(type)}) WHEN regexp_matches(${text}, '\\d') THEN ${any} END`;
  });
}
