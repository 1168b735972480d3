// What a model knows of the columns that it reads, gathered from its stages.
import { sameName } from "../../frame/expr/scope.ts";
import { categoryMatcher } from "../../ml/feature/match-category.ts";
import type { ColumnSummary } from "../../ml/preparation/column-summary.ts";
import type { Preparation } from "../../ml/preparation/preparation.ts";
import { partsOfModel } from "../../ml/preparation/whole-model.ts";
import type { InputColumn } from "../../ml/row/operation.ts";
import type { Transformer } from "../../ml/stage.ts";
import { namesInFormula } from "../../recipe/formula-names.ts";

export interface KnownInput {
  summary?: ColumnSummary;
  /** Every category of the training rows. Missing where they are not all known. */
  seen?: readonly string[];
  /** What another spelling is matched against: those, and the keys of lookup tables. */
  spellings?: readonly string[];
}

function named<Column extends { name: string }>(columns: readonly Column[] | undefined, name: string) {
  return columns?.find((column) => sameName(column.name, name));
}

function listedIn(summary: ColumnSummary | undefined): string[] | undefined {
  if (summary?.kind !== "category" || summary.levels.length < summary.distinct) return undefined;
  return summary.levels.map(([level]) => level);
}

/** The inputs of which a stage knows something, up to a query or the user's own code, which may change any column. */
function describedInputs(fitted: Transformer): InputColumn[] {
  const inputs: InputColumn[] = [];
  for (const stage of fitted.leafStages) {
    const operations = stage.rowOperations(stage.params);
    if (!operations || operations.some(({ statement }) => statement !== undefined)) break;
    inputs.push(
      ...operations.flatMap((own) => own.inputs.filter(({ levels, summary }) => levels ?? summary)),
    );
  }
  return inputs;
}

/** For each column that the steps write, in lower case: the raw inputs that it is made from. */
export function sourcesOf({ inputs, operations }: Preparation): Map<string, string[]> {
  const made = new Map<string, string[]>();
  const behind = (name: string) =>
    made.get(name.toLowerCase()) ?? inputs.flatMap((input) => (sameName(input.name, name) ? input.name : []));
  const write = (name: string, from: string[]) =>
    made.set(name.toLowerCase(), [...new Set(from.flatMap(behind))]);
  for (const operation of operations) {
    if (operation.kind === "rename") write(operation.to, [operation.from]);
    else if (operation.kind === "formula") write(operation.name, namesInFormula(operation.sql));
    else
      for (const { name } of operation.columns)
        write(
          name,
          operation.keys.map((key) => key.name),
        );
  }
  return made;
}

/** Gives what is known of a raw input. `recorded` is for a model whose stages keep no summary. */
export function knownInputs(
  model: Transformer,
  recorded?: readonly ColumnSummary[],
): (name: string) => KnownInput {
  const { steps, fitted } = partsOfModel(model);
  const { summary: raw, inputs = [], operations = [] } = steps?.preparation ?? {};
  const made = steps && sourcesOf(steps.preparation);
  const described = describedInputs(fitted);
  return (name) => {
    // Prefer what the stages recorded, since steps may have left rows out of training.
    const own = made?.has(name.toLowerCase()) ? undefined : named(described, name);
    const found = own?.summary ?? named(raw, name) ?? named(recorded, name);
    // Numbers that an indexer reads are codes, for which a range means nothing.
    const summary = own?.levels && (found?.kind === "number" || found?.kind === "date") ? undefined : found;
    const seen = own?.levels ?? listedIn(summary);
    const keys = operations.flatMap((operation) => {
      if (operation.kind !== "lookup") return [];
      const at = operation.keys.findIndex(
        (key) =>
          key.type === "string" && sameName((made!.get(key.name.toLowerCase()) ?? [key.name]).join(), name),
      );
      return at < 0 ? [] : operation.rows.flatMap((row) => row[at] ?? []);
    });
    // A step may have changed the keys' case, so the training rows' own spelling goes first.
    const match = categoryMatcher(seen ?? []);
    const isRaw = !made?.has(name.toLowerCase());
    const spellings = [...(seen ?? []), ...keys.filter((key) => isRaw || match(key) === undefined)];
    // Text that a step parses is no category: with decimal commas, "1.000" is not another spelling of "1".
    const isParsed = inputs.some((input) => sameName(input.name, name) && input.parsedAs);
    return { summary, seen, spellings: spellings.length > 0 && !isParsed ? spellings : undefined };
  };
}
