// Adds the steps of a run's table to the models that are later refitted on its rows.
import { isStopped, messageOf } from "../../core/errors.ts";
import { sameName } from "../../frame/expr/scope.ts";
import type { Run } from "../../frame/run.ts";
import { loadStage } from "../../ml/persistence/load.ts";
import type { LabelInverse } from "../../ml/preparation/label-inverse.ts";
import { RowSteps } from "../../ml/preparation/row-steps.ts";
import { partsOfModel, wholeModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { describeStep, type Step } from "../../recipe/steps.ts";
import { runPath } from "../paths.ts";
import { summarise } from "../runs/fingerprint.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import type { ModelInput } from "./read-registry.ts";
import { signatureOf } from "./signature.ts";
import { openPrepared, withTableSteps, type PreparedTable } from "./prepared-table.ts";

/** The run's table, if its files still give the rows that the run had. */
export async function unchangedTable(
  { source, data }: RunRecord,
  run: Run,
): Promise<PreparedTable | undefined> {
  try {
    const table = source && (await openPrepared(source, run.quiet()));
    const now = table && (await summarise(table.frame.plan, run));
    return now?.fingerprint === data?.fingerprint && now?.rows === data?.rows ? table : undefined;
  } catch (error) {
    if (isStopped(error)) throw error;
    return undefined;
  }
}

/** A model that was fitted on the run's rows, with the steps that made them. */
export async function withRunSteps(fitted: Transformer, record: RunRecord, run: Run): Promise<Transformer> {
  if (!record.source) return fitted;
  const { inputs } = signatureOf(fitted, record.data?.columns);
  const stored = record.has.model
    ? partsOfModel(await loadStage<Transformer>(runPath(record.id, "model"), run))
    : undefined;
  const outputs = stored?.steps?.preparation.outputs ?? [];
  const suffices = inputs.every(({ name }) => outputs.some((output) => sameName(output.name, name)));
  const table = suffices && outputs.length === inputs.length ? undefined : await unchangedTable(record, run);
  if (table) return withTableSteps(fitted, table, run);
  if (suffices) return wholeModel({ ...stored, fitted });
  return afterAllSteps(fitted, inputs, record.source.steps, stored?.inverse);
}

/** For when the steps' files are gone: a model that records that its input must already have been through them. */
function afterAllSteps(
  fitted: Transformer,
  inputs: ModelInput[],
  steps: readonly Step[],
  inverse?: LabelInverse,
): Transformer {
  const recipe = steps.map(describeStep);
  if (recipe.length === 0) return fitted;
  const preparation = {
    inputs,
    operations: [],
    outputs: inputs,
    recipe,
    startsAfter: recipe.at(-1),
    reading: {},
  };
  return wholeModel({ steps: new RowSteps(preparation), fitted, inverse });
}

/** Adds the table's steps to a search's model. If a file was replaced meanwhile, the model is kept without them. */
export async function completeSearch(
  fitted: Transformer,
  table: PreparedTable,
  run: Run,
): Promise<Transformer> {
  try {
    return await withTableSteps(fitted, table, run);
  } catch (error) {
    run.notice(
      `This run is not fully recorded: its model does not hold the table's steps. ${messageOf(error)}`,
    );
    return afterAllSteps(fitted, signatureOf(fitted, table.last.columns).inputs, table.source.steps);
  }
}
