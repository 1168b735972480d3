import type { ChartOutput } from "../core/output.ts";
import { AS_SUMMARY } from "./summary-mark.ts";

export const SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json";

/**
 * Users' names appear only in a specification's titles, and their values only as data, so neither is ever an expression.
 * A specification whose data holds single rows must come `WITH_ROWS`.
 */
export function finish(
  spec: Record<string, unknown>,
  description: string,
  notes: readonly (string | false)[],
): ChartOutput {
  const usermeta = { ...AS_SUMMARY.usermeta, ...(spec.usermeta as object | undefined) };
  return {
    kind: "chart",
    spec: {
      $schema: SCHEMA,
      description,
      height: 260,
      ...(withReservedWordsEscaped({ ...spec, usermeta }) as object),
    },
    description,
    note: notes.filter(Boolean).join(" ") || undefined,
  };
}

/** Vega's parser reads strings such as "if" and "constructor" as identifiers. A zero-width space prevents that. */
function withReservedWordsEscaped(value: unknown): unknown {
  if (typeof value === "string")
    return value === "if" || value in Object.prototype ? `${value}\u200b` : value;
  if (Array.isArray(value)) return value.map(withReservedWordsEscaped);
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  // A mark's keys are never drawn, and a click filters by them.
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      key.endsWith("Key") ? item : withReservedWordsEscaped(item),
    ]),
  );
}
