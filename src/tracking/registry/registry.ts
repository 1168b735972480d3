import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireText, requireThat } from "../../core/options.ts";
import { typeName } from "../../data/types.ts";
import { action } from "../../frame/boundary.ts";
import { DataFrame, planOf } from "../../frame/data-frame.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { loadStage } from "../../ml/persistence/load.ts";
import { thresholdOf, withThreshold } from "../../ml/preparation/whole-model.ts";
import { Transformer } from "../../ml/stage.ts";
import { ValidatorModel } from "../../ml/tuning/validator-model.ts";
import type { FileContent } from "../../workspace/file-store.ts";
import { baseName } from "../../workspace/paths.ts";
import { checkedDecision, mirrored, successPlace, type Decision } from "../decisions/decision.ts";
import { LIST_OPTIONS, rankedByRecord, recordedDecision, type ListOptions } from "../decisions/rank-rows.ts";
import { missingSummary } from "../inputs/row-form.ts";
import { addNote, checkedTags, type TagChanges, type Tags } from "../notes.ts";
import { registryPath } from "../paths.ts";
import { scoresAsGiven } from "../report/scores-as-given.ts";
import { ExperimentRun } from "../runs/experiment-run.ts";
import { readRun } from "../runs/read-runs.ts";
import { inheritRun, refits, runOfModel } from "../runs/recording.ts";
import { openModel } from "./open-model.ts";
import { withPredictions, type Scorer } from "./predict.ts";
import { filesOfModel, publish } from "./publish.ts";
import {
  deleteVersion,
  findVersion,
  pointAlias,
  readRegistry,
  requireAlias,
  requireModelName,
  type ModelVersion,
  type StoredVersion,
} from "./read-registry.ts";
import { signatureOf } from "./signature.ts";
import { trainingOfRun } from "./training.ts";

export interface RegisterOptions {
  /** What the version is for. */
  description?: string;
  /** Texts to keep with it, as in `{ owner: "ana" }`. */
  tags?: Readonly<Tags>;
  /** Names such as `"production"`. One that another version has moves to this one. */
  aliases?: readonly string[];
  /** The run to link to. A model that a run gave or logged knows its own. */
  run?: ExperimentRun;
  /** Rows like those that it was fitted on, for the types and ranges of its inputs. By default they come from the run. */
  rows?: DataFrame;
  /** What `profitCurve` gave. The version keeps its costs and takes its threshold. By default those of the run. */
  decision?: Decision;
}

/** A version's number, an alias, or `"latest"`. */
export type VersionName = number | string;

/** @internal */
export async function lookUp(run: Run, name: string, which?: VersionName): Promise<ModelVersion> {
  requireText(name, "The model's name");
  requireThat(
    ["undefined", "number", "string"].includes(typeof which),
    "The version",
    "a number or an alias",
    which,
  );
  return findVersion(await readRegistry(run.files), name, which);
}

/** @internal */
export async function scorerOf({ name, version, inputs, training }: ModelVersion, run: Run): Promise<Scorer> {
  return {
    model: await loadStage<Transformer>(registryPath(name, version, "model"), run),
    inputs,
    summary: training?.summary,
  };
}

/** @internal */
export function aboutVersion<T>(
  method: string,
  name: string,
  which: VersionName | undefined,
  use: (version: ModelVersion, run: Run) => T | Promise<T>,
): Promise<T> {
  return action(`registry.${method}`, `Opening ${name}`, async (run) =>
    use(await lookUp(run, name, which), run),
  );
}

function requireDescription(description: unknown): void {
  requireThat(
    description === undefined || typeof description === "string",
    "The description",
    "text",
    description,
  );
}

async function addVersion(
  run: Run,
  name: string,
  model: Transformer,
  record: StoredVersion,
): Promise<ModelVersion> {
  return lookUp(run, name, await publish(run.files, name, record, await filesOfModel(model, run)));
}

function described(model: Transformer, trainedOn?: ModelVersion["inputs"]) {
  const { model: last, inputs, classes } = signatureOf(model, trainedOn);
  return { createdAt: new Date().toISOString(), model: last, inputs, classes };
}

