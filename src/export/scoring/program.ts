import { featureSpecOf } from "../../automl/features/feature-operation.ts";
import { KindlingError } from "../../core/errors.ts";
import { DOUBLE, STRING, TIMESTAMP, type SqlType } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import { ONE_ROW } from "../../frame/plan/plan.ts";
import { findField } from "../../ml/columns.ts";
import { computedType } from "../../ml/feature/computed-vector.ts";
import { withOutlined, type Outlined } from "../../ml/outline.ts";
import { respell } from "../../ml/row/expr.ts";
import { resultsOf, type Operation } from "../../ml/row/operation.ts";
import { WORDS } from "../../ml/row/to-sql.ts";
import type { Transformer } from "../../ml/stage.ts";
import { knownInputs } from "../../tracking/inputs/known-inputs.ts";
import type { PendingSql, Program, RawColumn, Step } from "./operations.ts";
import { sqlOperations } from "./sql-stage.ts";
import { stepOperations } from "./step-operations.ts";

type Pending = Operation | PendingSql;

/** An operation, with its stage and the columns that exist before that. */
interface Placed {
  operation: Pending;
  stage: Transformer;
  fields: readonly Field[];
}

const TYPES = { number: DOUBLE, date: TIMESTAMP, category: STRING, text: STRING, words: WORDS };

const keyOf = (name: string) => name.toLowerCase();
const isSql = (operation: Pending) => "workFor" in operation;
const predictsOf = (operation?: Pending) => (operation && !isSql(operation) ? operation.predicts : undefined);
const inputFields = ({ inputs }: Pending, fields: readonly Field[]) =>
  inputs.map(({ name }) => findField(fields, name)!);

