import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, STRING, TIMESTAMP, type SqlType } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import { ONE_ROW } from "../../frame/plan/plan.ts";
import { findField } from "../../ml/columns.ts";
import { RFormulaModel } from "../../ml/feature/r-formula.ts";
import { SQLTransformer } from "../../ml/feature/sql-transformer.ts";
import { WORDS } from "../../ml/feature/words.ts";
import { UNSIZED_VECTOR, withOutlined, type Outlined } from "../../ml/outline.ts";
import { PipelineModel } from "../../ml/pipeline.ts";
import { LabelInverse } from "../../ml/preparation/label-inverse.ts";
import { RowSteps } from "../../ml/preparation/row-steps.ts";
import type { Transformer } from "../../ml/stage.ts";
import { ValidatorModel } from "../../ml/tuning/validator-model.ts";
import { knownInputs } from "../../tracking/inputs/known-inputs.ts";
import type { ModelColumn, Operation, Program, RawColumn } from "./operations.ts";
import { sqlOperations } from "./sql-stage.ts";
import { operationsOf, type Pending } from "./stage-operations.ts";
import { inverseOperations, stepOperations } from "./step-operations.ts";

const TYPES: Record<ModelColumn["type"], SqlType> = {
  number: DOUBLE,
  date: TIMESTAMP,
  category: STRING,
  text: STRING,
  words: WORDS,
  vector: UNSIZED_VECTOR,
};

const keyOf = (name: string) => name.toLowerCase();

/** The stages that do the work, in order. */
export function innerStages(model: Transformer): Transformer[] {
  if (model instanceof ValidatorModel) return innerStages(model.bestModel);
  if (model instanceof RFormulaModel) return innerStages(model.pipeline);
  return model instanceof PipelineModel ? model.stages.flatMap(innerStages) : [model];
}

/** The columns that no stage makes. One that some stage takes as a number or a date is that. */
function rawColumns(operations: readonly Pending[]): Map<string, RawColumn> {
  const [raw, made] = [new Map<string, RawColumn>(), new Set<string>()];
  for (const { inputs, outputs } of operations) {
    for (const input of inputs.filter(({ name }) => !made.has(keyOf(name)))) {
      const known = raw.get(keyOf(input.name));
      if (!known || known.type === "category" || input.type === "date") raw.set(keyOf(input.name), input);
    }
    for (const name of outputs) made.add(keyOf(name));
  }
  return raw;
}

/**
 * The columns before each stage, as a DataFrame of the raw columns would have them, with the names and categories of
 * their features.
 */
function columnsBefore(stages: readonly Transformer[], byStage: readonly Pending[][]): (readonly Field[])[] {
  const fieldsOf = (columns: readonly Outlined[]) => analyze(withOutlined(ONE_ROW, columns)).fields;
  let fields = fieldsOf(
    [...rawColumns(byStage.flat()).values()].map(({ name, type }) => ({ name, type: TYPES[type] })),
  );
  return stages.map((stage, at) => {
    const before = fields;
    if (![SQLTransformer, RowSteps, LabelInverse].some((kind) => stage instanceof kind)) {
      const input = withOutlined(ONE_ROW, before);
      fields = analyze(stage.extend(input, analyze(input).fields, stage.params)).fields;
      return before;
    }
    const added = byStage[at].flatMap(({ inputs, outputs, settings }) => {
      const { columns, termsFor } = settings(
        inputs.map(({ name }) => findField(before, name)!),
      ) as Operation<"sql">;
      const terms = termsFor(columns.map(({ sqlType }) => sqlType));
      return outputs.map((name, own) => ({ name, type: terms[own].type }));
    });
    fields = fieldsOf([...before.filter(({ name }) => !findField(added as Field[], name)), ...added]);
    return before;
  });
}