/** @internal */
export async function importVersion(
  run: Run,
  source: string | FileContent,
  name?: string,
): Promise<ModelVersion> {
  const { model, record: { name: own, ...record } = { name: "", tags: {} } } = await openModel(source, run);
  const path = typeof source === "string" ? source : source.path;
  const chosen = name ?? (own || baseName(path.replace(/\/+$/, "")).replace(/\.zip$/i, ""));
  requireModelName(chosen);
  return addVersion(run, chosen, model, { ...described(model), ...record });
}

interface Registration extends Pick<RegisterOptions, "description" | "aliases" | "decision"> {
  tags?: TagChanges;
  plan?: Plan;
  runId?: string;
}

/** @internal */
export async function registerIn(
  run: Run,
  name: string,
  model: Transformer,
  { description, aliases = [], tags = {}, plan, runId, decision }: Registration,
): Promise<ModelVersion> {
  const id = runId ?? runOfModel.get(model instanceof ValidatorModel ? model.bestModel : model);
  // The run may have been deleted since the fit.
  const source = id === undefined ? undefined : await readRun(run.files, id).catch(() => undefined);
  const columns =
    plan &&
    (await run.analyze(plan)).fields.map((field) => ({ name: field.name, type: typeName(field.type) }));
  // A threshold changes some scores, to which the headline's interval no longer applies.
  const changed = source && thresholdOf(model) !== undefined ? await scoresAsGiven(model, source, run) : {};
  const isJudged = !refits.has(model) && !((source?.automl?.report?.metric ?? "") in changed);
  const metrics = Object.entries({ ...source?.metrics, ...changed }).filter(([, value]) =>
    Number.isFinite(value),
  );
  const record = described(model, columns ?? source?.data?.columns);
  const summary = await missingSummary(model, record.inputs, { plan, record: source }, run);
  const { version } = await addVersion(run, name, model, {
    ...record,
    training: { ...(source && trainingOfRun(source, isJudged)), summary },
    decision: recordedDecision({ model }, { decision: decision ?? source?.decision }),
    description,
    tags,
    run: source && {
      id: source.id,
      experiment: source.experiment,
      name: source.name,
      metrics: refits.has(model) ? {} : Object.fromEntries(metrics),
    },
  });
  for (const alias of aliases) await pointAlias(run.files, name, alias, version);
  return lookUp(run, name, version);
}

/** The decision with its class as the model spells it, and the model with its threshold. */
function decided(model: Transformer, given: Decision) {
  const [checked, { classes, probabilityCol }] = [checkedDecision(given), signatureOf(model)];
  if (!probabilityCol)
    throw new KindlingError(
      "A decision is for a model that gives probabilities, and this one does not. Leave it out.",
    );
  const decision = { ...checked, className: classes[successPlace(classes, checked.className)] };
  if (classes.length > 2) return { model, decision };
  const copy = withThreshold(model, mirrored(decision.threshold, decision.className, classes));
  return { model: inheritRun(copy, model instanceof ValidatorModel ? model.bestModel : model), decision };
}

