// Reading, splitting and featurising take time for every value, so a time limit also limits the rows.
import { countOf, KindlingError } from "../core/errors.ts";
import { rowsIn, type ScanRequest, type Source } from "../data/source.ts";
import { scan, sourceOf, type Plan } from "../frame/plan/plan.ts";
import type { Relation } from "../frame/plan/relation.ts";
import { MOST_READ_VALUES } from "../frame/results/read-columns.ts";
import type { Run } from "../frame/run.ts";
import type { Guardrail } from "./report.ts";
import type { AutoMLParams } from "./settings.ts";

/**
 * For each second of the limit: the values that a search takes, and those of a file that are read to draw them. They
 * are not measured on the machine, so that a seed gives the same rows everywhere.
 */
const [SEARCHED_VALUES, SCANNED_VALUES] = [500_000, 5_000_000];
/** So few take no time to speak of. */
const LEAST_VALUES = 2_000_000;
/** A sample's size varies by chance, and two columns are read beside the frame's. */
const mostRowsOf = (width: number) => (0.98 * MOST_READ_VALUES) / (width + 2);
/** The steps that treat each row by itself, unless they aggregate or have a window. */
const BY_ROW = ["select", "withColumns", "drop", "rename", "toDF", "qualify", "filter", "mapBatches"];

export interface AffordableRows {
  plan: Plan;
  /** Set if they are a sample. */
  guardrail?: Guardrail;
}

/** All of a frame's rows, or a random sample of as many as the time limit allows. */
export async function affordableRows(
  input: Plan,
  { timeLimitSeconds: seconds, seed }: AutoMLParams,
  run: Run,
): Promise<AffordableRows> {
  const relation = await run.analyze(input);
  const width = relation.fields.length;
  const mostRows = Math.min(mostRowsOf(width), Math.max(LEAST_VALUES, SEARCHED_VALUES * seconds) / width);
  if ((relation.small?.mostRows ?? Infinity) <= mostRows) return { plan: input };

  let thinned = await thin(relation, Math.max(mostRows, (SCANNED_VALUES * seconds) / width), run);
  let rows = await run.count(thinned?.plan ?? input);
  // A narrow filter may keep rows from a few parts of the file only.
  if (thinned && rows < mostRows / 4) [thinned, rows] = [undefined, await run.count(input)];
  if (!thinned && rows <= mostRows) return { plan: input };

  const share = Math.min(1, mostRows / rows);
  const all = Math.round(rows / (thinned?.share ?? 1));
  const needed = Math.ceil((Math.min(mostRowsOf(width), all * 1.02) * width) / SEARCHED_VALUES);
  const canGrow = needed > seconds;
  return {
    plan: { kind: "sample", input: thinned?.plan ?? input, from: 0, to: share, seed },
    guardrail: {
      kind: "sample",
      message:
        `${canGrow ? "The time limit" : "Memory"} allows about ${countOf(rounded(rows * share), "row")} of these columns, out of ` +
        `${thinned ? `about ${rounded(all).toLocaleString("en-US")}` : all.toLocaleString("en-US")}. The search and its model use a random sample` +
        `${thinned ? ", drawn from evenly spaced parts of the files" : ""}.`,
      ...(canGrow && { fix: { label: "Use more rows", params: { timeLimitSeconds: needed } } }),
    },
  };
}

const rounded = (count: number) => Number(count.toPrecision(2));

/** The same steps on about `mostRows` of the files' rows. Undefined if there are no more, or a step needs them all. */
async function thin(top: Relation, mostRows: number, run: Run) {
  const steps: Plan[] = [];
  let relation = top;
  while (!run.session.caches.has(relation.plan) && relation.plan.kind !== "scan") {
    const { plan, standsFor, grouped, sortsRows } = relation;
    if (standsFor) relation = standsFor;
    else if ("input" in plan && BY_ROW.includes(plan.kind) && !grouped && !sortsRows) {
      steps.push(plan);
      relation = await run.analyze(plan.input);
    } else return undefined;
  }
  if (relation.plan.kind !== "scan" || run.session.caches.has(relation.plan)) return undefined;
  const parts = spacedParts(sourceOf(relation.plan), mostRows);
  if (!parts) return undefined;
  const plan = steps.reduceRight((input, step) => ({ ...step, input }) as Plan, scan(parts.source));
  try {
    await run.analyze(plan);
    return { plan, share: parts.share };
  } catch (error) {
    // A step may name a column by the very frame that had it.
    if (error instanceof KindlingError) return undefined;
    throw error;
  }
}

function spacedParts(source: Source, mostRows: number): { source: Source; share: number } | undefined {
  const all = source.stretches?.({ columns: [], limits: [] }) ?? [];
  const length = Math.max(3, Math.ceil((all.length * mostRows) / rowsIn(all)) || 0);
  if (length >= all.length) return undefined;
  const chosen = Array.from({ length }, (_, at) => all[Math.floor(((at + 0.5) * all.length) / length)]);
  const narrowed = (request: ScanRequest) => ({ ...request, within: request.within ?? chosen });
  return {
    source: {
      columns: source.columns,
      stretches: (request) => source.stretches!(narrowed(request)),
      scan: (request, access) => source.scan(narrowed(request), access),
    },
    share: rowsIn(chosen) / rowsIn(all),
  };
}
