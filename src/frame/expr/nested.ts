import { analysis, didYouMean, KindlingError } from "../../core/errors.ts";
import { dialect } from "../../data/dialect.ts";
import { isNullable } from "../../data/nullability.ts";
import { quoteName, quoteText } from "../../data/sql-text.ts";
import { arrayOf, typeName, type NamedType, type SqlType } from "../../data/types.ts";
import type { Expr, Literal } from "./expression.ts";
import { computedOnce, filterList, mapList, withValue, withValues } from "./lambdas.ts";
import type { Typed } from "./scope.ts";

export function memberSql(struct: string, name: string): string {
  return `struct_extract(${struct}, ${quoteText(name)})`;
}

export function structSql(fields: readonly NamedType[], values: readonly string[]): string {
  return `struct_pack(${fields.map(({ name }, at) => `${quoteName(name)} := ${values[at]}`).join(", ")})`;
}

/** Rebuilds a map, entry by entry. */
export function mapEntries(map: string, write: (key: string, value: string) => [string, string]): string {
  const entries = mapList(`map_entries(${map})`, (entry) => {
    const [key, value] = write(memberSql(entry, "key"), memberSql(entry, "value"));
    return `struct_pack(key := ${key}, value := ${value})`;
  });
  return mapFromEntries(entries);
}

/** A map from a list of structs with `key` and `value`. A repeated key fails, or keeps its first place and its last value. */
export function mapFromEntries(entries: string): string {
  if (!dialect().lastKeyWins) return `map_from_entries(${entries})`;
  return computedOnce(entries, (all) =>
    computedOnce(
      mapList(all, (entry) => memberSql(entry, "key")),
      (keys) => {
        const distinct = filterList(keys, (key, place) => `list_position(${keys}, ${key}) = ${place}`);
        const last = mapList(distinct, (key) => `${all}[-list_position(list_reverse(${keys}), ${key})]`);
        return `map_from_entries(${last})`;
      },
    ),
  );
}

/** The same from two lists of one length. */
export function mapFromLists(keys: string, values: string): string {
  if (!dialect().lastKeyWins) return `map(${keys}, ${values})`;
  return withValues([keys, values], (left, right) => {
    const pairs = mapList(`list_zip(${left}, ${right})`, (pair) => `{key: ${pair}[1], value: ${pair}[2]}`);
    // The engine's own function reports lists that do not match.
    return `CASE WHEN len(${left}) = len(${right}) THEN ${mapFromEntries(pairs)} ELSE map(${left}, ${right}) END`;
  });
}

type Value = Pick<Typed, "sql" | "type">;

/** Rebuilds a value with each part that holds no other changed. */
export function mapLeaves({ sql, type }: Value, change: (leaf: Value) => string): string {
  const inner = (part: string, own: SqlType) => mapLeaves({ sql: part, type: own }, change);
  if (type.kind === "array") return mapList(sql, (item) => inner(item, type.element));
  if (type.kind === "map")
    return mapEntries(sql, (key, value) => [inner(key, type.key), inner(value, type.value)]);
  if (type.kind !== "struct") return change({ sql, type });
  return withValue(sql, (struct) => {
    const members = type.fields.map((field) => inner(memberSql(struct, field.name), field.type));
    return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(type.fields, members)} END`;
  });
}

export function packStruct(names: readonly string[], values: readonly Typed[]): Omit<Typed, "name"> {
  const distinct = new Set(names.map((name) => name.toLowerCase()));
  if (names.length === 0 || distinct.has("") || distinct.size < names.length) {
    throw new KindlingError(
      `A struct needs at least one field, each with a name of its own, but has (${names.join(", ")}). Name them with AS or alias().`,
    );
  }
  const fields = values.map(({ type, nullable, metadata }, at) => ({
    name: names[at],
    type,
    nullable,
    metadata,
  }));
  const members = values.map(({ sql }) => sql);
  return { sql: structSql(fields, members), type: { kind: "struct", fields }, nullable: false };
}

/** A struct's field, that field of every struct in an array, or a map's value. */
export function memberOf(owner: Typed, name: string): Typed {
  const { sql, type } = owner;
  const label = `${owner.name}.${name}`;
  if (type.kind === "map" && type.key.kind === "string")
    return {
      sql: `map_extract_value(${sql}, ${quoteText(name)})`,
      type: type.value,
      name: `${owner.name}[${name}]`,
    };
  const struct = type.kind === "array" ? type.element : type;
  const fields = struct.kind === "struct" ? struct.fields : [];
  const names = fields.map((candidate) => candidate.name);
  const field = fields[names.findIndex((own) => own.toLowerCase() === name.toLowerCase())];
  if (!field) {
    const hint = didYouMean(name, names);
    throw new KindlingError(
      `"${owner.name}" has no field "${name}": its type is ${typeName(type)}.${hint}`,
      analysis("FIELD_NOT_FOUND"),
    );
  }
  if (type.kind !== "array") {
    const nullable = isNullable(owner) || isNullable(field);
    return { ...field, sql: memberSql(sql, field.name), name: label, nullable };
  }
  return {
    sql: mapList(sql, (item) => memberSql(item, field.name)),
    type: arrayOf(field.type, type.containsNull !== false || isNullable(field)),
    name: label,
    nullable: owner.nullable,
  };
}

/** The name that an expression gives its field in a struct, if it has one. */
export function ownName(expr: Expr, value: Typed): string | undefined {
  if (expr.kind === "alias" || expr.kind === "variable") return expr.name;
  if (expr.kind === "column") return value.field ? value.name : expr.path.at(-1);
  if (expr.kind === "position") return value.name;
  const isField = expr.kind === "call" && expr.name === "getfield" && expr.args[1].kind === "literal";
  return isField ? String((expr.args[1] as Literal).value) : undefined;
}
