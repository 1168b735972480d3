// What the recorders of AutoML and of tuning share.
import type { Run, Session } from "../../frame/run.ts";
import type { Params } from "../../ml/params.ts";
import { saveStage } from "../../ml/persistence/save.ts";
import type { Saveable } from "../../ml/saveable.ts";
import type { Transformer } from "../../ml/stage.ts";
import { runPath } from "../paths.ts";
import type { RunParams } from "./run-details.ts";
import { RunWriter, type RunStart } from "./run-writer.ts";

export const DEFAULT_EXPERIMENT = "default";

/** For each `submit`: its record, and whether the estimator's own search has taken over the recording. */
const submissions = new WeakMap<Run, { writer: RunWriter; estimator: string; isTaken: boolean }>();

/** The id of the run that made each model. */
export const runOfModel = new WeakMap<object, string>();
/** Models refitted from a run's trials. The run's metrics do not describe them. */
export const refits = new WeakSet<object>();

/** A changed copy of a run's model is still that run's. */
export function inheritRun<Model extends object>(copy: Model, model: object): Model {
  if (runOfModel.has(model)) runOfModel.set(copy, runOfModel.get(model)!);
  if (refits.has(model)) refits.add(copy);
  return copy;
}

/** Within `run`, the estimator's own search is recorded in `writer`, and any inside it in the same experiment. */
export function recordIn(writer: RunWriter, estimator: Params, run: Run): void {
  submissions.set(run, { writer, estimator: estimator.uid, isTaken: false });
}

const submissionOf = (run?: Run): ReturnType<typeof submissions.get> =>
  run && (submissions.get(run) ?? submissionOf(run.parent));

/** The run that the estimator was submitted as, or else a new one. */
export function writerFor(run: Run, uid: string, start: Omit<RunStart, "experiment">): RunWriter {
  const submitted = submissionOf(run);
  if (submitted?.estimator !== uid || submitted.isTaken)
    return new RunWriter(run.session, {
      ...start,
      experiment: submitted?.writer.record.experiment ?? DEFAULT_EXPERIMENT,
    });
  submitted.isTaken = true;
  const { record } = submitted.writer;
  Object.assign(record, start, { name: record.name ?? start.name });
  return submitted.writer;
}

/** Gives a function that starts `work` in parallel with the search on its first call, and returns its promise. */
export function inParallel(
  writer: RunWriter,
  run: Run,
  work: (aside: Run) => Promise<void>,
): () => Promise<void> | undefined {
  let ending: Promise<void> | undefined;
  const attempt = () =>
    run.session.aside(work).catch((error) => {
      // A search that was stopped, or that failed, has said why.
      if (!run.signal.aborted && writer.isLive) throw error;
    });
  return () => (run.signal.aborted ? undefined : (ending ??= writer.bestEffort(attempt)));
}

/** Saves a stage in a run that Stop does not cancel, so that a finished model is not lost. */
export function storeStage(session: Session, id: string, folder: string, stage: Saveable): Promise<void> {
  return session.aside((run) => saveStage(runPath(id, folder), true, run, (writer) => stage.writeTo(writer)));
}

export async function deliver(
  session: Session,
  writer: RunWriter,
  fitted: Transformer,
  status: "finished" | "stopped" = "finished",
): Promise<void> {
  const { complete } = writer;
  const model = complete ? await session.aside((run) => complete(fitted, run)) : fitted;
  writer.model = model;
  runOfModel.set(model, writer.id);
  await writer.bestEffort(() => storeStage(session, writer.id, "model", model));
  await writer.bestEffort(() => writer.end(status));
}

/** The parameters that were set, of a stage and of those inside it. Those of an inner stage carry its name. */
export function paramsOf(stage: Params): RunParams {
  const { members } = stage;
  const entries = members.flatMap((member, at) => {
    const isAlone = members.filter(({ name }) => name === member.name).length === 1;
    const prefix = at === 0 ? "" : `${member.name}${isAlone ? "" : at}.`;
    return Object.entries(member.given).map(([name, value]) => [prefix + name, plainParam(value)]);
  });
  return Object.fromEntries(entries);
}

export function plainParam(value: unknown): RunParams[string] {
  const plain = (item: unknown) => {
    if (item === null || typeof item === "string" || typeof item === "boolean") return item;
    if (typeof item === "number" && Number.isFinite(item)) return item;
    if (item instanceof Date) return item.toJSON();
    return Object.getPrototypeOf(item ?? 0) === Object.prototype || Array.isArray(item)
      ? JSON.stringify(item, (_, inner) => (typeof inner === "bigint" ? String(inner) : inner))
      : String(item);
  };
  return Array.isArray(value) ? value.map(plain) : plain(value);
}
