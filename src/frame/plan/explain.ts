import { listNames } from "../../core/errors.ts";
import { analyze } from "./analyze.ts";
import { inputsOf, type Plan } from "./plan.ts";

/** A repeated part of more steps than this is listed only once. */
const MOST_REPEATED_STEPS = 20;
/** Steps that lie deeper than this are not indented further. */
const MOST_INDENT = 100;

/** The steps of a resolved plan, the last one first, with the columns that each gives. */
export function explainPlan(last: Plan, isCached: (plan: Plan) => boolean): string[] {
  const [lines, listed] = [[] as string[], new Set<Plan>()];
  for (const waiting = [{ plan: last, depth: 0, wasCached: false }]; waiting.length > 0;) {
    const { plan, depth, wasCached } = waiting.pop()!;
    const { fields, detail, standsFor, extent } = analyze(plan);
    const cached = wasCached || isCached(plan);
    if (standsFor) {
      waiting.push({ plan: standsFor.plan, depth, wasCached: cached });
      continue;
    }
    const columns = listNames(
      fields.map(({ name }) => name),
      8,
    ).replaceAll('"', "");
    const isRepeat = listed.has(plan) && extent.steps > MOST_REPEATED_STEPS;
    const indent = depth > 0 ? `${"  ".repeat(Math.min(depth, MOST_INDENT))}+- ` : "";
    const notes = `${isRepeat ? " (as above)" : ""}${cached ? " (cached)" : ""}`;
    lines.push(`${indent}${plan.kind}${detail ? ` ${detail}` : ""} [${columns}]${notes}`);
    listed.add(plan);
    for (const input of isRepeat ? [] : inputsOf(plan).toReversed())
      waiting.push({ plan: input, depth: depth + 1, wasCached: false });
  }
  return lines;
}
