import { refusePromise } from "./actions.ts";
import { didYouMean, KindlingError, listNames } from "./errors.ts";

/** A value as it reads in a message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.slice(0, 8).map(describeValue).join(", ")}]`;
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) return `a ${value.constructor?.name ?? "record"}`;
  return String(value);
}

/** Cells run even with type errors, so arguments are checked here too. */
export function requireThat(holds: boolean, what: string, expected: string, value: unknown): void {
  if (holds) return;
  for (const part of [value].flat()) refusePromise(part, what);
  const parameters = { what, expected, given: describeValue(value) };
  throw new KindlingError(`${what} must be ${expected}, but it is ${parameters.given}.`, { parameters });
}

export function requireText(value: unknown, what: string): asserts value is string {
  requireThat(typeof value === "string" && value !== "", what, "text that is not empty", value);
}

export function requireCount(value: unknown, what: string, least = 0): asserts value is number {
  const holds = Number.isSafeInteger(value) && (value as number) >= least;
  requireThat(holds, what, `a whole number, ${least} or more`, value);
}

/** A misspelt option would otherwise be ignored in silence. */
export function requireKnownOptions(options: unknown, known: readonly string[], owner: string): void {
  const isRecord =
    typeof options === "object" &&
    options !== null &&
    !Array.isArray(options) &&
    !(options instanceof Promise);
  requireThat(isRecord, `The options of ${owner}`, `an object, such as { ${known[0]}: … }`, options);
  for (const name of Object.keys(options as object)) {
    if (known.includes(name)) continue;
    throw new KindlingError(
      `${owner} has no option "${name}".${didYouMean(name, known)} Its options are ${listNames(known)}.`,
    );
  }
}
