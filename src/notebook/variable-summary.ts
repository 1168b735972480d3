import { countOf } from "../core/errors.ts";
import { formatValue, isThenable } from "./format-value.ts";
import type { Variables } from "./variables.ts";

const MOST_CHARACTERS = 80;
const MOST_KEYS = 12;

export interface VariableSummary {
  name: string;
  type: string;
  /** One short line. */
  summary?: string;
  /** Absent for TypeScript. */
  language?: "python";
}

/** Looks no deeper than a value's own keys, so it is quick whatever the variables hold. */
export function summarizeVariables(variables: Variables): VariableSummary[] {
  return variables.names().map((name) => {
    try {
      return { name, ...summarize(variables.values[name]) };
    } catch {
      // A proxy or a getter of the user's.
      return { name, type: "Object" };
    }
  });
}

function summarize(value: unknown): Omit<VariableSummary, "name"> {
  if (value === null || value === undefined) return { type: String(value) };
  if (typeof value === "function") return { type: "function" };
  if (typeof value === "string")
    return { type: "string", summary: JSON.stringify(value.slice(0, MOST_CHARACTERS)) };
  if (typeof value !== "object") return { type: typeof value, summary: formatValue(value) };
  if (isThenable(value)) return { type: "Promise", summary: 'Add "await" to get its value' };

  const type = String(Object.getPrototypeOf(value)?.constructor?.name || "Object");
  if (value instanceof Date) return { type, summary: formatValue(value) };
  if (value instanceof Map || value instanceof Set) return { type, summary: countOf(value.size, "item") };
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value))
    return { type, summary: countOf(Number(value.length), "item") };
  if (type !== "Object") return { type };
  const keys = Object.keys(value);
  return {
    type,
    summary: `{ ${keys.slice(0, MOST_KEYS).join(", ")}${keys.length > MOST_KEYS ? ", …" : ""} }`,
  };
}
