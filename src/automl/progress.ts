// A report as a cell shows it.
import { countOf } from "../core/errors.ts";
import type { ProgressChange } from "../core/progress.ts";
import { figure } from "./guardrails/guardrails.ts";
import type { AutoMLReport, Guardrail } from "./report.ts";
import { isLargerBetter, METRIC_NAMES, type AutoMLParams } from "./settings.ts";

const PHASES = {
  searching: "",
  training: ", training the best on all rows",
  explaining: ", explaining",
  done: "",
};

export function headlineText({ headline, metric, split }: AutoMLReport): string | undefined {
  if (!headline) return undefined;
  const { score, low, high, baseline, rows } = headline;
  return `${METRIC_NAMES[metric]} ${figure(score)} on ${countOf(rows, split?.kind === "time" ? "later row" : "held-out row")} (95% interval ${figure(low)} to ${figure(high)}; a guess gets ${figure(baseline)})`;
}

export function progressOf(
  report: AutoMLReport,
  { timeLimitSeconds, maxTrials = Infinity }: AutoMLParams,
): ProgressChange {
  const { trials, metric, phase, seconds, validation } = report;
  const isLarger = isLargerBetter(metric);
  let best: number | undefined;
  const finished = trials.map(({ iteration, model, rows, scores, error, ...trial }) => {
    const score = scores[metric];
    if (score !== undefined) best = (isLarger ? Math.max : Math.min)(score, best ?? score);
    const name = error
      ? `${model} failed: ${error}`
      : rows < report.rows
        ? `${model} on ${countOf(rows, "row")}`
        : model;
    return {
      values: [String(iteration), name, trial.seconds.toFixed(1), best === undefined ? "" : figure(best)],
      score,
    };
  });
  return {
    fraction: Math.min(1, Math.max(seconds / timeLimitSeconds, trials.length / (maxTrials + 1))),
    detail:
      (phase === "done" && headlineText(report)) ||
      `${countOf(trials.length, "trial")} on ${validation}${PHASES[phase]}`,
    search: {
      parameters: ["iteration", "model", "seconds", "best so far"],
      metric,
      isLargerBetter: isLarger,
      total: trials.length,
      finished,
    },
  };
}

/** What the user should hear of, without opening the report. */
export function noticesOf({ split, guardrails, delivery }: AutoMLReport): string[] {
  return [
    ...(split?.isDetected ? [`${split.reason} To split at random, set split: "random".`] : []),
    ...guardrails.map(guardrailText),
    ...(delivery?.reason ? [delivery.reason] : []),
  ];
}

function guardrailText({ message, fix }: Guardrail): string {
  const settings = Object.entries(fix?.params ?? {}).map(
    ([name, value]) => `${name}: ${JSON.stringify(value)}`,
  );
  return fix ? `${message} ${fix.label} with ${settings.join(", ")}.` : message;
}