/** `refusal` gives the error for a stage that has no operations. */
export async function programOf(
  model: Transformer,
  refusal: (stage: Transformer) => Error,
): Promise<Program> {
  const stages = innerStages(model);
  const byStage: Pending[][] = [];
  // From the last stage, since the steps give each column in the type that the later stages take.
  for (const stage of stages.toReversed()) {
    const operations =
      stage instanceof RowSteps
        ? stepOperations(stage.preparation, [...rawColumns(byStage.flat()).values()])
        : stage instanceof LabelInverse
          ? inverseOperations(stage)
          : stage instanceof SQLTransformer
            ? await sqlOperations(stage.params.statement ?? "")
            : operationsOf(stage);
    if (!operations) throw refusal(stage);
    byStage.unshift(operations);
  }
  const before = columnsBefore(stages, byStage);
  const every = byStage.flatMap((own, at) =>
    own.map((pending) => ({ ...pending, stage: stages[at], fields: before[at] })),
  );

  const last = every.findLastIndex(({ kind }) => kind === "predict" || kind === "vote");
  const [raw = "", probability = "", prediction = ""] = every[last]?.outputs ?? [];
  const isRead = (name: string, after: number) =>
    every.slice(after + 1).some(({ inputs }) => inputs.some((own) => keyOf(own.name) === keyOf(name)));
  const later = every.flatMap(({ outputs }, at) =>
    at > last ? outputs.filter((name) => !isRead(name, at)) : [],
  );
  const outputs = [...new Set([prediction, probability || raw, ...later])].filter(Boolean);

  // What the outputs do not need is left out, such as the stage that indexes the label.
  const wanted = new Set(outputs.map(keyOf));
  const labelCol = keyOf((every[last]?.stage.params as { labelCol?: string } | undefined)?.labelCol ?? "");
  const ofLabel = new Set([labelCol]);
  const needed = every.toReversed().filter(({ kind, inputs, outputs: own }) => {
    const isFilter =
      kind === "sql" &&
      own.length === 0 &&
      !inputs.some(({ name }) => ofLabel.has(keyOf(name)) && !wanted.has(keyOf(name)));
    if (own.some((name) => ofLabel.has(keyOf(name)))) for (const { name } of inputs) ofLabel.add(keyOf(name));
    if (!own.filter((name) => wanted.delete(keyOf(name))).length && !isFilter) return false;
    for (const { name } of inputs) wanted.add(keyOf(name));
    return true;
  });
  const columns = rawColumns(every);
  const unmade = [...wanted].find((key) => !columns.has(key));
  if (unmade)
    throw new KindlingError(
      `The model reads the column "${unmade}", which only a DataFrame's transform makes.`,
    );

  const operations = needed.toReversed().map(({ kind, stage, inputs, outputs: own, settings, fields }) => ({
    ...settings(inputs.map(({ name }) => findField(fields, name)!)),
    kind,
    stage: stage.name,
    inputs: inputs.map(({ name }) => keyOf(name)),
    outputs: own.map(keyOf),
  }));
  const inputs = [...columns].filter(([key]) => wanted.has(key)).map(([, column]) => column);
  const ofStages = operations as unknown as Operation[];
  return {
    inputs,
    operations: [...respellings(model, inputs, ofStages), ...ofStages],
    outputs,
    classes: last < 0 ? undefined : classesOf(every[last].stage, findField(every[last].fields, labelCol)),
  };
}

/** AutoML's featuriser matches its categories itself. */
function respellings(
  model: Transformer,
  inputs: readonly RawColumn[],
  later: readonly Operation[],
): Operation[] {
  return [...spellingsOf(model, inputs)].flatMap(([name, levels]) => {
    const own = [keyOf(name)];
    const isNeeded = later.some(({ kind, inputs: read }) => kind !== "featurize" && read.includes(own[0]));
    return isNeeded ? { kind: "respell", stage: model.name, inputs: own, outputs: own, levels } : [];
  });
}

/** For each raw category, what another spelling is matched against. */
export function spellingsOf(
  model: Transformer,
  inputs: readonly RawColumn[],
): Map<string, readonly string[]> {
  const knownOf = knownInputs(model);
  return new Map(
    inputs.flatMap(({ name, type }) => {
      const levels = type === "category" && knownOf(name).spellings;
      return levels ? [[name, [...new Set(levels)]] as const] : [];
    }),
  );
}

function classesOf(model: Transformer, label: Field | undefined): string[] | undefined {
  const { numClasses, classes } = model as { numClasses?: number; classes?: string[] };
  return (
    classes ??
    (numClasses
      ? Array.from({ length: numClasses }, (_, at) => label?.levels?.[at] ?? String(at))
      : undefined)
  );
}
