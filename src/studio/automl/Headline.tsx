import type { AutoMLReport } from "../../automl/report.ts";
import { METRIC_NAMES, METRICS } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { formatFigure, metricTitle } from "../../tracking/runs/score-words.ts";
import { bestSoFar } from "../../tracking/runs/trials.ts";
import { baselineFigure, baselineText, heldOutText, METRIC_MEANINGS } from "./report-words.ts";

const PHASES = {
  searching: "Trying models",
  training: "Training the best on all the rows",
  explaining: "Working out importances",
  done: "Saving the model",
};

/** Stands in for the headline while the search runs. */
export function Progress({ run: { automl, seconds } }: { run: RunRecord }) {
  const { report, params } = automl ?? {};
  const best = report && bestSoFar(report).at(-1);
  const share =
    params &&
    Math.max(
      seconds / params.timeLimitSeconds,
      (report?.trials.length ?? 0) / (params.maxTrials ?? Infinity),
    );
  return (
    <div className="card search-progress">
      <p>
        <strong role="status">{report ? PHASES[report.phase] : "Reading the table"}…</strong>
        <span className="muted">
          {report && countOf(report.trials.length, "trial")}
          {best !== undefined && ` · best ${METRIC_NAMES[report!.metric]} so far ${formatFigure(best)}`}
          {params && ` · ${Math.floor(seconds)} of at most ${params.timeLimitSeconds} s`}
        </span>
      </p>
      <progress value={Math.min(1, share ?? 0)} aria-label="The search" />
    </div>
  );
}

export function Headline({ report }: { report: AutoMLReport }) {
  const { score, low, high, scores } = report.headline!;
  const others = METRICS[report.task].filter((metric) => metric !== report.metric && metric in scores);
  return (
    <section className="card headline" aria-label="Held-out score">
      <div>
        <h2>Held-out {METRIC_NAMES[report.metric]}</h2>
        <p>
          <strong>{formatFigure(score)}</strong>{" "}
          <span className="muted">
            95% interval {formatFigure(low)} to {formatFigure(high)}
          </span>
        </p>
        <small>{METRIC_MEANINGS[report.metric]}</small>
      </div>
      <div>
        <h2>Baseline</h2>
        <p>
          <strong className="muted">{baselineFigure(report)}</strong>
        </p>
        <small>{baselineText(report)}</small>
      </div>
      <dl>
        {others.map((metric) => (
          <div key={metric} title={METRIC_MEANINGS[metric]}>
            <dt>{metricTitle(metric)}</dt>
            <dd>{formatFigure(scores[metric])}</dd>
          </div>
        ))}
      </dl>
      <footer>{heldOutText(report)}</footer>
    </section>
  );
}
