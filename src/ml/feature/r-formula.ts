import * as v from "valibot";
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, isNumeric, typeName } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { columnNamed } from "../../frame/expr/expression.ts";
import { sameName, type Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { findField, requireField, requireFree } from "../columns.ts";
import { UNSIZED_VECTOR, type Outlined } from "../outline.ts";
import { param } from "../param-specs.ts";
import { kindOf } from "../params.ts";
import { SAVED_BOOLEAN, SAVED_STRING, savedArray } from "../persistence/data-types.ts";
import { registerStage } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Pipeline, PipelineModel } from "../pipeline.ts";
import { modelClass, registerModel } from "../prediction/model-class.ts";
import type { HandleInvalid } from "../row/operation.ts";
import { Estimator, Transformer, type Fitting, type PipelineStage } from "../stage.ts";
import { stageClass } from "../stage-class.ts";
import { FittedModel } from "./fitted-model.ts";
import { resolveFormula, type ResolvedFormula } from "./formula.ts";
import { ColumnPruner, VectorAttributeRewriter } from "./formula-stages.ts";
import { Interaction } from "./interaction.ts";
import { OneHotEncoder } from "./one-hot-encoder.ts";
import { STRING_ORDERS, StringIndexer, type StringOrder } from "./string-indexer.ts";
import { VectorAssembler } from "./vector-assembler.ts";

export interface RFormulaParams {
  /** Such as `"tipped ~ hour + distance"`. A `.` stands for every other column, and `- name` leaves one out. `a:b` is a product, `a * b` is `a + b + a:b`, and `(a + b + c)^2` crosses every two. */
  formula?: string;
  /** The vector column to add. Default: `"features"`. */
  featuresCol: string;
  /** The label column to add. Default: `"label"`. */
  labelCol: string;
  /** Whether a label that is a number is indexed too, as text always is. Default: false. */
  forceIndexLabel: boolean;
  /** For a null or an unseen category: fail, drop the row, or keep it. Default: `"error"`. */
  handleInvalid: HandleInvalid;
  /** The order of a text column's categories. The last is dropped. Default: `"frequencyDesc"`, which drops the rarest. */
  stringIndexerOrderType: StringOrder;
}

const KIND = kindOf<RFormulaParams>("feature.RFormula", {
  formula: param.text(),
  featuresCol: param.column("features"),
  labelCol: param.column("label"),
  forceIndexLabel: param.flag(false),
  handleInvalid: param.choice("error", "skip", "keep"),
  stringIndexerOrderType: param.choice(...STRING_ORDERS),
});

/**
 * Makes `features` and `label` from a formula such as `"tipped ~ hour + paymentType"`. It one-hot encodes
 * text by itself.
 * @example
 * const frame = spark.createDataFrame([["Oslo", 3, 900], ["Lima", 2, 400]], ["city", "rooms", "rent"]);
 * const model = await new RFormula({ formula: "rent ~ city + rooms" }).fit(frame);
 * await model.transform(frame).show();
 */
export class RFormula extends stageClass(Estimator<RFormulaModel, RFormulaParams>, KIND) {
  /** @internal */
  override get progressLabel(): undefined {
    return undefined;
  }

  /** @internal */
  outputs(fields: readonly Field[], params: RFormulaParams): Outlined[] {
    const formula = resolveFormula(params.formula, fields);
    checkColumns(formula, fields, params);
    if (formula.label !== "") requireField(fields, formula.label, "The formula's label");
    const addsLabel = formula.label !== "" && !findField(fields, params.labelCol);
    return [
      { name: params.featuresCol, type: UNSIZED_VECTOR },
      ...(addsLabel ? [{ name: params.labelCol, type: DOUBLE, levels: [] }] : []),
    ];
  }

  /** @internal */
  async learn(fitting: Fitting<RFormulaParams>): Promise<RFormulaModel> {
    const { data, fields, params, run } = fitting;
    const formula = resolveFormula(params.formula, fields);
    const label = findField(fields, formula.label);
    const stages = featureStages(formula, fields, params, this.uid);
    if (label && (label.type.kind === "string" || params.forceIndexLabel)) {
      stages.push(
        new StringIndexer({
          inputCol: label.name,
          outputCol: params.labelCol,
          handleInvalid: params.handleInvalid,
        }),
      );
    }
    const pipeline = await new Pipeline({ stages }).fitIn(run, data.plan);
    return new RFormulaModel(this.originOf(fitting), { ...formula, pipeline });
  }
}

