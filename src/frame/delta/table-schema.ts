// The schema that a Delta table has after a write.
import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { sqlTypeOf, type DeltaField, type DeltaType } from "../../data/delta/schema.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import {
  isFloating,
  isInteger,
  isNtz,
  isTime,
  sameType,
  typeName,
  widerType,
  type NamedType,
  type SqlType,
} from "../../data/types.ts";
import { sparkJsonType } from "../io/stored-vectors.ts";

export function fieldOf({ name, type, metadata }: NamedType, nullable = true): DeltaField {
  return { name, type: deltaTypeOf(type, name), nullable, metadata: { ...metadata } };
}

function deltaTypeOf(type: SqlType, column: string): DeltaType {
  const check = (part: SqlType): void => {
    if (part.kind === "array") check(part.element);
    else if (part.kind === "map") [part.key, part.value].forEach(check);
    else if (part.kind === "struct") part.fields.forEach((field) => check(field.type));
    else if (part.kind === "void" || part.kind === "interval")
      throw new KindlingError(
        `Column "${column}" is ${typeName(type)}, which a Delta table cannot hold. Cast it, as to string.`,
        analysis("DELTA_UNSUPPORTED_DATA_TYPES"),
      );
  };
  check(type);
  return withNtz(sparkJsonType(type) as DeltaType, type);
}

/** A schema that is shown may call both kinds of time a timestamp, but one that is stored must not. */
function withNtz(json: DeltaType, type: SqlType): DeltaType {
  if (typeof json === "string") return isNtz(type) ? "timestamp_ntz" : json;
  if (json.type === "array" && type.kind === "array")
    return { ...json, elementType: withNtz(json.elementType, type.element) };
  if (json.type === "map" && type.kind === "map")
    return {
      ...json,
      keyType: withNtz(json.keyType, type.key),
      valueType: withNtz(json.valueType, type.value),
    };
  if (json.type !== "struct" || type.kind !== "struct") return json;
  return {
    ...json,
    fields: json.fields.map((field, at) => ({ ...field, type: withNtz(field.type, type.fields[at].type) })),
  };
}

/** The table's fields, which must hold the arriving columns. With `merges`, they gain the new ones. */
export function mergedFields(
  own: readonly DeltaField[],
  arriving: readonly NamedType[],
  merges: boolean,
  table: string,
  above = "",
): DeltaField[] {
  const added = arriving.filter(({ name }) => indexOfColumn(own, name) < 0);
  if (added.length > 0 && !merges)
    throw new KindlingError(
      `A schema mismatch: the Delta table "${table}" lacks ${listNames(added.map(({ name }) => above + name))}. ` +
        'To add columns, write with option("mergeSchema", "true"). To replace them all, overwrite with option("overwriteSchema", "true").',
      analysis("DELTA_METADATA_MISMATCH"),
    );

  const merged = (type: DeltaType, given: SqlType, name: string): DeltaType => {
    if (given.kind === "void") return type;
    const held = sqlTypeOf(type);
    if (typeof type === "string") {
      if (holds(held, given)) return type;
      // Delta Lake widens these alone, since Parquet stores them alike.
      if (merges && isInteger(held) && isInteger(given) && given.kind !== "bigint")
        return deltaTypeOf(given, name);
    } else if (type.type === "struct" && given.kind === "struct")
      return { ...type, fields: mergedFields(type.fields, given.fields, merges, table, `${name}.`) };
    else if (type.type === "array" && given.kind === "array")
      return { ...type, elementType: merged(type.elementType, given.element, name) };
    else if (type.type === "map" && given.kind === "map")
      return {
        ...type,
        keyType: merged(type.keyType, given.key, name),
        valueType: merged(type.valueType, given.value, name),
      };
    else if (type.type === "udt" && sameType(held, sqlTypeOf(deltaTypeOf(given, name)))) return type;
    throw new KindlingError(
      `"${name}" is ${typeName(held)} in the Delta table "${table}", but ${typeName(given)} in the rows to write. ` +
        'Cast the column, or overwrite the table with option("overwriteSchema", "true").',
      analysis("DELTA_FAILED_TO_MERGE_FIELDS"),
    );
  };
  const kept = own.map((field) => {
    const given = arriving[indexOfColumn(arriving, field.name)];
    return given ? { ...field, type: merged(field.type, given.type, above + field.name) } : field;
  });
  return [...kept, ...added.map((column) => fieldOf(column))];
}

/** Whether every value of `given` is one of `held` too. */
function holds(held: SqlType, given: SqlType): boolean {
  if (isTime(held)) return sameType(held, given) && isNtz(held) === isNtz(given);
  if (isFloating(held) !== isFloating(given)) return false;
  const wider = widerType(held, given);
  const losesPlaces = held.kind === "decimal" && given.kind === "decimal" && given.scale > held.scale;
  return wider !== undefined && sameType(wider, held) && !losesPlaces;
}
