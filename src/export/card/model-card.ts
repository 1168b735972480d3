// A version's model card as plain text, which its page and its download both show.
import { METRIC_NAMES } from "../../automl/settings.ts";
import { countOf } from "../../core/errors.ts";
import { partsOfModel, thresholdOf } from "../../ml/preparation/whole-model.ts";
import { formInputs, type FormInput } from "../../tracking/inputs/row-form.ts";
import { valuesText } from "../../tracking/inputs/value-text.ts";
import type { Scorer } from "../../tracking/registry/predict.ts";
import type { ModelVersion } from "../../tracking/registry/read-registry.ts";
import { signatureOf } from "../../tracking/registry/signature.ts";
import type { Training } from "../../tracking/registry/training.ts";
import {
  formatFigure,
  formatLevel,
  leakText,
  metricTitle,
  SPLIT_MEANINGS,
  splitText,
} from "../../tracking/runs/score-words.ts";

export type Fact = [name: string, text: string];

export interface ModelCard {
  /** What it predicts, in a sentence. */
  task: string;
  warnings: string[];
  /** What it learned from. */
  data: Fact[];
  /** The main score and the split, in sentences. */
  judging: string[];
  scores: Fact[];
  inputs: FormInput[];
  /** What a caller must know about the inputs. */
  inputNote?: string;
  steps: string[];
  outputs: Fact[];
}

const MOST_CLASSES = 12;

function judgingOf({ headline, split }: Training, hasScores: boolean): string[] {
  const sentences: string[] = [];
  if (headline) {
    const [score, low, high, baseline] = [headline.score, headline.low, headline.high, headline.baseline].map(
      formatFigure,
    );
    sentences.push(
      `Its ${METRIC_NAMES[headline.metric]} is ${score} on ${countOf(headline.rows, "held-out row")}, with a 95% interval of ${low} to ${high}. Guessing gives ${baseline}.`,
    );
  } else if (!hasScores)
    return ["No scores are on record for this model. Test it on rows that it has not seen."];
  if (split)
    sentences.push([`${splitText(split)}.`, SPLIT_MEANINGS[split.kind], split.reason ?? []].flat().join(" "));
  return sentences;
}

function outputsOf({ model, inputs }: Scorer, label: string): Fact[] {
  const { classes, predictionCol, probabilityCol, interval } = signatureOf(model, inputs);
  if (!predictionCol) return [["None", "It changes columns, and makes no prediction."]];
  const inverse = partsOfModel(model).inverse?.inverse;
  if (classes.length === 0) {
    const units = inverse ? `, in its units before ${inverse.steps.join(", then ")}` : "";
    const ends: Fact[] = interval
      ? [
          [
            `${interval.lowerCol}, ${interval.upperCol}`,
            `The ends of an interval that holds the true value for ${formatLevel(interval.level)} of rows like those that it was trained on.`,
          ],
        ]
      : [];
    return [
      [
        "prediction",
        label ? `The estimate of ${label}${units}.` : "The number that the model gives the row.",
      ],
      ...ends,
    ];
  }
  const threshold = thresholdOf(model);
  const [no, yes] = classes.map((name) => valuesText([name], 1));
  const choice =
    threshold === undefined
      ? `The likeliest of ${valuesText(classes, MOST_CLASSES)}.`
      : `${yes} where its probability is above ${Number(threshold.toPrecision(6))}, and otherwise ${no}.`;
  const probabilities: Fact = [
    "probability_<class>",
    'The probability of each class, from 0 to 1. In an app, ONNX and the Spark job they are one array, "probability", ' +
      `in the order ${valuesText(classes, MOST_CLASSES)}.`,
  ];
  return [["prediction", choice], ...(probabilityCol ? [probabilities] : [])];
}

export function modelCard(version: ModelVersion, training: Training, scorer: Scorer): ModelCard {
  const { steps, inverse: last } = partsOfModel(scorer.model);
  const { classes, isComplete, labelSource } = signatureOf(scorer.model, scorer.inputs);
  const labelCol = last?.inverse.sourceCol ?? training.labelCol ?? labelSource?.name;
  const label = labelCol === undefined ? "" : `"${labelCol}"`;
  const inputs = formInputs(scorer, training.ranking);
  const scores = Object.entries(version.run?.metrics ?? {}).map(([name, value]): Fact => [
    metricTitle(name),
    formatFigure(value),
  ]);
  const rows = training.rows === undefined ? [] : countOf(training.rows, "row");
  const source = [rows, training.path === undefined ? [] : `"${training.path}"`].flat().join(" of ");
  const units =
    last && scores.length > 0
      ? [
          `The scores are in the units of "${last.inverse.labelCol}" after ${last.inverse.steps.join(", then ")}, not in those of the predictions.`,
        ]
      : [];
  const unlisted =
    isComplete || inputs.length > 0
      ? undefined
      : "The inputs are not known. Register the model with { rows } to list them.";
  return {
    task: `Predicts ${label || (classes.length > 0 ? "a class" : "a number")} from ${inputs.length > 0 ? countOf(inputs.length, "column") : "a row"}.`,
    warnings: [...(training.leaks ? [leakText(training.leaks)] : []), ...(training.warnings ?? [])],
    data: [
      ["Trained on", source || "Not on record"],
      ["Kind", version.model],
    ],
    judging: [...judgingOf(training, scores.length > 0), ...units],
    scores,
    inputs,
    inputNote: steps?.inputNote ?? unlisted,
    steps: steps?.steps ?? [],
    outputs: outputsOf(scorer, label),
  };
}