/** A fitted formula. Rows that lack the label get features only. */
export class RFormulaModel extends modelClass(
  FittedModel<RFormulaParams, ResolvedFormula & { pipeline: PipelineModel<readonly Transformer[]> }>,
  KIND,
) {
  /** @internal */
  get terms(): readonly string[] {
    return this.learned.terms.map((term) => term.join(":"));
  }

  /** @internal */
  override get leafStages(): Transformer[] {
    return this.learned.pipeline.leafStages;
  }

  /** @internal As Spark writes it. */
  get resolvedFormula(): string {
    const { label, terms, hasIntercept } = this.learned;
    const listed = terms.map((term) => (term.length > 1 ? `{${term}}` : term[0]));
    return `ResolvedRFormula(label=${label}, terms=[${listed}], hasIntercept=${hasIntercept})`;
  }

  /** @internal */
  override get shownFacts(): object {
    return { resolvedFormula: this.resolvedFormula };
  }

  /** @internal */
  override extend(input: Plan, fields: readonly Field[], params: RFormulaParams): Plan {
    checkColumns(this.learned, fields, params);
    const featurised = this.learned.pipeline.transform(new DataFrame(input)).plan;
    const label = findField(fields, this.learned.label);
    if (
      !label ||
      findField(fields, params.labelCol) ||
      label.type.kind === "string" ||
      params.forceIndexLabel
    )
      return featurised;
    if (!isNumeric(label.type) && label.type.kind !== "boolean") {
      throw new KindlingError(
        `A label must be a number, a boolean or text, but "${label.name}" is ${typeName(label.type)}. Cast it first.`,
      );
    }
    return {
      kind: "withColumns",
      input: featurised,
      columns: [
        { name: params.labelCol, value: { kind: "cast", value: columnNamed(label.name), type: DOUBLE } },
      ],
    };
  }

  /** @internal */
  override readonly savedColumns = {
    label: SAVED_STRING,
    terms: savedArray(savedArray(SAVED_STRING)),
    hasIntercept: SAVED_BOOLEAN,
  };

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    await super.writeTo(writer);
    await this.learned.pipeline.writeTo(writer.inside("pipelineModel"));
  }
}

function checkColumns(
  { label, terms }: ResolvedFormula,
  fields: readonly Field[],
  { featuresCol, labelCol }: RFormulaParams,
): void {
  for (const term of terms.flat()) requireField(fields, term, "A term of the formula");
  requireFree(fields, featuresCol, "RFormula");
  // Spark would keep the column that is there, and so train on another label than the formula names.
  if (findField(fields, label) && !sameName(label, labelCol)) requireFree(fields, labelCol, "RFormula");
}

function featureStages(
  { terms, hasIntercept }: ResolvedFormula,
  fields: readonly Field[],
  params: RFormulaParams,
  uid: string,
): PipelineStage[] {
  const { featuresCol, handleInvalid, stringIndexerOrderType } = params;
  const texts = [...new Set(terms.flat())].filter((name) => findField(fields, name)!.type.kind === "string");
  const indexed = (name: string) => (texts.includes(name) ? `${uid}_index${texts.indexOf(name)}` : name);
  const stages: PipelineStage[] = texts.map(
    (name) =>
      new StringIndexer({
        inputCol: name,
        outputCol: indexed(name),
        handleInvalid,
        stringOrderType: stringIndexerOrderType,
      }),
  );
  // For each scratch column, what its name becomes in the names of the features.
  const scratch = new Map(texts.map((name) => [indexed(name), `${name}_`]));
  // With no intercept, the first text column keeps all its categories, as in R.
  let dropLast = hasIntercept;
  const inputCols = terms.map((term, at) => {
    const outputCol = `${uid}_term${at}`;
    if (term.length > 1) stages.push(new Interaction({ inputCols: term.map(indexed), outputCol }));
    else if (texts.includes(term[0])) {
      stages.push(new OneHotEncoder({ inputCol: indexed(term[0]), outputCol, dropLast }));
      dropLast = true;
    } else return term[0];
    scratch.set(outputCol, term.length > 1 ? "" : `${term[0]}_`);
    return outputCol;
  });
  return [
    ...stages,
    new VectorAssembler({ inputCols, outputCol: featuresCol, handleInvalid }),
    new VectorAttributeRewriter(
      featuresCol,
      new Map([...scratch].map(([name, shown]) => [`${name}_`, shown])),
    ),
    new ColumnPruner([...scratch.keys()]),
  ];
}

registerStage(RFormula);
registerModel(RFormulaModel, async (reader) => {
  const saved = await reader.data(
    v.object({ label: v.string(), terms: v.array(v.array(v.string())), hasIntercept: v.boolean() }),
  );
  const pipeline = await reader.stage("pipelineModel");
  reader.require(pipeline instanceof PipelineModel, "its inner pipeline is not fitted");
  return [0, { ...saved, pipeline: pipeline as PipelineModel }];
});
