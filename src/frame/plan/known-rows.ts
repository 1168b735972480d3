import { countOf, KindlingError } from "../../core/errors.ts";
import { shareThatFits } from "../../data/limits.ts";
import { rowsIn } from "../../data/source.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { analyze } from "./analyze.ts";
import { sourceOf, type Plan } from "./plan.ts";
import { rangeRows } from "./scan.ts";

/** The steps that give a row for each of their input's, unless they aggregate. */
const KEEPS_ROWS = ["select", "withColumns", "drop", "rename", "toDF", "qualify", "sort", "mapBatches"];

/** About how many rows a resolved plan has, or 0 where that cannot be told without reading them. */
function knownRows(plan: Plan): number {
  const { standsFor } = analyze(plan);
  if (standsFor) return knownRows(standsFor.plan);
  if (plan.kind === "scan") return rowsIn(sourceOf(plan).stretches?.({ columns: [], limits: [] }) ?? []);
  if (plan.kind === "range") return rangeRows(plan);
  if (plan.kind === "sample") return Math.round(knownRows(plan.input) * (plan.to - plan.from));
  if (plan.kind === "limit") return Math.min(plan.count, Math.max(0, knownRows(plan.input) - plan.offset));
  if (plan.kind === "select" && plan.items.some(hasAggregate)) return 0;
  return "input" in plan && KEEPS_ROWS.includes(plan.kind) ? knownRows(plan.input) : 0;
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
