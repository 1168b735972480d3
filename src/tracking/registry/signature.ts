// What a fitted model reads and gives, worked out from its stages.
import { sameName } from "../../frame/expr/scope.ts";
import { RFormulaModel } from "../../ml/feature/r-formula.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { ValidatorModel } from "../../ml/tuning/validator-model.ts";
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
}

/** The members by which stages name their columns. */
interface Stage {
  name: string;
  params: Record<string, string | undefined> & { inputCols?: string[]; outputCols?: string[] };
  inputs?: { name: string; role: string }[];
  classes?: readonly string[];
  numClasses?: number;
  labelsArray?: readonly (readonly string[])[];
}

const ROLE_TYPES: Record<string, string> = {
  number: "double",
  date: "timestamp",
  category: "string",
  text: "string",
};
const READS_TEXT = ["Tokenizer", "RegexTokenizer"];
const READS_NUMBERS = ["ImputerModel", "Bucketizer", "OneHotEncoderModel", "IndexToString"];
const READS_NUMBERS_OR_VECTORS = ["VectorAssembler", "Binarizer", "Interaction"];

export function stagesOf(model: Transformer): Transformer[] {
  if (model instanceof ValidatorModel) return stagesOf(model.bestModel);
  if (model instanceof PipelineModel) return model.stages.flatMap(stagesOf);
  return model instanceof RFormulaModel ? [model, ...stagesOf(model.pipeline)] : [model];
}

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
  const stages = stagesOf(model) as unknown as Stage[];
  const predictor = stages.findLast(
    ({ name, params, classes }) =>
      classes !== undefined || (params.predictionCol && name !== "RFormulaModel"),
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
    const { name, params } = stage;
    const given = params.inputCols ?? (params.inputCol ? [params.inputCol] : []);
    const outputs = params.outputCols ?? (params.outputCol ? [params.outputCol] : []);
    // Its inner stages follow, and read the terms.
    if (stage instanceof RFormulaModel) continue;
    if (name === "SQLTransformer" || (stage as unknown as Transformer).isUsersOwn) {
      const { words, ofLabel } = namesInQuery(params.statement ?? "", labelCol);
      labelInputs.push(...ofLabel.filter((column) => !made.has(column.toLowerCase())));
      for (const column of trainedOn ?? [])
        if (words.has(column.name.toLowerCase())) read(column.name, "any");
      isComplete = false;
    }
    for (const input of stage.inputs ?? [])
      if (input.role !== "unused") read(input.name, ROLE_TYPES[input.role] ?? "any");
    for (const [at, input] of given.entries()) {
      const labels = stage.labelsArray?.[at];
      if (labels && sameName(outputs[at], labelCol))
        [indexed, labelSource] = [
          labels,
          made.has(input.toLowerCase()) || !isComplete ? undefined : { name: input, example: labels[0] },
        ];
      else if (labels) read(input, labels.some((label) => Number.isNaN(Number(label))) ? "string" : "any");
      else if (READS_NUMBERS.includes(name) || READS_NUMBERS_OR_VECTORS.includes(name)) read(input, "double");
      else read(input, READS_TEXT.includes(name) ? "string" : "any");
    }
    if (params.featuresCol && !stage.inputs) read(params.featuresCol, "vector");
    const added = Object.entries(params).filter(([role]) => /^(\w*prediction|probability)Col$/i.test(role));
    const features = stage.inputs ? [params.featuresCol ?? "features", params.scaledFeaturesCol] : [];
    for (const output of [...outputs, ...features, ...added.map(([, column]) => column)])
      if (typeof output === "string") made.add(output.toLowerCase());
  }

  const count = predictor?.numClasses ?? (predictor?.params.rawPredictionCol ? 2 : 0);
  const placeOf = (input: ModelInput) => trainedOn?.findIndex(({ name }) => sameName(name, input.name)) ?? 0;
  const named = predictor?.classes;
  const classes =
    named ?? Array.from({ length: count }, (_, at) => (indexed ? (indexed[at] ?? "__unknown") : String(at)));
  return {
    model: (predictor ?? stages.at(-1) ?? model).name,
    inputs: [...inputs.values()].toSorted((a, b) => placeOf(a) - placeOf(b)),
    isComplete,
    labelSource: labelSource && !inputs.has(labelSource.name.toLowerCase()) ? labelSource : undefined,
    labelCol: predictor && labelCol,
    labelInputs,
    hasOwnCode: stagesOf(model).some(({ isUsersOwn }) => isUsersOwn),
    dropsRows: !isComplete || stages.some(({ params }) => params.handleInvalid === "skip"),
    classes: [...classes],
    indexed: indexed && !named && count > 0 ? classes : undefined,
    predictionCol: predictor && (named ? "prediction" : predictor.params.predictionCol),
    probabilityCol:
      classes.length === 0 ? undefined : named ? "probability" : predictor?.params.probabilityCol,
  };
}
