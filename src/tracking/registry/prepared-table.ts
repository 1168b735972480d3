// A file after its steps, and the model that holds those steps.
import type { AutoMLParams } from "../../automl/settings.ts";
import { KindlingError } from "../../core/errors.ts";
import type { FileOptions } from "../../data/read-options.ts";
import type { DataFrame } from "../../frame/data-frame.ts";
import { sameName } from "../../frame/expr/scope.ts";
import type { Run } from "../../frame/run.ts";
import { LabelInverse } from "../../ml/preparation/label-inverse.ts";
import { markPrepared, RowSteps } from "../../ml/preparation/row-steps.ts";
import { wholeModel } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import { applySteps, otherTable, pinnedSteps, type Snapshot } from "../../recipe/apply-recipe.ts";
import { carriedSteps, type AppliedStep } from "../../recipe/carry/carry-steps.ts";
import { labelInverse } from "../../recipe/carry/invert-label.ts";
import { type OpenFile, openFileIn } from "../../recipe/open-file.ts";
import { describeStep, type Step } from "../../recipe/steps.ts";
import { RECIPE_VERSION } from "../../recipe/stored-recipe.ts";
import { splitQuery } from "../../workspace/remote/address.ts";
import { summariseRows } from "../inputs/summarise-rows.ts";
import { signatureOf } from "./signature.ts";

/** A file, after some of the Data screen's steps. */
export interface TableChoice {
  path: string;
  steps: Step[];
}

export interface PreparedTable {
  frame: DataFrame;
  /** The choice as a run stores it, which later edits to any recipe leave as it is. */
  source: TableChoice & { version: number };
  first: Snapshot;
  last: Snapshot;
  applied: AppliedStep[];
}

/** Opens each file once, and passes its notices on. `options` are for the files of these names. */
export function fileOpener(run: Run, names: readonly string[] = [], options: FileOptions = {}): OpenFile {
  const opened = new Map<string, ReturnType<OpenFile>>();
  const open: OpenFile = async (name, opening) => {
    const own = { ...(names.includes(name) && options), ...opening?.options };
    const { frame, reading } = await openFileIn(run, name, { ...opening, options: own });
    if (!opening) for (const text of reading.notices) run.notice(text);
    return { frame, reading: { ...reading, notices: [] } };
  };
  return (...args) => {
    const key = JSON.stringify(args);
    return opened.get(key) ?? opened.set(key, open(...args)).get(key)!;
  };
}

export async function openPrepared(
  { path, steps }: TableChoice,
  run: Run,
  open = fileOpener(run),
): Promise<PreparedTable> {
  // Snapshots are cached, so each call computes only one more step.
  const snapshots: Snapshot[] = [];
  for (let count = 0; count <= steps.length; count++) {
    const { snapshot, failure } = await applySteps(path, steps.slice(0, count), open, run);
    if (failure) throw new KindlingError(`Step ${count} from the Data screen cannot be taken: ${failure}`);
    snapshots.push(snapshot);
  }
  const applied: AppliedStep[] = [];
  for (const [at, after] of snapshots.slice(1).entries()) {
    const { step } = after.taken.at(-1)!;
    const other = "path" in step ? await otherTable(step, [path], open, run) : undefined;
    applied.push({ step, before: snapshots[at], after, other });
  }
  const last = snapshots.at(-1)!;
  for (const text of last.source.warnings) run.notice(text);
  // A URL's query may hold a key, which no run or model may keep.
  const source = { path: splitQuery(path).place, version: RECIPE_VERSION, steps: pinnedSteps(last.taken) };
  markPrepared(last.frame.plan, source.steps.map(describeStep));
  return { frame: last.frame, source, first: snapshots[0], last, applied };
}

/** The user's read options, and the detected formats that a shorter file to score might leave ambiguous. */
function readingOf({ source: { reading } }: Snapshot): Record<string, unknown> {
  const { dayFirst, decimal } = reading?.proven ?? {};
  // Scoring finds the text columns from the model, and a file to score may lack some of these.
  const { textColumns: _, ...chosen } = reading?.chosen ?? {};
  return {
    ...(dayFirst !== undefined && { dayFirst }),
    ...(decimal === "," && { decimal }),
    ...chosen,
  };
}

/** A model that was fitted on the table's rows, as one that takes the file's. */
export async function withTableSteps(
  fitted: Transformer,
  table: PreparedTable,
  run: Run,
): Promise<Transformer> {
  const { first, last, applied } = table;
  const reading = readingOf(first);
  if (applied.length === 0 && Object.keys(reading).length === 0) return fitted;
  const { inputs, labelCol, predictionCol, classes, hasOwnCode } = signatureOf(fitted, last.columns);
  const read = (hasOwnCode ? last.columns.filter(({ name }) => !sameName(labelCol, name)) : inputs).map(
    ({ name }) => name,
  );
  const unknown = read.find((name) => !last.columns.some((column) => sameName(column.name, name)));
  if (unknown !== undefined)
    throw new KindlingError(
      `The model reads "${unknown}", which "${table.source.path}" does not have after its steps. Make that column in a step, or in a stage of the pipeline.`,
    );
  const carried = await carriedSteps(applied, last, read, run);
  const start = applied.findLast(({ step }) => describeStep(step) === carried.startsAfter)?.after ?? first;
  const summary = await summariseRows(start.frame.plan, carried.inputs, run);
  const steps = new RowSteps({ ...carried, reading, summary });
  const found =
    labelCol && predictionCol && classes.length === 0 && (await labelInverse(applied, labelCol, run));
  if (!found) return wholeModel({ steps, fitted });
  const { copies: _, ...inverse } = found;
  return wholeModel({ steps, fitted, inverse: new LabelInverse({ ...inverse, predictionCol }) });
}

/**
 * Excludes the column that a label such as `ln(price)` was derived from, since it would leak the label, and the column
 * of file names, since no later file has a name that the model knows.
 */
export async function withoutLabelCopies(
  params: Partial<AutoMLParams>,
  { applied, last }: PreparedTable,
  run: Run,
): Promise<Partial<AutoMLParams>> {
  const { copies = [] } = (await labelInverse(applied, params.labelCol ?? "label", run)) ?? {};
  const { numberCols, categoryCols, excludeCols, weightCol } = params;
  const { labelCol, groupCol } = params;
  const chosen = [numberCols, categoryCols, excludeCols, weightCol, labelCol, groupCol].flat();
  const origin = last.columns.flatMap(({ name }) => (name === last.source.origin ? name : []));
  const added = [...copies, ...origin].filter((name) => !chosen.some((own) => sameName(own, name)));
  return added.length > 0 ? { ...params, excludeCols: [...(excludeCols ?? []), ...added] } : params;
}
