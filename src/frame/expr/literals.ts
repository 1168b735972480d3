import { doubleLiteral, engineType, nullOf, quoteText } from "../../data/sql-text.ts";
import { zoneNamed } from "../../data/time-zones.ts";
import { exactTypeName, isFloating, type SqlType } from "../../data/types.ts";
import { isShifted, zoneOf } from "./clocks.ts";
import type { Literal } from "./expression.ts";
import { intervalText } from "./intervals.ts";
import type { Typed } from "./scope.ts";
import { javaDouble } from "./to-text.ts";

export function resolveLiteral({ value, type, isClock }: Literal): Typed {
  if (isClock && value instanceof Date && isShifted(type)) {
    const offset = zoneNamed(zoneOf(type)).offsetOfClock(Math.floor(value.getTime() / 1000));
    return resolveLiteral({ kind: "literal", value: new Date(value.getTime() - offset * 1000), type });
  }
  const typed = (sql: string, name: string): Typed => ({
    sql,
    type,
    name,
    nullable: value === null,
    constant: { value },
  });
  if (value === null) return typed(nullOf(type), "NULL");
  if (type.kind === "string") return typed(`${quoteText(String(value))}::VARCHAR`, String(value));
  if (type.kind === "binary") return typed(`unhex('${value}')`, `X'${value}'`);
  if (type.kind === "interval") return typed(`'${value}'::BIGINT`, intervalText(value as bigint, type));
  if (isFloating(type))
    return typed(`${doubleLiteral(Number(value))}::${engineType(type)}`, javaDouble(Number(value)));
  if (type.kind === "timestamp" && typeof value === "bigint")
    return typed(`make_timestamp('${value}'::BIGINT)`, timeLabel(value, type));
  if (!(value instanceof Date)) return typed(`'${value}'::${engineType(type)}`, String(value));

  const name = timeLabel(BigInt(value.getTime()) * 1000n, type);
  return typed(`epoch_ms(${value.getTime()}::BIGINT)::${engineType(type)}`, name);
}

function timeLabel(time: bigint, type: SqlType): string {
  const offset = isShifted(type) ? zoneNamed(zoneOf(type)).offsetAt(Math.floor(Number(time) / 1e6)) : 0;
  const text = microsecondsText(time + BigInt(offset) * 1_000_000n);
  return `${exactTypeName(type).toUpperCase()} '${type.kind === "date" ? text.slice(0, 10) : text}'`;
}

function microsecondsText(time: bigint): string {
  const extra = ((time % 1000n) + 1000n) % 1000n;
  return new Date(Number((time - extra) / 1000n))
    .toISOString()
    .replace("T", " ")
    .replace("Z", String(extra).padStart(3, "0"))
    .replace(/\.?0*$/, "");
}
