// What an explanation must know of any fitted model: the columns that it reads, and the numbers that it gives.
import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { DOUBLE, isNumeric } from "../../data/types.ts";
import { call, cast, columnNamed, literal, type Expr } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import { defineColumn, findField, partOf } from "../../ml/columns.ts";
import { LabelInverse } from "../../ml/preparation/label-inverse.ts";
import type { InputColumn, Operation } from "../../ml/row/operation.ts";
import { Transformer } from "../../ml/stage.ts";
import { classIndex, labelText } from "../../ml/voting/classes.ts";

/** A column of the rows that some stage reads. */
export interface ReadColumn {
  name: string;
  /** `"feature"` leads to the prediction, and `"label"` does not. SQL and users' own code do not say. */
  use: "feature" | "label" | "unknown";
  /** How its first reader takes it. */
  role?: InputColumn["type"];
}

type Predictor = Transformer<{
  predictionCol: string;
  labelCol?: string;
  probabilityCol?: string;
  rawPredictionCol?: string;
  k?: number;
}> & { classes?: readonly string[]; numClasses?: number };

const OWN_CODE: Operation = { inputs: [], outputs: [] };
const operationsOf = (stage: Transformer) => stage.rowOperations(stage.params) ?? [OWN_CODE];
const keyOf = (name: string) => name.toLowerCase();

const element = defineColumn("scoreOfClass", (vector, _, at: number) => ({
  sql: partOf(vector, at),
  type: DOUBLE,
  name: "",
}));

export class ExplainedModel {
  /** The stages that lead to the prediction. */
  readonly stages: readonly Transformer[];
  /** The classes or clusters, each of which has a column of scores. Empty where the prediction is an amount. */
  readonly classes: readonly string[];
  /** Whether the classes' scores are margins, from a model that gives no probabilities. */
  readonly givesMargins: boolean;
  private readonly predictor: Predictor;

  constructor(model: Transformer, caller: string) {
    requireThat(model instanceof Transformer, `The model of ${caller}`, "a fitted model or pipeline", model);
    const all = model.leafStages;
    if (all.some(({ name }) => name === "ForecastModel"))
      throw new KindlingError(
        "A forecast is made from whole series, not row by row. To see its trend and seasons, use charts.forecastComponents.",
      );
    const last = all.findLastIndex(({ params }) => "predictionCol" in params && params.predictionCol);
    if (last < 0)
      throw new KindlingError(
        `${caller} needs a model that predicts, but this ${model.name} has no such stage. End the pipeline with a classifier or regressor.`,
      );
    this.stages = [
      ...all.slice(0, last + 1),
      ...all.flatMap((stage) =>
        stage instanceof LabelInverse ? new LabelInverse({ ...stage.inverse, intervalCols: undefined }) : [],
      ),
    ];
    this.predictor = all[last] as Predictor;
    const { classes, numClasses, params } = this.predictor;
    const levels = this.operations.findLast(({ outputs }) => sameName(params.labelCol, outputs[0] ?? ""))
      ?.inputs[0]?.levels;
    this.classes =
      classes ?? Array.from({ length: numClasses ?? params.k ?? 0 }, (_, at) => levels?.[at] ?? String(at));
    this.givesMargins = !params.probabilityCol && Boolean(params.rawPredictionCol);
  }

  private get operations(): Operation[] {
    return this.stages.flatMap(operationsOf);
  }

  /** Whether any stage cuts text into words, and if so, whether only at spaces. */
  get tokenizing(): "atSpaces" | "byLetters" | undefined {
    const reader = this.stages.find((stage) =>
      operationsOf(stage).some(({ inputs }) =>
        inputs.some(({ type }) => type === "text" || type === "words"),
      ),
    );
    if (!reader) return undefined;
    const { pattern } = reader.params as { pattern?: string };
    return reader.name === "Tokenizer" || /^\\s\+?$/.test(pattern ?? "") ? "atSpaces" : "byLetters";
  }

  /** The columns that it reads of rows with these fields. A feature is listed even if the rows lack it. */
  columnsAmong(fields: readonly Field[]): ReadColumn[] {
    const { operations } = this;
    const made = new Set(
      operations.flatMap(({ inputs, outputs }) =>
        outputs.filter((name) => !inputs.some((own) => sameName(own.name, name))).map(keyOf),
      ),
    );
    const read = new Map<string, ReadColumn>();
    const wanted = new Set([keyOf(this.predictor.params.predictionCol)]);
    let otherUse: ReadColumn["use"] = "label";
    for (const operation of operations.toReversed()) {
      const { inputs, outputs, statement, preparation } = operation;
      if (operation === OWN_CODE || statement !== undefined || preparation) {
        otherUse = "unknown";
        const named = ({ name }: Field) =>
          preparation
            ? preparation.inputs.some((own) => sameName(own.name, name))
            : (statement?.toLowerCase().includes(keyOf(name)) ?? !made.has(keyOf(name)));
        // Any column that later stages read may be made here.
        for (const [key, { name }] of read) if (!findField(fields, name)) read.delete(key);
        for (const { name } of fields.filter(named))
          if (read.get(keyOf(name))?.use !== "feature") read.set(keyOf(name), { name, use: "unknown" });
        continue;
      }
      const isNeeded = outputs.filter((name) => wanted.delete(keyOf(name))).length > 0;
      for (const name of outputs) read.delete(keyOf(name));
      for (const { name, type: role } of inputs) {
        if (isNeeded) wanted.add(keyOf(name));
        if (isNeeded || !read.has(keyOf(name)))
          read.set(keyOf(name), { name, role, use: isNeeded ? "feature" : otherUse });
      }
    }
    const placeOf = ({ name }: ReadColumn) => fields.findIndex((own) => sameName(own.name, name));
    return [...read.values()]
      .filter((column) => column.use === "feature" || placeOf(column) >= 0)
      .toSorted((a, b) => placeOf(a) - placeOf(b));
  }

  /** Of scored rows: the amount or each class's score, and then the place of the one that is predicted. */
  outputsAmong(fields: readonly Field[]): Expr[] {
    const { classes, name, params } = this.predictor;
    const { predictionCol, probabilityCol, rawPredictionCol } = params;
    if (!classes && !isNumeric(findField(fields, predictionCol)!.type))
      throw new KindlingError(`A ${name} predicts neither a number nor a class, so it cannot be explained.`);
    const predicted = classes
      ? classIndex([labelText(predictionCol)], classes)
      : cast(columnNamed(predictionCol), DOUBLE);
    if (this.classes.length === 0) return [predicted, cast(literal(0), DOUBLE)];
    const vector = probabilityCol || rawPredictionCol;
    const scoreOf = (_: string, at: number) =>
      vector ? element(vector, at) : cast(call("=", predicted, literal(at)), DOUBLE);
    return [...this.classes.map(scoreOf), predicted];
  }
}
