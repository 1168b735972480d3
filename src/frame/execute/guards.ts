import { KindlingError, messageOf } from "../../core/errors.ts";
import type { Queries } from "../../data/queries.ts";
import { tooDeeplyNested } from "../expr/chains.ts";
import { raisedIn } from "../expr/failures.ts";
import { GUARD_MARK, type Guard } from "../plan/fragment.ts";

/** The guards that a run has met, by id, each with the SQL of the rows that it checks. */
export type Guards = Map<number, { guard: Guard; from: string }>;

/** RE2's complaints. */
const BAD_PATTERN =
  /^Invalid Input Error: (missing [)\]]|unexpected \)|trailing \\|(?:no argument for|bad) repetition operator|invalid (?:escape sequence|character class(?: range)?|repetition size|perl operator|named capture group))(?:: (.*))?$/s;

function inOwnWords(cause: string): KindlingError {
  const kind = "execution";
  if (cause.includes("More than one row returned by a subquery"))
    return new KindlingError(
      "More than one row came from a subquery that stands for one value. Aggregate it, as with max(), or use IN or a join.",
      { kind, condition: "SCALAR_SUBQUERY_TOO_MANY_ROWS" },
    );
  const [, fault, pattern] = BAD_PATTERN.exec(cause) ?? [];
  if (fault)
    return new KindlingError(
      `A regular expression is malformed or not supported${pattern ? ` at "${pattern}"` : ""} (${fault}). Put a backslash before a plain ( ) [ * + or ?.`,
      { kind },
    );
  // What Kindling's SQL raises with error() is whole sentences, unlike the engine's own.
  const [, sentences] = /^Invalid Input Error: (.*[.!])$/s.exec(cause) ?? [];
  if (sentences) return new KindlingError(sentences, { kind });
  const [, misfit] = /^(?:Conversion|Out of Range) Error: (.*)/.exec(cause) ?? [];
  return new KindlingError(
    misfit
      ? `A value does not fit its type (${misfit}). Look for a number, date or interval that is too large, and filter it out or cast it to a wider type.`
      : `The query failed: ${cause.replace(/^Invalid Input Error: /, "")}`,
    { kind },
  );
}

/** An engine's error in the user's terms. Any other error stays as it is. */
export async function explainError(error: unknown, guards: Guards, queries: Queries): Promise<unknown> {
  if (!(error instanceof Error) || error.name !== "EngineError") return error;
  const raised = raisedIn(error.message);
  if (raised) return raised;
  const id = Number(new RegExp(`^[\\w ]+: ${GUARD_MARK}(\\d+)`).exec(error.message)?.[1]);
  const [failed, [cause]] = [guards.get(id), messageOf(error).split(/\n+LINE \d+:/)];
  if (/Max (expression|recursion) depth|Recursion level in Arrow/.test(cause)) return tooDeeplyNested();
  if (!failed) return inOwnWords(cause.trim());
  guards.delete(id);
  const { guard, from } = failed;
  try {
    const [[rows, example]] = await queries.values<[number, string | null]>(
      `SELECT count(*), any_value(${guard.example ?? "NULL"})::VARCHAR FROM (${from}) WHERE ${guard.failsWhen}`,
    );
    return new KindlingError(guard.explain(rows, example), { kind: "execution" });
  } catch (earlier) {
    // Counting may trip a guard further down, which is then the first cause.
    return explainError(earlier, guards, queries);
  }
}
