import * as v from "valibot";
import { analysis, KindlingError, listNames } from "../../core/errors.ts";
import { requireText } from "../../core/options.ts";
import { vectorSize, type VectorPart } from "../../data/vector-type.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import { baseName, joinPath } from "../../workspace/paths.ts";
import { inKnownCase, type ParamSpec } from "../param-specs.ts";
import { defaultOf, type Kind, type Params } from "../params.ts";
import { doublesFromJson } from "./doubles.ts";
import { fromParamJson } from "./linear-algebra.ts";
import { MODEL_FORMAT } from "./save.ts";
import { noModel, savedFilesAt, type SavedFiles } from "./saved-files.ts";

const paramMap = v.optional(v.record(v.string(), v.unknown()), {});
const uid = v.pipe(v.string(), v.regex(/^[^/\\]+$/));
const names = v.array(v.string());
const Part = v.variant("kind", [
  v.object({ kind: v.literal("number"), name: v.string(), levels: v.optional(names) }),
  v.object({ kind: v.literal("oneHot"), names }),
  v.object({ kind: v.literal("sparse"), size: v.number(), name: v.string(), names: v.optional(names) }),
]);
const Metadata = v.looseObject({
  class: v.string(),
  uid,
  kindlingFormat: v.optional(v.number()),
  kindlingFeatures: v.optional(v.array(Part)),
  paramMap,
  defaultParamMap: paramMap,
});

type Specs = Record<string, ParamSpec | undefined>;
type Loader = (reader: StageReader) => Params | Promise<Params>;

const loaders = new Map<string, { specs: Specs; load: Loader }>();

/** Each stage's file registers how it is read. Loading runs nothing else. */
export function registerLoader(kind: Kind<object>, load: Loader): void {
  loaders.set(kind.className, { specs: kind.specs as Specs, load });
}

export function registeredKinds(): Kind<object>[] {
  return [...loaders].map(([className, { specs }]) => ({ className, specs }));
}

/** Registers a class that `stageClass` made, whose saved form is only its parameters. */
export function registerStage(Stage: { new (): Params; kind: Kind<object> }): void {
  registerLoader(Stage.kind, (reader) => reader.restore(new Stage()));
}

/** One saved stage's folder. */
export class StageReader {
  readonly uid: string;

  constructor(
    private readonly folder: string,
    private readonly metadata: v.InferOutput<typeof Metadata>,
    private readonly specs: Specs,
    private readonly files: SavedFiles,
  ) {
    this.uid = metadata.uid;
  }

  /** The saved parameters. A saved default that is not today's counts as set, so that the model stays as it was. */
  params<P>(...leftOut: string[]): P {
    const entriesOf = (saved: object) =>
      Object.entries(saved)
        .filter(([name]) => !leftOut.includes(name))
        .map(([name, value]) => [name, savedValue(this.specs[name], value)] as const);
    const changed = entriesOf(this.metadata.defaultParamMap).filter(([name, value]) => {
      const spec = this.specs[name];
      return !spec || String(value) !== String(defaultOf(spec, this.uid));
    });
    return Object.fromEntries([...changed, ...entriesOf(this.metadata.paramMap)]) as P;
  }

  /** The names of a model's features. One that Spark saved has only their number. */
  features(size: number): readonly VectorPart[] {
    const parts = this.metadata.kindlingFeatures ?? [{ kind: "sparse", size, name: "" }];
    this.require(vectorSize(parts) === size, "its coefficients are incomplete");
    return parts;
  }

  /** Gives a new stage the saved uid and parameters. */
  restore(stage: Params, ...leftOut: string[]): Params {
    return Object.assign(stage, { uid: this.uid }).setParams(this.params(...leftOut));
  }

  stageUids(): string[] {
    return this.parse(v.array(uid), this.metadata.paramMap.stageUids);
  }

  stage(folder: string): Promise<Params> {
    return readStage(joinPath(this.folder, folder), this.files);
  }

  /** The metadata's other fields, beside the parameters. */
  facts<Shape extends v.GenericSchema>(shape: Shape): v.InferOutput<Shape> {
    return this.parse(shape, this.metadata);
  }

  async data<Shape extends v.GenericSchema>(shape: Shape): Promise<v.InferOutput<Shape>> {
    const [row] = await this.table("data", shape);
    this.require(row !== undefined, "its data is missing");
    return row;
  }

  async table<Shape extends v.GenericSchema>(folder: string, shape: Shape): Promise<v.InferOutput<Shape>[]> {
    const rows: v.InferOutput<Shape>[] = [];
    for (const path of await partsOf(joinPath(this.folder, folder), this.files)) {
      for await (const batch of this.files.rows(path))
        for (const row of batch) rows.push(this.parse(shape, row));
    }
    return rows;
  }

