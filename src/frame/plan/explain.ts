import { listNames } from "../../core/errors.ts";
import { analyze } from "./analyze.ts";
import { inputsOf, type Plan } from "./plan.ts";

/** The steps of a resolved plan, the last one first, with the columns that each gives. */
export function explainPlan(
  plan: Plan,
  isCached: (plan: Plan) => boolean,
  indent = "",
  wasCached = false,
): string[] {
  const { fields, detail, standsFor } = analyze(plan);
  const cached = wasCached || isCached(plan);
  if (standsFor) return explainPlan(standsFor.plan, isCached, indent, cached);
  const columns = listNames(
    fields.map(({ name }) => name),
    8,
  ).replaceAll('"', "");
  const line = `${indent}${indent && "+- "}${plan.kind}${detail ? ` ${detail}` : ""} [${columns}]${cached ? " (cached)" : ""}`;
  return [line, ...inputsOf(plan).flatMap((input) => explainPlan(input, isCached, `${indent}  `))];
}
