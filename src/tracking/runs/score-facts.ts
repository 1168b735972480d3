// The split and the leaks of an AutoML run, which say how far its scores can be trusted.
import type { Split } from "../../automl/report.ts";
import type { StoredRun } from "./run-format.ts";

export function splitOf(automl: StoredRun["automl"]): Split | undefined {
  if (!automl?.report) return undefined;
  if (automl.report.split) return automl.report.split;
  // Earlier releases split only as their settings said.
  const { timeCol, groupCol } = automl.params;
  if (timeCol) return { kind: "time", column: timeCol };
  return groupCol ? { kind: "group", column: groupCol } : { kind: "random" };
}

/** The columns that the leak warnings would leave out. */
export function leaksOf(automl: StoredRun["automl"]): string[] | undefined {
  const named = automl?.report?.guardrails.flatMap(({ kind, fix }) =>
    kind === "leak" ? (fix?.params.excludeCols ?? []) : [],
  );
  const leaks = [...new Set(named)].filter((name) => !automl!.params.excludeCols?.includes(name));
  return leaks.length > 0 ? leaks : undefined;
}
