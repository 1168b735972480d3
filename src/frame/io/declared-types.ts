import { KindlingError } from "../../core/errors.ts";
import { describeMisfits, reportMalformed } from "../../data/declared/misfits.ts";
import { indexOfColumn } from "../../data/merge-columns.ts";
import type { FileOptions } from "../../data/read-options.ts";
import { engineType, nullOf } from "../../data/sql-text.ts";
import {
  BOOLEAN,
  identicalType,
  isFloating,
  isInteger,
  isNested,
  isNumeric,
  isTime,
  sameType,
  typeName,
  widerType,
  type NamedType,
  type SqlType,
} from "../../data/types.ts";
import { castTo } from "../expr/casts.ts";
import { alias, call, cast, columnAt, literal, type Expr } from "../expr/expression.ts";
import { filterList, mapList, withValue } from "../expr/lambdas.ts";
import { mapEntries, memberSql, structSql } from "../expr/nested.ts";
import { resolve } from "../expr/resolve.ts";
import type { Scope, Typed } from "../expr/scope.ts";
import { select, type Plan } from "../plan/plan.ts";
import { collectRows } from "../results/collect.ts";
import { defineExpr, resolved } from "../rules.ts";
import type { Run } from "../run.ts";

/**
 * Stored columns as a schema declares them: by name at every depth, whatever the case, and null where a file lacks
 * them. Spark refuses any type but a wider one. Here a value is converted if it survives, and is a misfit if not.
 */
export async function withDeclaredTypes(
  plan: Plan,
  columns: readonly NamedType[],
  options: FileOptions,
  run: Run,
): Promise<Plan> {
  const { fields } = await run.analyze(plan);
  const conversions = columns.map((column) => ({ ...column, ...conversionOf(column, fields, options) }));
  const narrowed = conversions.filter(({ misfit }) => misfit);
  const counts = narrowed.map(({ misfit }, at) => alias(call("count_if", misfit!), `column ${at}`));
  const found = narrowed.length > 0 ? Object.values((await collectRows(select(plan, counts), run))[0]) : [];

  let rows = plan;
  for (const [at, column] of narrowed.entries()) {
    if (!found[at]) continue;
    reportMalformed(describeMisfits(column, Number(found[at])), options.mode, run.notice);
    if (options.mode !== "DROPMALFORMED") continue;
    rows = {
      kind: "filter",
      input: rows,
      condition: call("not", call("<=>", column.misfit!, literal(true))),
    };
  }
  return select(
    rows,
    conversions.map(({ name, value, metadata }) => ({
      ...alias(value, name),
      ...(metadata && { metadata }),
    })),
  );
}

function conversionOf(
  { name, type }: NamedType,
  fields: readonly NamedType[],
  options: FileOptions,
): { value: Expr; misfit?: Expr } {
  const place = indexOfColumn(fields, name);
  if (place < 0) return { value: cast(literal(null), type) };
  const [stored, from] = [columnAt(place), fields[place].type];
  if (identicalType(from, type)) return { value: stored };
  const target = { name, type, dateFormat: options.dateFormat, timestampFormat: options.timestampFormat };
  return {
    value: asDeclared([stored], target),
    misfit: mayLose(from, type) ? isMisfit([stored], target) : undefined,
  };
}

type Target = NamedType & Pick<FileOptions, "dateFormat" | "timestampFormat">;

export const asDeclared = defineExpr("declaredValue", ([stored], scope, target: Target) => {
  const { name, type } = target;
  const sql = new Converter(target, scope).value({ ...stored, name }, type);
  return { sql: `CAST(${sql} AS ${engineType(type)})`, type, name };
});

const isMisfit = defineExpr("declaredMisfit", ([stored], scope, target: Target) => {
  const { name, type } = target;
  return { sql: new Converter(target, scope).misfit({ ...stored, name }, type), type: BOOLEAN, name };
});

/** The parts of two nested types that belong together. A field that is not stored has none. */
function partsOf(from: SqlType, to: SqlType): [SqlType, SqlType][] | undefined {
  if (from.kind === "array" && to.kind === "array") return [[from.element, to.element]];
  if (from.kind === "map" && to.kind === "map")
    return [
      [from.key, to.key],
      [from.value, to.value],
    ];
  if (from.kind !== "struct" || to.kind !== "struct") return undefined;
  return to.fields.flatMap(({ name, type }): [SqlType, SqlType][] => {
    const own = storedField(from.fields, name);
    return own ? [[own.type, type]] : [];
  });
}

