import { analysis, KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { withNullsOf } from "../../data/nullability.ts";
import {
  BIGINT,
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
import { dialectCast } from "./strict-cast.ts";

const isAtomic = ({ kind }: SqlType): boolean => !["array", "map", "struct", "vector"].includes(kind);

const implicitCast = (value: Typed, type: SqlType) => implicitlyCast(value, dialectCast(value, type));

export function wrongType(
  value: Typed,
  expected: string,
  place: string,
  condition = "UNEXPECTED_INPUT_TYPE",
): KindlingError {
  return new KindlingError(
    `${place} needs ${expected}, but "${value.name}" is ${typeName(value.type)}. Cast it, or use another column.`,
    analysis(`DATATYPE_MISMATCH.${condition}`),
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

function noCommonType(values: readonly Typed[], place: string, condition = "DATA_DIFF_TYPES"): KindlingError {
  const listed = values.map(({ name, type }) => `"${name}" is ${typeName(type)}`).join(", ");
  return new KindlingError(
    `${place} needs values of one type, but ${listed}. Cast them to one type.`,
    analysis(`DATATYPE_MISMATCH.${condition}`),
  );
}

const becomesText = (type: SqlType) => isAtomic(type) && type.kind !== "boolean" && type.kind !== "binary";

/** The type that holds both, with no text among them. In ANSI mode, a float does not hold a whole number. */
export function widerInDialect(a: SqlType, b: SqlType): SqlType | undefined {
  const wider = widerType(a, b);
  return dialect().isAnsi && wider?.kind === "float" && [a, b].some(isInteger) ? DOUBLE : wider;
}

/** In ANSI mode, what text is read as beside a value of another type. */
export function besideText(other: SqlType): SqlType | undefined {
  if (other.kind === "void") return STRING;
  if (isNumeric(other)) return isInteger(other) ? BIGINT : DOUBLE;
  return isAtomic(other) && other.kind !== "interval" ? other : undefined;
}

/** The type that holds both, also inside arrays, maps and structs. Text wins over numbers and dates, and loses in ANSI mode. */
function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  const other = a.kind === "string" ? b : b.kind === "string" ? a : undefined;
  if (other && dialect().isAnsi) return besideText(other);
  if (other && becomesText(other)) return STRING;
  if (dialect().isAnsi && isNested(a) && isNested(b)) return widerNestedType(a, b, commonType);
  return widerInDialect(a, b) ?? widerNestedType(a, b, commonType);
}

/** Casts the branches of a CASE, or the like, to one type. */
export function unify(values: readonly Typed[], place: string): Typed[] {
  const types = values.map(({ type }) => type);
  // Text goes first, because a number and a date have a common type only through it.
  const start = !dialect().isAnsi && types.some(({ kind }) => kind === "string") ? STRING : VOID;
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
  const { isAnsi } = dialect();
  let common = widerInDialect(left.type, right.type);
  if (!common && text.type.kind === "string" && isAtomic(other.type)) {
    common = isAnsi ? besideText(other.type) : other.type.kind === "decimal" ? DOUBLE : other.type;
  }
  if (
    !common &&
    !isAnsi &&
    /^(=|<=>)$/.test(operator) &&
    flag.type.kind === "boolean" &&
    isNumeric(number.type)
  )
    common = number.type;
  if (!common || common.kind === "vector" || common.kind === "map")
    throw noCommonType([left, right], `"${operator}"`, "BINARY_OP_DIFF_TYPES");
  return [implicitCast(left, common), implicitCast(right, common)];
}

export function asCondition(value: Typed, place: string): Typed {
  if (value.type.kind === "boolean" || value.type.kind === "void") return castTo(value, { kind: "boolean" });
  throw new KindlingError(
    `${place} needs a condition that is true or false, but "${value.name}" is ${typeName(value.type)}. ` +
      `Compare it with something, as in expr("x > 0").`,
  );
}
