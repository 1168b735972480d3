import * as arrow from "apache-arrow";
import { offsetsOf } from "../arrow/plain-layouts.ts";
import { NumberReading } from "../cells/number-survey.ts";
import { arrayOf, BIGINT, BOOLEAN, STRING, type SqlType } from "../types.ts";
import { JsonNumber, writtenText, type JsonObject, type JsonValue } from "./parse-json.ts";

/** Objects with more keys than this, between them, use keys as data. They become maps. */
const MAX_FIELDS = 1000;

/** The type that holds every JSON value seen. Values of different kinds are kept as JSON text, as in Spark. */
export class NestedSurvey {
  private readonly kinds = new Set<"boolean" | "string" | "number" | "array" | "object">();
  private numbers?: NumberReading;
  private items?: NestedSurvey;
  private fields?: Map<string, NestedSurvey>;

  see(value: JsonValue): void {
    if (value === null) return;
    if (value instanceof JsonNumber) {
      this.kinds.add("number");
      (this.numbers ??= new NumberReading()).add(value.digits);
    } else if (Array.isArray(value)) {
      this.kinds.add("array");
      this.items ??= new NestedSurvey();
      for (const item of value) this.items.see(item);
    } else if (value instanceof Map) {
      this.kinds.add("object");
      this.fields ??= new Map();
      for (const [key, member] of value) this.fieldFor(key)?.see(member);
    } else this.kinds.add(typeof value === "string" ? "string" : "boolean");
  }

  type(column: string, notice: (text: string) => void): SqlType {
    const [kind] = this.kinds;
    if (this.kinds.size > 1)
      notice(`Column "${column}" mixes ${[...this.kinds].join(" and ")} values, which were kept as text.`);
    if (this.kinds.size !== 1 || kind === "string") return STRING;
    if (kind === "boolean") return BOOLEAN;
    if (kind === "array") return arrayOf(this.items!.type(column, notice));
    if (kind === "number") {
      const { type = STRING, inexact } = this.numbers!;
      return type.kind === "int" ? BIGINT : type.kind === "double" && inexact ? STRING : type;
    }
    const fields = [...this.fields!];
    const names = new Set(fields.map(([name]) => name.toLowerCase()));
    if (fields.length === 0 || fields.length > MAX_FIELDS || names.size < fields.length || names.has(""))
      return { kind: "map", key: STRING, value: STRING };
    return {
      kind: "struct",
      fields: fields.map(([name, field]) => ({ name, type: field.type(`${column}.${name}`, notice) })),
    };
  }

  private fieldFor(key: string): NestedSurvey | undefined {
    const fields = this.fields!;
    if (!fields.has(key) && fields.size <= MAX_FIELDS) fields.set(key, new NestedSurvey());
    return fields.get(key);
  }
}

const fieldOf = (name: string, { type }: arrow.Data, nullable = true) =>
  new arrow.Field(name, type, nullable);

/** Leaves are written as text, and DuckDB casts them. */
function nestedData(values: readonly JsonValue[], type: SqlType): arrow.Data {
  const shape = {
    length: values.length,
    nullBitmap: arrow.util.packBools(values.map((value) => value !== null)),
  };
  if (type.kind === "array") {
    const lists = values.map((value) => (value ?? []) as JsonValue[]);
    const child = nestedData(lists.flat(), type.element);
    const valueOffsets = offsetsOf(lists.length, (row) => lists[row].length);
    return arrow.makeData({ ...shape, type: new arrow.List(fieldOf("item", child)), valueOffsets, child });
  }
  const objects = values as (JsonObject | null)[];
  if (type.kind === "struct") {
    const children = type.fields.map(({ name, type: inner }) =>
      nestedData(
        objects.map((object) => object?.get(name) ?? null),
        inner,
      ),
    );
    const fields = children.map((child, at) => fieldOf(type.fields[at].name, child));
    return arrow.makeData({ ...shape, type: new arrow.Struct(fields), children });
  }
  if (type.kind === "map") {
    const entries = objects.flatMap((object) => [...(object ?? [])]);
    const [keys, items] = [0, 1].map((side) => entries.map((entry) => entry[side]));
    const children = [nestedData(keys, STRING), nestedData(items, type.value)];
    const pair = new arrow.Struct([fieldOf("key", children[0], false), fieldOf("value", children[1])]);
    const child = arrow.makeData({ type: pair, length: entries.length, children });
    const valueOffsets = offsetsOf(objects.length, (row) => objects[row]?.size ?? 0);
    const map = new arrow.Map_(new arrow.Field("entries", pair, false));
    return arrow.makeData({ ...shape, type: map, valueOffsets, child });
  }
  const builder = new arrow.Utf8Builder({ type: new arrow.Utf8(), nullValues: [null] });
  for (const value of values)
    builder.append(value === null || typeof value === "string" ? value : writtenText(value));
  return builder.finish().flush();
}

export function nestedVector(values: readonly JsonValue[], type: SqlType): arrow.Vector {
  return arrow.makeVector(nestedData(values, type));
}