function storedField(fields: readonly NamedType[], name: string): NamedType | undefined {
  return fields[indexOfColumn(fields, name)];
}

function mayLose(from: SqlType, to: SqlType): boolean {
  if (isNested(to)) return partsOf(from, to)?.some(([own, wanted]) => mayLose(own, wanted)) ?? false;
  const wider = widerType(from, to);
  if (to.kind === "string" || to.kind === "binary") return false;
  return !wider || !sameType(wider, to) || (from.kind === "bigint" && isFloating(to));
}

/** Writes the SQL that turns a stored value into one of a declared type. */
class Converter {
  constructor(
    private readonly target: Target,
    private readonly scope: Scope,
  ) {}

  value(stored: Typed, to: SqlType): string {
    const { sql, type: from, name } = stored;
    if (sameType(from, to)) return sql;
    if (from.kind === "void") return nullOf(to);
    if (from.kind === "array" && to.kind === "array")
      return mapList(sql, (item) => this.value({ sql: item, type: from.element, name }, to.element));
    if (from.kind === "map" && to.kind === "map") {
      return mapEntries(sql, (key, value) => [
        this.value({ sql: key, type: from.key, name }, to.key),
        this.value({ sql: value, type: from.value, name }, to.value),
      ]);
    }
    if (from.kind === "struct" && to.kind === "struct") {
      return withValue(sql, (struct) => {
        const members = to.fields.map((field) => {
          const member = memberOf({ ...stored, sql: struct }, field.name);
          return member ? this.value(member, field.type) : nullOf(field.type);
        });
        return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(to.fields, members)} END`;
      });
    }
    return this.leaf(stored, to);
  }

  /** True where the value, or a part of it, would be lost. */
  misfit(stored: Typed, to: SqlType): string {
    const { sql, type: from, name } = stored;
    if (!mayLose(from, to)) return "false";
    const some = (list: string, type: SqlType, wanted: SqlType) =>
      `len(${filterList(list, (item) => this.misfit({ sql: item, type, name }, wanted))}) > 0`;
    if (from.kind === "array" && to.kind === "array") return `(${some(sql, from.element, to.element)})`;
    if (from.kind === "map" && to.kind === "map")
      return `(${some(`map_keys(${sql})`, from.key, to.key)} OR ${some(`map_values(${sql})`, from.value, to.value)})`;
    if (to.kind === "struct") {
      const members = to.fields.map((field) => {
        const member = memberOf(stored, field.name);
        return member ? this.misfit(member, field.type) : "false";
      });
      return `(${members.join(" OR ")})`;
    }
    const isPresent = from.kind === "string" ? `${sql} > ''` : `${sql} IS NOT NULL`;
    return `(${isPresent} AND (${this.leaf(stored, to)}) IS NULL)`;
  }

  private parseTime(text: Typed, to: SqlType): Typed {
    const pattern = to.kind === "date" ? this.target.dateFormat : this.target.timestampFormat;
    return pattern ? resolve(call("try_to_timestamp", resolved(text), literal(pattern)), this.scope) : text;
  }

  private leaf(stored: Typed, to: SqlType): string {
    const { sql, type: from, name } = stored;
    const isText = from.kind === "string";
    const areAlike = [isNumeric, isTime, ({ kind }: SqlType) => kind === "interval"].some(
      (is) => is(from) && is(to),
    );
    const isFlag = [from, to].some(isInteger) && [from, to].some(({ kind }) => kind === "boolean");
    if (isNested(to) || !(areAlike || isFlag || isText || to.kind === "string")) {
      throw new KindlingError(
        `The schema has ${typeName(to)} for "${name}" where the files have ${typeName(from)}. Declare the files' type there, and convert it after reading.`,
      );
    }
    const converted = castTo(isText && isTime(to) ? this.parseTime(stored, to) : stored, to);
    // A cast would cut 2.5 down to 2, and wrap a number that is too large.
    if (isText)
      return isInteger(to) ? `CASE WHEN NOT contains(${sql}, '.') THEN ${converted.sql} END` : converted.sql;
    const mayRound = isFloating(from) && !isInteger(to);
    if (!mayLose(from, to) || mayRound || isTime(to)) return converted.sql;
    return `CASE WHEN ${castTo(converted, from).sql} = ${sql} THEN ${converted.sql} END`;
  }
}

function memberOf({ sql, type, name }: Typed, field: string): Typed | undefined {
  const own = type.kind === "struct" ? storedField(type.fields, field) : undefined;
  return own && { sql: memberSql(sql, own.name), type: own.type, name: `${name}.${own.name}` };
}
