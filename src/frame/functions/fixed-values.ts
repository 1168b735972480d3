import { isNumeric } from "../../data/types.ts";
import type { Typed } from "../expr/scope.ts";
import { NeedsEngine } from "../needs-engine.ts";

const computed = new Map<string, unknown>();

/** The value of a literal, or of an expression such as `1 / 4` that the engine computes once. Undefined when it depends on the row. */
export function fixedValue({ sql, type, constant, isFixed }: Typed): unknown {
  const written = constant?.value;
  if (constant)
    return written !== null && (type.kind === "decimal" || typeof written === "bigint")
      ? Number(written)
      : written;
  const isPlain = isNumeric(type) || type.kind === "string" || type.kind === "boolean";
  if (!isPlain || !isFixed) return undefined;
  if (computed.has(sql)) return computed.get(sql);
  throw new NeedsEngine(async (queries) => {
    const [[value]] = await queries.values(`SELECT (${sql})${isNumeric(type) ? "::DOUBLE" : ""}`);
    computed.set(sql, value);
  });
}