function typeOf({ type, size = NaN }: RawColumn): SqlType {
  return type === "vector" ? computedType(size, "sparse") : TYPES[type];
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

/** Follows the columns through the stages as a DataFrame would, with the names and categories of their features. */
function placed(stages: readonly Transformer[], byStage: readonly (readonly Pending[])[]): Placed[] {
  const fieldsOf = (columns: readonly Outlined[]) => analyze(withOutlined(ONE_ROW, columns)).fields;
  let after = fieldsOf(
    [...rawColumns(byStage.flat()).values()].map((own) => ({ name: own.name, type: typeOf(own) })),
  );
  return stages.flatMap((stage, at) => {
    const [fields, operations] = [after, byStage[at]];
    if (
      stage
        .rowOperations(stage.params)!
        .some(({ statement, preparation }) => statement !== undefined || preparation)
    ) {
      const added = operations.filter(isSql).flatMap((operation) => {
        const { columns, termsFor } = operation.workFor(inputFields(operation, fields));
        const terms = termsFor(columns.map(({ sqlType }) => sqlType));
        return operation.outputs.map((name, own) => ({ name, type: terms[own].type }));
      });
      after = fieldsOf([...fields.filter(({ name }) => !findField(added as Field[], name)), ...added]);
    } else {
      const input = withOutlined(ONE_ROW, fields);
      after = analyze(stage.extend(input, analyze(input).fields, stage.params)).fields;
    }
    return operations.map((operation) => ({ operation, stage, fields }));
  });
}

/** `refusal` gives the error for a stage that only the engine can run. */
export async function programOf(
  model: Transformer,
  refusal: (stage: Transformer) => Error,
): Promise<Program> {
  const stages = model.leafStages;
  if (stages.some(({ name }) => name === "ForecastModel"))
    throw new KindlingError(
      "A forecast is made from whole series, not row by row, so it cannot be served or exported. Write out its table forecast(), or give it new rows with kindling predict.",
    );
  const byStage: (readonly Pending[])[] = [];
  // From the last stage, since the steps give each column in the type that the later stages take.
  for (const stage of stages.toReversed()) {
    const operations = stage.rowOperations(stage.params);
    const { statement, preparation } = operations?.[0] ?? {};
    if (preparation) byStage.unshift(stepOperations(preparation, [...rawColumns(byStage.flat()).values()]));
    else if (statement !== undefined) byStage.unshift(await sqlOperations(statement));
    else if (operations?.every(({ compute }) => compute)) byStage.unshift(operations);
    else throw refusal(stage);
  }
  const every = placed(stages, byStage);
  const operations = every.map(({ operation }) => operation);

  const last = operations.findLastIndex(predictsOf);
  const [raw = "", probability = "", prediction = ""] = operations[last]?.outputs ?? [];
  const isRead = (name: string, after: number) =>
    operations.slice(after + 1).some(({ inputs }) => inputs.some((own) => keyOf(own.name) === keyOf(name)));
  const later = operations.flatMap(({ outputs }, at) =>
    at > last ? outputs.filter((name) => !isRead(name, at)) : [],
  );
  const outputs = [...new Set([prediction, probability || raw, ...later])].filter(Boolean);

  const { labelCol = "", numClasses, classes } = predictsOf(operations[last]) ?? {};
  const wanted = new Set(outputs.map(keyOf));
  const steps = neededSteps(every, wanted, labelCol);
  const columns = rawColumns(operations);
  const unmade = [...wanted].find((key) => !columns.has(key));
  if (unmade)
    throw new KindlingError(
      `The model reads the column "${unmade}", which only a DataFrame's transform makes.`,
    );

  const inputs = [...columns].filter(([key]) => wanted.has(key)).map(([, column]) => column);
  const labelOf = (_: unknown, at: number) =>
    findField(every[last].fields, labelCol)?.levels?.[at] ?? String(at);
  return {
    inputs,
    steps: [...respellings(model, inputs, steps), ...steps],
    outputs,
    classes: classes ?? (numClasses ? Array.from({ length: numClasses }, labelOf) : undefined),
  };
}

/**
 * The steps that the `wanted` columns need, which leaves out those that make or filter by the label. Afterwards `wanted`
 * holds the columns that those steps start from.
 */
function neededSteps(every: readonly Placed[], wanted: Set<string>, labelCol: string): Step[] {
  const ofLabel = new Set([keyOf(labelCol)]);
  const steps: Step[] = [];
  for (const { operation, stage, fields } of every.toReversed()) {
    const [inputs, outputs] = [operation.inputs.map(({ name }) => keyOf(name)), operation.outputs.map(keyOf)];
    const isFilter = outputs.length === 0 && !inputs.some((key) => ofLabel.has(key) && !wanted.has(key));
    if (outputs.some((key) => ofLabel.has(key))) for (const key of inputs) ofLabel.add(key);
    const used = outputs.filter((key) => wanted.delete(key));
    if (used.length === 0 && !isFilter) continue;
    for (const key of inputs) wanted.add(key);
    const [common, given] = [{ stage: stage.name, inputs }, inputFields(operation, fields)];
    if (isSql(operation)) steps.unshift({ ...common, ...operation.workFor(given), outputs });
    else {
      const all = resultsOf(operation, given);
      const results = used.map((key) => all[outputs.indexOf(key)]!);
      steps.unshift({ ...common, kind: "exprs", operation, results, outputs: used });
    }
  }
  return steps;
}

/** AutoML's featuriser matches its categories itself. */
function respellings(model: Transformer, inputs: readonly RawColumn[], later: readonly Step[]): Step[] {
  const matching = later.filter((step) => step.kind === "sql" || !featureSpecOf(step.operation));
  return [...spellingsOf(model, inputs)].flatMap(([name, spellings]) => {
    const keys = [keyOf(name)];
    if (!matching.some((step) => step.inputs.includes(keys[0]))) return [];
    const operation: Operation = {
      inputs: [{ name, type: "category" }],
      outputs: [name],
      compute: (text) => respell(text, spellings),
    };
    const results = [resultsOf(operation, [{ name, type: STRING }])[0]!];
    return { kind: "exprs", stage: model.name, inputs: keys, outputs: keys, operation, results };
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