  /** What `read` makes of a table whose types are the user's. Undefined in an app, which has no engine. */
  async frame<T>(folder: string, read: (plan: Plan, run: Run) => Promise<T>): Promise<T | undefined> {
    const parts = await partsOf(joinPath(this.folder, folder), this.files);
    this.require(parts.length > 0, "its data is missing");
    return this.files.frame?.(parts, read);
  }

  require(holds: boolean, otherwise: string): void {
    if (!holds) throw damaged(this.folder, otherwise);
  }

  private parse<Shape extends v.GenericSchema>(shape: Shape, value: unknown): v.InferOutput<Shape> {
    const result = v.safeParse(shape, value);
    if (result.success) return result.output;
    throw damaged(this.folder, `"${v.getDotPath(result.issues[0]) ?? "stageUids"}" is missing or wrong`);
  }
}

export function savedValue(spec: ParamSpec | undefined, value: unknown): unknown {
  if (spec?.type === "vector" || spec?.type === "matrix") return fromParamJson(value);
  return spec?.isDouble ? doublesFromJson(value) : inKnownCase(spec, value);
}

function damaged(folder: string, cause: string): KindlingError {
  return new KindlingError(
    `The model in "${folder}" is damaged: ${cause}. Copy the whole folder again, or fit and save it again.`,
  );
}

/** The outermost model's folder among these files' paths. */
export function modelFolderIn(paths: readonly string[]): string | undefined {
  const folders = paths.flatMap((path) =>
    path.includes("__MACOSX/") ? [] : (/^(.*)\/metadata\/part-[^/]*$/s.exec(path)?.[1] ?? []),
  );
  const outermost = [...new Set(folders)].filter(
    (folder) => !folders.some((other) => folder.startsWith(`${other}/`)),
  );
  if (outermost.length <= 1) return outermost[0];
  throw new KindlingError(
    `There are several models here: ${listNames(outermost, 5)}. Give one model's folder, or a zip of that alone.`,
  );
}

/** A folder must be the model itself. In a zip, the model may lie deeper. */
export function modelFolderAt(path: string, { zipped }: SavedFiles): string {
  const folder = zipped ? modelFolderIn(zipped) : path;
  if (folder === undefined) throw noModel(path);
  return folder;
}

async function partsOf(folder: string, files: SavedFiles): Promise<string[]> {
  const parts = (await files.list(folder)).filter(
    ({ path, size }) => baseName(path).startsWith("part-") && size > 0,
  );
  return parts.map(({ path }) => path).toSorted();
}

export async function readMetadata(folder: string, files: SavedFiles): Promise<string> {
  const [file] = await partsOf(joinPath(folder, "metadata"), files);
  if (file) return new TextDecoder().decode(await files.read(file));
  const isMissing = (await files.list(folder)).length === 0;
  throw new KindlingError(
    `There is no saved model in "${folder}". Check the path: it is the folder that save() made.`,
    isMissing ? analysis("PATH_NOT_FOUND", { path: folder }) : undefined,
  );
}

export async function readStage(folder: string, files: SavedFiles): Promise<Params> {
  const text = await readMetadata(folder, files);
  const { success, output: metadata } = v.safeParse(v.pipe(v.string(), v.parseJson(), Metadata), text);
  if (!success) throw damaged(folder, "its metadata does not parse");
  if ((metadata.kindlingFormat ?? MODEL_FORMAT) > MODEL_FORMAT) {
    throw new KindlingError(
      `The model in "${folder}" was saved by a newer Kindling. Update Kindling to open it.`,
    );
  }
  // PySpark writes a pipeline under its own name when it holds a validator.
  const loader = loaders.get(metadata.class.replace("pyspark.ml.pipeline.", "org.apache.spark.ml."));
  if (!loader)
    throw new KindlingError(
      `The model in "${folder}" is a ${metadata.class}, which Kindling does not have. Save it without that stage.`,
    );
  return loader.load(new StageReader(folder, metadata, loader.specs, files));
}

export async function loadStage<Stage extends Params>(
  path: string,
  run: Run,
  prototype?: Stage,
): Promise<Stage> {
  requireText(path, "The path");
  const files = await savedFilesAt(path, run);
  const stage = await readStage(modelFolderAt(path, files), files);
  if (!prototype || Object.prototype.isPrototypeOf.call(prototype, stage)) return stage as Stage;
  throw new KindlingError(
    `"${path}" holds a ${stage.name}. Open it with ${stage.name}.load, or with loadModel.`,
  );
}