/** All of the public `registry` but `export`, which needs the exporters. */
export const registry = {
  /** Keeps a copy of a fitted model as the next version of `name`. */
  register(name: string, model: Transformer, options: RegisterOptions = {}): Promise<ModelVersion> {
    requireModelName(name);
    requireThat(
      model instanceof Transformer,
      "The model",
      "a fitted model, such as fit or bestModel gives",
      model,
    );
    requireKnownOptions(
      options,
      ["description", "tags", "aliases", "run", "rows", "decision"],
      "registry.register",
    );
    const { description, aliases = [], run: linked, rows } = options;
    requireDescription(description);
    requireThat(Array.isArray(aliases), "The aliases", "an array", aliases);
    for (const alias of aliases) requireAlias(alias);
    requireThat(
      linked === undefined || linked instanceof ExperimentRun,
      "The run",
      "one that an experiment gave",
      linked,
    );
    const [tags, plan] = [checkedTags(options.tags ?? {}), rows && planOf(rows, "registry.register's rows")];
    const { model: kept, decision } =
      options.decision === undefined ? { model, decision: undefined } : decided(model, options.decision);
    const checked = { description, aliases, tags, plan, runId: linked?.id, decision };
    return action("registry.register", `Registering ${name}`, (run) => registerIn(run, name, kept, checked));
  },

  /** The model itself: the latest, or as in `load("fares", 2)` and `load("fares", "production")`. */
  load<Model extends Transformer = Transformer>(name: string, version?: VersionName): Promise<Model> {
    return aboutVersion(
      "load",
      name,
      version,
      async (found, run) => (await scorerOf(found, run)).model as Model,
    );
  },

  /** What is on record about a version. */
  get(name: string, version?: VersionName): Promise<ModelVersion> {
    return aboutVersion("get", name, version, (found) => found);
  },

  /** The versions of one model, or of all, the latest first. */
  list(name?: string): Promise<ModelVersion[]> {
    return action("registry.list", undefined, async (run) => {
      const { versions, unreadable } = await readRegistry(run.files);
      for (const { problem } of unreadable) run.notice(problem);
      return versions.filter((version) => version.name === (name ?? version.name));
    });
  },

  /**
   * The rows with `prediction` and `probability_<class>`. It names every input that is missing or of another type.
   * A forecast adds the rows to its history, and gives the periods after them.
   */
  predict(name: string, rows: DataFrame, version?: VersionName): Promise<DataFrame> {
    const plan = planOf(rows, "registry.predict");
    return aboutVersion(
      "predict",
      name,
      version,
      async (found, run) => new DataFrame(await withPredictions(await scorerOf(found, run), plan, run)),
    );
  },

  /** The rows as `rankRows` gives them, by a version and with the costs that it keeps. */
  rank(name: string, rows: DataFrame, version?: VersionName, options: ListOptions = {}): Promise<DataFrame> {
    const plan = planOf(rows, "registry.rank");
    requireKnownOptions(options, LIST_OPTIONS, "registry.rank");
    return action("registry.rank", "Ranking the rows", async (run) => {
      const found = await lookUp(run, name, version);
      const recorded = { decision: found.decision, runId: found.run?.id };
      return new DataFrame(await rankedByRecord(await scorerOf(found, run), recorded, plan, options, run));
    });
  },

  /** Changes a version's description or tags. Null takes a tag away. */
  update(
    name: string,
    version: VersionName,
    change: {
      /** The new description. */
      description?: string;
      /** The tags to add or change, with null for those to take away. */
      tags?: Readonly<TagChanges>;
    },
  ): Promise<void> {
    requireKnownOptions(change, ["description", "tags"], "registry.update");
    requireDescription(change.description);
    const note = { description: change.description, tags: checkedTags(change.tags ?? {}) };
    return aboutVersion("update", name, version, (found, { files }) =>
      addNote(files, registryPath(name, found.version), note),
    );
  },

  /** Points an alias at a version, as in `setAlias("fares", "production", 2)`. */
  setAlias(name: string, alias: string, version: VersionName): Promise<void> {
    requireAlias(alias);
    return aboutVersion("setAlias", name, version, (found, { files }) =>
      pointAlias(files, name, alias, found.version),
    );
  },

  /** Removes an alias. Its version stays. */
  deleteAlias(name: string, alias: string): Promise<void> {
    requireAlias(alias);
    return aboutVersion("deleteAlias", name, alias, (_, { files }) => pointAlias(files, name, alias));
  },

  /** Deletes one version. Its number is not used again. */
  delete(name: string, version: number): Promise<void> {
    requireThat(Number.isInteger(version), "The version to delete", "its number", version);
    return aboutVersion("delete", name, version, (found, { files }) => deleteVersion(files, found));
  },

  /** Registers what `export` wrote, or a saved model's folder or a zip of one, as a new version. */
  import(path: string, name?: string): Promise<ModelVersion> {
    requireText(path, "The path");
    return action("registry.import", `Importing ${path}`, (run) => importVersion(run, path, name));
  },
};
