// Spark's flags for where a null may be. They are only shown: no answer and no stored file depends on them.
import { asDecimal, isFloating, isInteger, type NamedType, type SqlType } from "./types.ts";

export const isNullable = ({ nullable }: { nullable?: boolean }): boolean => nullable !== false;

/** The column with nulls allowed at every depth, as Spark reads any file. */
export function allNullable<Column extends NamedType>(column: Column): Column {
  const { nullable: _, ...rest } = column;
  return { ...rest, type: withNullsInside(column.type) } as Column;
}

function withNullsInside(type: SqlType): SqlType {
  if (type.kind === "struct") return { kind: "struct", fields: type.fields.map(allNullable) };
  if (type.kind === "map")
    return { kind: "map", key: withNullsInside(type.key), value: withNullsInside(type.value) };
  if (type.kind !== "array") return type;
  const { containsNull: _, ...rest } = type;
  return { ...rest, element: withNullsInside(type.element) };
}

/** `type`, with nulls allowed inside it just where a value of one of `sources` may bring one when it is cast. */
export function withNullsOf(type: SqlType, sources: readonly SqlType[]): SqlType {
  const alike = sources.filter(({ kind }) => kind === type.kind);
  if (alike.length === 0) return type;
  const merge = (own: SqlType, parts: readonly Omit<NamedType, "name">[]) => ({
    type: withNullsOf(
      own,
      parts.map((part) => part.type),
    ),
    nullable: parts.some((part) => isNullable(part) || castMayGiveNull(part.type, own)),
  });
  if (type.kind === "array") {
    const items = (alike as (typeof type)[]).map((own) => ({
      type: own.element,
      nullable: own.containsNull,
    }));
    const { type: element, nullable: containsNull } = merge(type.element, items);
    return { ...type, element, containsNull };
  }
  if (type.kind === "map") {
    const maps = alike as (typeof type)[];
    const values = maps.map((own) => ({ type: own.value, nullable: own.valueContainsNull }));
    const { type: value, nullable: valueContainsNull } = merge(type.value, values);
    const keys = maps.map((own) => own.key);
    return { ...type, key: withNullsOf(type.key, keys), value, valueContainsNull };
  }
  if (type.kind !== "struct") return type;
  const membersAt = (at: number) => (alike as (typeof type)[]).map((own) => own.fields[at]);
  return {
    ...type,
    fields: type.fields.map((field, at) => ({ ...field, ...merge(field.type, membersAt(at)) })),
  };
}

/** Whether Spark expects that the cast can turn a value into null. */
export function castMayGiveNull(from: SqlType, to: SqlType): boolean {
  if (from.kind === "void" || to.kind === "string") return false;
  if (to.kind === "decimal") return !fitsDecimal(from, to.precision, to.scale);
  if (from.kind === to.kind) return false;
  if (from.kind === "string") return to.kind !== "binary";
  if (from.kind === "date") return to.kind !== "timestamp";
  if (from.kind === "timestamp") return isInteger(to) && to.kind !== "bigint";
  if (to.kind === "timestamp") return isFloating(from);
  return isInteger(to) && (isFloating(from) || from.kind === "decimal");
}

function fitsDecimal(from: SqlType, precision: number, scale: number): boolean {
  if (from.kind === "boolean") return precision > scale;
  if (from.kind !== "decimal" && !isInteger(from)) return false;
  const own = asDecimal(from);
  // Rounding may add a digit.
  return precision - scale >= own.precision - own.scale + Number(scale < own.scale);
}
