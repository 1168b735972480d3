import "./score-marks.css";
import { TriangleAlert } from "lucide-react";
import type { Split } from "../../automl/report.ts";
import { listNames } from "../../core/errors.ts";
import type { RunDetails } from "../../tracking/runs/run-details.ts";

const MEANINGS = {
  random: "Its scores are from rows picked at random.",
  time: "Its scores are from rows later than those it learned from.",
  group: "Its scores are from groups that it had not seen.",
};

export function splitText({ kind, column }: Split): string {
  return kind === "random" ? "Random split" : `Split by ${kind}: ${column}`;
}

export function leakText(leaks: readonly string[]): string {
  return `${listNames(leaks)} ${leaks.length > 1 ? "seem" : "seems"} to give the answer away, so the scores may be too good to be true.`;
}

/** Goes wherever a run's scores do. */
export function ScoreMarks({ split, leaks }: Pick<RunDetails, "split" | "leaks">) {
  return (
    (split || leaks) && (
      <span className="score-marks">
        {leaks && (
          <span className="leak" title={leakText(leaks)}>
            <TriangleAlert aria-hidden />
            Possible leak
          </span>
        )}
        {split && <span title={MEANINGS[split.kind]}>{splitText(split)}</span>}
      </span>
    )
  );
}
