import { distance } from "fastest-levenshtein";

/** What a row can do wrong, where Spark has an exception of its own for it. */
type RowFailureKind = "arithmetic" | "numberFormat" | "dateTime" | "index";

/** What was wrong: a query's names or types, its text, an argument, the rows that it met, or that Kindling lacks the feature. */
export type FailureKind = "analysis" | "parse" | "argument" | "execution" | "unsupported" | RowFailureKind;

export interface FailureOptions extends ErrorOptions {
  kind?: FailureKind;
  /** Spark's name for the mistake, such as `PATH_NOT_FOUND`. */
  condition?: string;
  parameters?: Record<string, string>;
}

/** A message quotes names and values, which may be of any length. Its start has the cause, and its end the way out. */
const shortened = (line: string) =>
  line.length > 2000 ? `${line.slice(0, 1000)} … ${line.slice(-600)}` : line;

/** A failure that the user can fix. Its message names the cause and the way out. */
export class KindlingError extends Error {
  override name = "KindlingError";
  /** @internal It chooses the exception that Python raises. */
  declare readonly facts: Omit<FailureOptions, "cause">;

  constructor(message?: string, options: FailureOptions = {}) {
    super(message?.split("\n").map(shortened).join("\n"), options);
    const { kind, condition, parameters } = options;
    // Not enumerable, so that Node does not print it below the message.
    Object.defineProperty(this, "facts", { value: { kind, condition, parameters } });
  }
}

/** The options of an error in a query's names, types or paths. */
export function analysis(condition: string, parameters?: Record<string, string>): FailureOptions {
  return { kind: "analysis", condition, parameters };
}

/** Gives a `KindlingError` this kind, unless it has one. */
export function ofKind(kind: FailureKind, error: unknown): unknown {
  if (error instanceof KindlingError) error.facts.kind ??= kind;
  return error;
}

/** Work ended because the user pressed Stop. */
export class StoppedError extends Error {
  override name = "StoppedError";

  constructor() {
    super("Stopped.");
  }
}

/** Compares by name, because an error loses its class when it crosses to another thread. */
export function isStopped(error: unknown): boolean {
  return error instanceof Error && error.name === "StoppedError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Why a library could not decode some bytes. Where it only tripped over them, its own words would say nothing. */
export function decodingFault(error: unknown): string {
  const hasTripped = error instanceof Error && /^(Type|Range|Syntax|Runtime|Internal)Error$/.test(error.name);
  return hasTripped ? "a part is missing or makes no sense" : messageOf(error);
}

/** ` Did you mean "x"?` for the nearest known name, or nothing when none is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const typed = name.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const isNearMiss = typed.length > 2 && (lower.startsWith(typed) || lettersOf(lower) === lettersOf(typed));
    const gap = Math.min(distance(typed, lower), isNearMiss ? 1 : Infinity);
    if (gap < bestDistance) [best, bestDistance] = [candidate, gap];
  }
  return best === undefined ? "" : ` Did you mean "${best}"?`;
}

/** Equal for names with swapped letters. */
function lettersOf(name: string): string {
  return [...name].toSorted().join("");
}

/** Quotes names for a message, cutting a long list short. */
export function listNames(names: readonly string[], most = 30): string {
  const shown = names.slice(0, most).map((name) => `"${name}"`);
  return shown.join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

/** "1 row", "12,345 rows". */
export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
