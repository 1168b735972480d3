import { formatFigure } from "../../tracking/runs/score-words.ts";
import { useAnswer } from "../tables/use-job.ts";
import type { TabProps } from "./tab-props.ts";

/** The headline's scores stay at 0.5, so that runs can be compared. */
export function ThresholdNote({ threshold }: { threshold: number }) {
  return (
    threshold !== 0.5 && (
      <p className="callout">
        The model's threshold is {Number(threshold.toPrecision(6))}. The accuracies and F1 above are at 0.5,
        and the Performance tab has the rates at the threshold.
      </p>
    )
  );
}

/** Says in which units the scores are, where steps made the label from another column or rescaled it. */
export function LabelUnits({ run, runtime: { tables } }: Pick<TabProps, "run" | "runtime">) {
  const mayDiffer =
    Boolean(run.source?.steps.length) && run.has.model && run.automl?.report?.task === "regression";
  const { value } = useAnswer(mayDiffer && tables, "labelUnits", run.id);
  return (
    value && (
      <p className="callout">
        The scores and the Performance and Segments tabs are in the units of {value.steps.join(", then ")}.
        Predictions and explanations are in those of "{value.sourceCol}" before that
        {value.scores.rmse !== undefined &&
          `, where the held-out RMSE is ${formatFigure(value.scores.rmse)} and the MAE is ${formatFigure(value.scores.mae)}`}
        .
      </p>
    )
  );
}
