// What a fitted model reads and gives, worked out from its stages.
import { sameName } from "../../frame/expr/scope.ts";
import { intervalOf, type IntervalColumns } from "../../ml/intervals/interval-model.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { namesInFormula } from "../../recipe/formula-names.ts";
import type { ModelInput } from "./read-registry.ts";

export interface Signature {
  /** The class of the last stage. */
  model: string;
  inputs: ModelInput[];
  /** False when a stage, such as one in SQL, may read columns that are not listed. */
  isComplete: boolean;
  /** The column that the label is indexed from, with a value that the indexer knows. */
  labelSource?: { name: string; example: string };
  labelCol?: string;
  /** Columns that SQL reads only to make the label. */
  labelInputs: string[];
  /** Whether a stage is the user's own code, which may read any column. */
  hasOwnCode: boolean;
  /** Whether a stage may leave rows out. */
  dropsRows: boolean;
  classes: string[];
  /** What each predicted index stands for, where the model itself does not say. */
  indexed?: readonly string[];
  predictionCol?: string;
  probabilityCol?: string;
  /** For a regression with an interval: the share of labels that it holds, and the columns of its ends. */
  interval?: IntervalColumns & { level: number };
}

/** The members of a stage that predicts a label or a cluster. */
interface Predicting {
  name: string;
  params: Record<string, string | undefined>;
  classes?: readonly string[];
  numClasses?: number;
}

const TYPES = {
  number: "double",
  date: "timestamp",
  category: "string",
  text: "string",
  words: "any",
  vector: "vector",
};

/** With the columns of the rows that it was fitted on, the inputs have their exact types. */
export function signatureOf(model: Transformer, trainedOn?: readonly ModelInput[]): Signature {
  const { steps, fitted } = partsOfModel(model);
  if (!steps) return fittedSignature(fitted, trainedOn);
  const { inputs, outputs } = steps.preparation;
  return { ...fittedSignature(fitted, outputs), inputs: inputs.map(({ name, type }) => ({ name, type })) };
}

/** A query's words without its aliases, and apart from them the names in the item that makes the label. */
function namesInQuery(statement: string, labelCol: string): { words: Set<string>; ofLabel: string[] } {
  const parts = statement.match(/'(?:[^'\\]|\\.)*'|`(?:[^`]|``)*`|[\p{L}\p{N}_]+|\S/gu) ?? [];
  const bare = parts.map((part) => part.replace(/^`|`$/g, "").replaceAll("``", "`").toLowerCase());
  let ofLabel: string[] = [];
  const end = bare.findIndex((word, at) => sameName(word, labelCol) && bare[at - 1] === "as");
  let start = end;
  for (let depth = 0; start > 0 && (depth > 0 || ![",", "select"].includes(bare[start - 1])); start--)
    depth += Number(parts[start - 1] === ")") - Number(parts[start - 1] === "(");
  if (end >= 0) ofLabel = namesInFormula(parts.slice(start, end - 1).join(" "));
  const words = bare.filter((_, at) => bare[at - 1] !== "as" && (at < start || at > end));
  return { words: new Set(words), ofLabel };
}

function fittedSignature(model: Transformer, trainedOn?: readonly ModelInput[]): Signature {
  const labelInputs: string[] = [];
  const stages = model.leafStages;
  const predictor = (stages as Predicting[]).findLast(
    ({ params, classes }) => classes ?? params.predictionCol,
  );
  const labelCol = predictor?.params.labelCol ?? "label";
  let labelSource: Signature["labelSource"];
  const inputs = new Map<string, ModelInput>();
  const made = new Set<string>();
  let [isComplete, indexed] = [true, undefined as readonly string[] | undefined];

  const read = (name: string, guess: string) => {
    const [key, known] = [name.toLowerCase(), trainedOn?.find((column) => sameName(column.name, name))];
    if (made.has(key) || (!known && !isComplete)) return;
    if ((inputs.get(key)?.type ?? "any") === "any") inputs.set(key, { name, type: known?.type ?? guess });
  };

  for (const stage of stages) {
    // The user's own code is like a query of which nothing is known.
    for (const { inputs: given, outputs, statement } of stage.rowOperations(stage.params) ?? [
      { inputs: [], outputs: [], statement: "" },
    ]) {
      if (statement !== undefined) {
        const { words, ofLabel } = namesInQuery(statement, labelCol);
        labelInputs.push(...ofLabel.filter((column) => !made.has(column.toLowerCase())));
        for (const { name } of trainedOn ?? []) if (words.has(name.toLowerCase())) read(name, "any");
        isComplete = false;
      }
      for (const { name, type, signatureType = TYPES[type], levels } of given) {
        if (!levels || !sameName(outputs[0], labelCol)) read(name, signatureType);
        else {
          const isRaw = isComplete && !made.has(name.toLowerCase());
          [indexed, labelSource] = [levels, isRaw ? { name, example: levels[0] } : undefined];
        }
      }
      for (const name of outputs) made.add(name.toLowerCase());
    }
  }

  const count = predictor?.numClasses ?? (predictor?.params.rawPredictionCol ? 2 : 0);
  const placeOf = (input: ModelInput) => trainedOn?.findIndex(({ name }) => sameName(name, input.name)) ?? 0;
  const [named, interval] = [predictor?.classes, intervalOf(model)];
  const classes =
    named ?? Array.from({ length: count }, (_, at) => (indexed ? (indexed[at] ?? "__unknown") : String(at)));
  return {
    model: (predictor ?? stages.at(-1) ?? model).name,
    inputs: [...inputs.values()].toSorted((a, b) => placeOf(a) - placeOf(b)),
    isComplete,
    labelSource: labelSource && !inputs.has(labelSource.name.toLowerCase()) ? labelSource : undefined,
    labelCol: predictor && labelCol,
    labelInputs,
    hasOwnCode: stages.some(({ isUsersOwn }) => isUsersOwn),
    dropsRows:
      !isComplete ||
      stages.some(({ params }) => "handleInvalid" in params && params.handleInvalid === "skip"),
    classes: [...classes],
    indexed: indexed && !named && count > 0 ? classes : undefined,
    predictionCol: predictor && (named ? "prediction" : predictor.params.predictionCol),
    probabilityCol:
      classes.length === 0 ? undefined : named ? "probability" : predictor?.params.probabilityCol,
    interval: interval && { ...interval.params, level: interval.level },
  };
}
