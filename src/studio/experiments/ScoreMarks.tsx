import "./score-marks.css";
import { TriangleAlert } from "lucide-react";
import type { RunDetails } from "../../tracking/runs/run-details.ts";
import { leakText, SPLIT_MEANINGS, splitText } from "../../tracking/runs/score-words.ts";

/** Badges for the split and any leak, shown beside a run's scores. */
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
        {split && <span title={SPLIT_MEANINGS[split.kind]}>{splitText(split)}</span>}
      </span>
    )
  );
}
