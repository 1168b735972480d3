import { analysis, KindlingError } from "../../core/errors.ts";
import { withNullsOf } from "../../data/nullability.ts";
import {
  decimal,
  DOUBLE,
  isInteger,
  isNested,
  isNumeric,
  isTime,
  sameType,
  STRING,
  typeName,
  VOID,
  widerNestedType,
  widerType,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "./casts.ts";
import { implicitlyCast } from "./nullability.ts";
import type { Typed } from "./scope.ts";

const isAtomic = ({ kind }: SqlType): boolean => !["array", "map", "struct", "vector"].includes(kind);

const implicitCast = (value: Typed, type: SqlType) => implicitlyCast(value, castTo(value, type));

export function wrongType(value: Typed, expected: string, place: string): KindlingError {
  return new KindlingError(
    `${place} needs ${expected}, but "${value.name}" is ${typeName(value.type)}. Cast it, or use another column.`,
    analysis("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE"),
  );
}

/** Spark's implicit cast of a function's argument. */
export function coerce(value: Typed, type: SqlType, place: string): Typed {
  const from = value.type;
  const allowed =
    sameType(from, type) ||
    from.kind === "void" ||
    (type.kind === "string" && isAtomic(from)) ||
    ((from.kind === "string" || isNumeric(from)) && isNumeric(type)) ||
    (from.kind === "string" && type.kind === "binary") ||
    ((from.kind === "string" || isTime(from)) && isTime(type));
  if (!allowed) throw wrongType(value, `a value of type ${typeName(type)}`, place);
  return implicitCast(value, type);
}

/** Text in arithmetic is read as a double. */
export function asNumber(value: Typed, place: string): Typed {
  return isNumeric(value.type) ? value : coerce(value, DOUBLE, place);
}

/** Beside a decimal, an integer literal counts only the digits that it has. */
export function besideDecimal(value: Typed, other: Typed): Typed {
  if (other.type.kind !== "decimal" || !isInteger(value.type) || !value.constant) return value;
  const digits = String(value.constant.value).replace("-", "").length;
  return { ...castTo(value, decimal(digits, 0)), nullable: value.nullable };
}

function noCommonType(values: readonly Typed[], place: string): KindlingError {
  const listed = values.map(({ name, type }) => `"${name}" is ${typeName(type)}`).join(", ");
  return new KindlingError(
    `${place} needs values of one type, but ${listed}. Cast them to one type.`,
    analysis("DATATYPE_MISMATCH.DATA_DIFF_TYPES"),
  );
}

const becomesText = (type: SqlType) => isAtomic(type) && type.kind !== "boolean" && type.kind !== "binary";

/** The type that holds both. Text wins over numbers and dates, also inside arrays, maps and structs. */
function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  if ((a.kind === "string" || b.kind === "string") && becomesText(a) && becomesText(b)) return STRING;
  return widerType(a, b) ?? widerNestedType(a, b, commonType);
}

/** Casts the branches of a CASE, or the like, to one type. */
export function unify(values: readonly Typed[], place: string): Typed[] {
  const types = values.map(({ type }) => type);
  // Text goes first, because a number and a date have a common type only through it.
  const start = types.some(({ kind }) => kind === "string") ? STRING : VOID;
  const common = types.reduce<SqlType | undefined>((wider, type) => wider && commonType(wider, type), start);
  if (!common || common.kind === "vector") throw noCommonType(values, place);
  const cast = values.map((value) => implicitCast(value, common));
  if (!isNested(common)) return cast;
  const type = withNullsOf(common, types);
  return cast.map((value) => ({ ...value, type }));
}

/** Casts the two sides of a comparison. Here text takes the other side's type. */
export function comparable(left: Typed, right: Typed, operator: string): [Typed, Typed] {
  const [text, other] = left.type.kind === "string" ? [left, right] : [right, left];
  const [flag, number] = left.type.kind === "boolean" ? [left, right] : [right, left];
  let common = widerType(left.type, right.type);
  if (!common && text.type.kind === "string" && isAtomic(other.type)) {
    common = other.type.kind === "decimal" ? DOUBLE : other.type;
  }
  if (!common && /^(=|<=>)$/.test(operator) && flag.type.kind === "boolean" && isNumeric(number.type))
    common = number.type;
  if (!common || common.kind === "vector" || common.kind === "map")
    throw noCommonType([left, right], `"${operator}"`);
  return [implicitCast(left, common), implicitCast(right, common)];
}

export function asCondition(value: Typed, place: string): Typed {
  if (value.type.kind === "boolean" || value.type.kind === "void") return castTo(value, { kind: "boolean" });
  throw new KindlingError(
    `${place} needs a condition that is true or false, but "${value.name}" is ${typeName(value.type)}. ` +
      `Compare it with something, as in expr("x > 0").`,
  );
}
