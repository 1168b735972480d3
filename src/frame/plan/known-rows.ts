import { countOf, KindlingError } from "../../core/errors.ts";
import { shareThatFits } from "../../data/limits.ts";
import { rowsIn } from "../../data/source.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { analyze } from "./analyze.ts";
import { sourceOf, type Plan } from "./plan.ts";
import { rangeRows } from "./scan.ts";

/** The steps that give a row for each of their input's, unless they aggregate. */
const KEEPS_ROWS = ["select", "withColumns", "drop", "rename", "toDF", "qualify", "sort", "mapBatches"];

/** For a step that stands for no other. */
export function givesRowForRow(plan: Plan): boolean {
  return KEEPS_ROWS.includes(plan.kind) && !(plan.kind === "select" && plan.items.some(hasAggregate));
}

/** About how many rows a resolved plan has, or 0 where that cannot be told without reading them. */
function knownRows(last: Plan): number {
  const steps: Plan[] = [];
  let plan = last;
  for (; ; plan = plan.input) {
    while (analyze(plan).standsFor) plan = analyze(plan).standsFor!.plan;
    if (!("input" in plan) || !(givesRowForRow(plan) || ["sample", "limit"].includes(plan.kind))) break;
    steps.push(plan);
  }
  const first =
    plan.kind === "scan"
      ? rowsIn(sourceOf(plan).stretches?.({ columns: [], limits: [] }) ?? [])
      : plan.kind === "range"
        ? rangeRows(plan)
        : 0;
  return steps.reduceRight((rows, step) => {
    if (step.kind === "sample") return Math.round(rows * (step.to - step.from));
    return step.kind === "limit" ? Math.min(step.count, Math.max(0, rows - step.offset)) : rows;
  }, first);
}

/** Refuses work on more than `mostRows` before it starts. `work` completes "There is not enough memory to …". */
export function requireRowsFit(plan: Plan, mostRows: number, work: string, otherWays = ""): void {
  const rows = knownRows(plan);
  if (rows <= mostRows) return;
  throw new KindlingError(
    `There is not enough memory to ${work} ${countOf(rows, "row")} of these columns. About ${Math.floor(mostRows).toLocaleString("en-US")} would fit. ` +
      `Select fewer columns, or filter or limit the rows first, or take sample(${shareThatFits(mostRows / rows)}).${otherWays && ` ${otherWays}`}`,
  );
}
