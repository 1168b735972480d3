import { countOf, KindlingError } from "../../core/errors.ts";
import { shareThatFits } from "../../data/limits.ts";
import { hasAggregate } from "../expr/resolve.ts";
import { analyze } from "./analyze.ts";
import { sourceOf, type Plan } from "./plan.ts";
import { rowsIn } from "./streaming.ts";

/** About how many rows a resolved plan has, where that can be told without reading any. */
function knownRows(plan: Plan): number | undefined {
  const scaled = (input: Plan, change = (rows: number) => rows) => {
    const rows = knownRows(input);
    return rows === undefined ? undefined : change(rows);
  };
  const { standsFor } = analyze(plan);
  switch (plan.kind) {
    case "scan":
      return sourceOf(plan).stretches && rowsIn(sourceOf(plan).stretches!({ columns: [], limits: [] }));
    case "range":
      return Math.max(0, Math.ceil((plan.end - plan.start) / plan.step));
    case "table":
    case "derived":
      return scaled(standsFor!.plan);
    case "select":
    case "withColumns":
      return standsFor || (plan.kind === "select" && plan.items.some(hasAggregate))
        ? undefined
        : scaled(plan.input);
    case "drop":
    case "rename":
    case "toDF":
    case "qualify":
    case "sort":
    case "notice":
    case "mapBatches":
      return scaled(plan.input);
    case "sample":
      return scaled(plan.input, (rows) => Math.round(rows * (plan.to - plan.from)));
    case "limit":
      return scaled(plan.input, (rows) => Math.min(plan.count, Math.max(0, rows - plan.offset)));
    default:
      return undefined;
  }
}

/** Refuses work on more than `mostRows` before it starts. `work` completes "There is not enough memory to …". */
export function requireRowsFit(plan: Plan, mostRows: number, work: string, otherWays = ""): void {
  const rows = knownRows(plan) ?? 0;
  if (rows <= mostRows) return;
  throw new KindlingError(
    `There is not enough memory to ${work} ${countOf(rows, "row")} of these columns. About ${Math.floor(mostRows).toLocaleString("en-US")} would fit. ` +
      `Select fewer columns, or filter or limit the rows first, or take sample(${shareThatFits(mostRows / rows)}).${otherWays && ` ${otherWays}`}`,
  );
}
