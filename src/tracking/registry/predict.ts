import { rereadAsText } from "../../automl/reread-as-text.ts";
import { KindlingError } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { DOUBLE, STRING } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import {
  alias,
  call,
  columnAt,
  columnNamed,
  literal,
  sortOrder,
  type Expr,
} from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { scanFiles } from "../../frame/io/scan-files.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { findField, ofColumn, partOf } from "../../ml/columns.ts";
import type { Transformer } from "../../ml/stage.ts";
import { convertedInputs } from "./check-inputs.ts";
import type { ModelInput } from "./read-registry.ts";
import { signatureOf, type Signature } from "./signature.ts";

const PLACE = "__place";
const keptName = (at: number) => `__kept${at}`;
const numbered = (plan: Plan, items: Expr[]) =>
  select(plan, [alias(call("monotonically_increasing_id"), PLACE), ...items]);

/** A model, with its inputs' types where they are on record. */
export interface Scorer {
  model: Transformer;
  inputs?: readonly ModelInput[];
}

/** Every row as it is and in its order, with `prediction` and a probability for each class. */
export async function withPredictions({ model, inputs }: Scorer, plan: Plan, run: Run): Promise<Plan> {
  const signature = signatureOf(model, inputs);
  if (!signature.predictionCol)
    throw new KindlingError(
      `A ${signature.model} makes no predictions. Use a model that ends with a classifier or regressor.`,
    );
  const { fields } = await run.analyze(plan);
  const converted = await convertedInputs(plan, signature.inputs, run);
  const kept = fields.map((_, at) => alias(columnAt(at), keptName(at)));

  // The model gets only what it may read, so that no other column can clash with one that it adds.
  const { labelSource } = signature;
  const isPassed = (name: string) =>
    !sameName(labelSource?.name, name) &&
    !signature.isComplete &&
    ![signature.predictionCol, signature.probabilityCol, "rawPrediction"].includes(name);
  const given = fields.flatMap(({ name }, at) =>
    converted.has(at) || isPassed(name) ? alias(converted.get(at) ?? columnAt(at), name) : [],
  );
  // Rows to score have no label, or one that the indexer would refuse.
  if (labelSource) given.push(alias(literal(labelSource.example), labelSource.name));
  const scored = model.transform(
    new DataFrame(numbered(plan, [...given, ...(signature.dropsRows ? [] : kept)])),
  ).plan;
  const added = addedColumns(signature);
  const originals = fields.map(({ name }, at) => {
    const isTaken = added.some(([own]) => sameName(own, name));
    if (isTaken) run.notice(`The rows have a column "${name}" already. It is kept as "${name}_input".`);
    return alias(columnNamed(keptName(at)), isTaken ? `${name}_input` : name);
  });
  const outputs = added.map(([name, value]) => alias(value, name));
  if (!signature.dropsRows) return select(scored, [...originals, ...outputs]);

  if (!findField((await run.analyze(scored)).fields, PLACE)) {
    throw new KindlingError(
      "The model's SQL stage leaves columns out, so its predictions cannot be put beside the rows. Start that query with SELECT *, or use the model's transform.",
    );
  }
  // A row that a stage skipped stays, with no prediction.
  const right = select(scored, [columnNamed(PLACE), ...outputs]);
  const joined: Plan = { kind: "join", left: numbered(plan, kept), right, type: "left", on: [PLACE] };
  // By place, since two classes may differ only in case.
  return select(inOrder(joined), [...originals, ...added.map((_, at) => columnAt(1 + kept.length + at))]);
}

/** A file's rows. A column that the model knows as text is read as text, so that "1.50" or "True" stays so. */
export async function readForScoring(
  scorer: Scorer,
  path: string,
  run: Run,
  options: object = {},
): Promise<Plan> {
  const plan = await scanFiles([path], { options }, run);
  const { fields } = await run.analyze(plan);
  const { inputs } = signatureOf(scorer.model, scorer.inputs);
  const retyped = [...fields.keys()].filter(
    (at) =>
      !["string", "void"].includes(fields[at].type.kind) &&
      inputs.some(({ name, type }) => type === "string" && sameName(name, fields[at].name)),
  );
  if (retyped.length === 0) return plan;
  const texts = await rereadAsText(path, options, run);
  const asText = (await run.analyze(texts)).fields;
  const taken = retyped.filter(
    (at) => asText[at]?.name === fields[at].name && asText[at].type.kind === "string",
  );
  if (taken.length === 0) return plan;
  const [left, right] = [
    numbered(plan, [...fields.keys()].map(columnAt)),
    numbered(texts, taken.map(columnAt)),
  ];
  const valueAt = (at: number): Expr => {
    if (!taken.includes(at)) return columnAt(1 + at);
    // A mark such as "NA" stays a missing value.
    const branch = {
      condition: call("isnotnull", columnAt(1 + at)),
      value: columnAt(1 + fields.length + taken.indexOf(at)),
    };
    return alias({ kind: "case", branches: [branch] }, fields[at].name);
  };
  const joined = inOrder({ kind: "join", left, right, type: "left", on: [PLACE] });
  return select(joined, [...fields.keys()].map(valueAt));
}

function inOrder(input: Plan): Plan {
  return { kind: "sort", input, orders: [sortOrder(columnNamed(PLACE))] };
}

function addedColumns({ predictionCol, probabilityCol, classes, indexed }: Signature): [string, Expr][] {
  const prediction = indexed
    ? ofColumn(predictionCol!, ({ sql, name }) => ({
        sql: `([${indexed.map(quoteText).join(", ")}])[${sql}::INTEGER + 1]`,
        type: STRING,
        name,
      }))
    : columnNamed(predictionCol!);
  const probabilities = (probabilityCol ? classes : []).map((label, at): [string, Expr] => [
    `probability_${label}`,
    ofColumn(probabilityCol!, (vector) => ({ sql: partOf(vector, at), type: DOUBLE, name: label })),
  ]);
  return [["prediction", prediction], ...probabilities];
}
