// Before rows are scored: gives categories their training spellings, and reports inputs that are unlike the training data.
import { countOf } from "../../core/errors.ts";
import { quoteText } from "../../data/sql-text.ts";
import { STRING } from "../../data/types.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { alias, cast, columnNamed, type Expr } from "../../frame/expr/expression.ts";
import { sameName } from "../../frame/expr/scope.ts";
import { select, type Plan } from "../../frame/plan/plan.ts";
import { defineExpr } from "../../frame/rules.ts";
import type { Run } from "../../frame/run.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import { isFlag, type ColumnSummary } from "../../ml/preparation/column-summary.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { convertedInputs } from "../registry/check-inputs.ts";
import type { ModelInput } from "../registry/read-registry.ts";
import { findingsOf } from "./findings.ts";
import { knownInputs, sourcesOf } from "./known-inputs.ts";
import { survey, type Survey, type Surveyed } from "./survey.ts";

type Findings = Map<string, string[]>;

const isKnown = ({ summary, spellings }: Surveyed) => summary !== undefined || spellings !== undefined;

function respelt({ value, spellings = [] }: Surveyed, { values }: Survey): Expr {
  const match = categoryMatcher(spellings);
  const changed = values
    .map(([text]) => text)
    .filter((text) => (match(text) ?? text) !== text && !text.includes("\0"));
  if (changed.length === 0) return value;
  return replaced(
    [cast(value, STRING)],
    changed,
    changed.map((text) => match(text)!),
  );
}

/** An enum finds a value by its hash, where CASE would try every one. */
const replaced = defineExpr("replaceTexts", ([{ sql, name }], _scope, from: string[], to: string[]) => {
  const [keys, values] = [from, to].map((texts) => texts.map(quoteText).join(", "));
  const found = `([${values}])[enum_code(TRY_CAST(${sql} AS ENUM(${keys})))::INTEGER + 1]`;
  return { sql: `coalesce(${found}, ${sql})`, type: STRING, name };
});

function findingsIn(columns: readonly Surveyed[], surveys: readonly Survey[]): Findings {
  const all = columns.map((column, at) => [column.name, findingsOf(column, surveys[at])] as const);
  return new Map(all.filter(([, findings]) => findings.length > 0));
}

/** Findings that appear only after the steps, such as a key that a lookup table lacks, or an odd amount written as text. */
async function findingsAfterSteps(
  model: Transformer,
  inputs: Plan,
  explained: readonly string[],
  run: Run,
): Promise<Findings> {
  const { steps, fitted } = partsOfModel(model);
  if (!steps) return new Map();
  const { preparation } = steps;
  const dates = preparation.inputs.filter(({ type, parsedAs }) => /^(date|timestamp)/.test(parsedAs ?? type));
  const [sources, knownOf] = [sourcesOf(preparation), knownInputs(fitted)];
  const columns = preparation.outputs
    .map(({ name }) => ({ name, value: columnNamed(name), ...knownOf(name) }))
    .filter((column) => {
      const from = sources.get(column.name.toLowerCase());
      // A date's parts are skipped, since a batch from one month would always differ from training.
      const isDatePart = column.summary?.kind !== "date" && dates.some(({ name }) => from?.includes(name));
      return isKnown(column) && from && !isDatePart && !from.some((name) => explained.includes(name));
    });
  const found = findingsIn(columns, await survey(steps.transform(new DataFrame(inputs)).plan, columns, run));
  return new Map(
    [...found].map(([name, texts]) => [name, texts.with(0, `(after the model's steps) ${texts[0]}`)]),
  );
}

/** Each input by its column's place, with the type and the spellings of training. */
export async function inspectedInputs(
  { model, summary }: { model: Transformer; summary?: readonly ColumnSummary[] },
  inputs: readonly ModelInput[],
  plan: Plan,
  run: Run,
): Promise<Map<number, Expr>> {
  const knownOf = knownInputs(model, summary);
  const converted = await convertedInputs(plan, inputs, run, (name) => isFlag(knownOf(name).summary));
  const { fields } = await run.analyze(plan);
  const all = [...converted].map(([place, value]) => {
    const input = inputs.find(({ name }) => sameName(name, fields[place].name))!;
    return { ...input, place, value, ...knownOf(input.name) };
  });
  const columns = all.filter((column) => isKnown(column) && fields[column.place].type.kind !== "vector");
  const surveys = await survey(plan, columns, run);
  const result = new Map(converted);
  for (const [at, column] of columns.entries())
    if (column.type === "string" || column.type === "any")
      result.set(column.place, respelt(column, surveys[at]));

  const raw = findingsIn(columns, surveys);
  const given = select(
    plan,
    all.map(({ place, name }) => alias(result.get(place)!, name)),
  );
  const found = [...raw, ...(await findingsAfterSteps(model, given, [...raw.keys()], run))];
  if (found.length > 0)
    run.notice(
      [
        `The input is unlike the training data in ${countOf(found.length, "column")}, so the predictions may be off:`,
        ...found.map(([name, texts]) => `"${name}" ${texts.join(" It ")}`),
      ].join("\n"),
    );
  return result;
}
