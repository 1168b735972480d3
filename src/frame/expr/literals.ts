import { doubleLiteral, engineType, nullOf, quoteText } from "../../data/sql-text.ts";
import { isFloating } from "../../data/types.ts";
import type { Literal } from "./expression.ts";
import { intervalText } from "./intervals.ts";
import type { Typed } from "./scope.ts";
import { javaDouble } from "./to-text.ts";

export function resolveLiteral({ value, type }: Literal): Typed {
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
    return typed(`make_timestamp('${value}'::BIGINT)`, `TIMESTAMP '${microsecondsText(value)}'`);
  if (!(value instanceof Date)) return typed(`'${value}'::${engineType(type)}`, String(value));

  const text = microsecondsText(BigInt(value.getTime()) * 1000n);
  const name = type.kind === "date" ? `DATE '${text.slice(0, 10)}'` : `TIMESTAMP '${text}'`;
  return typed(`epoch_ms(${value.getTime()}::BIGINT)::${engineType(type)}`, name);
}

function microsecondsText(time: bigint): string {
  const extra = ((time % 1000n) + 1000n) % 1000n;
  return new Date(Number((time - extra) / 1000n))
    .toISOString()
    .replace("T", " ")
    .replace("Z", String(extra).padStart(3, "0"))
    .replace(/\.?0*$/, "");
}
