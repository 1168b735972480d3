import { requireKnownOptions, requireThat } from "../core/options.ts";
import { noted } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import { kindOf, type Params } from "./params.ts";
import { nameFeatures } from "./persistence/feature-names.ts";
import { registerLoader, type StageReader } from "./persistence/load.ts";
import { stageFolder, type StageWriter } from "./persistence/save.ts";
import { Estimator, Transformer, type Fitting, type PipelineStage } from "./stage.ts";

/** Each stage as it is after a fit: a model in place of each estimator. */
export type Fitted<Stages extends readonly PipelineStage[]> = {
  -readonly [At in keyof Stages]: ModelOf<Stages[At]>;
};
type ModelOf<Stage> = Stage extends { fit(frame: DataFrame): Promise<infer Model extends Transformer> }
  ? Model
  : Stage extends Transformer
    ? Stage
    : Transformer;

const PIPELINE = kindOf("Pipeline", {});
const PIPELINE_MODEL = kindOf("PipelineModel", {});

/**
 * Stages that run in order, each on the result of the one before.
 * @example
 * const frame = spark.createDataFrame([[1, 5.5], [2, 8], [4, 13]], ["miles", "fare"]);
 * const stages = [new RFormula({ formula: "fare ~ miles" }), new LinearRegression()];
 * const model = await new Pipeline({ stages }).fit(frame);
 * await model.transform(frame).show();
 */
export class Pipeline<
  const Stages extends readonly PipelineStage[] = readonly PipelineStage[],
> extends Estimator<PipelineModel<Fitted<Stages>>> {
  private readonly stages: Stages;

  constructor(options: {
    /** The estimators and transformers, in order. */
    stages: Stages;
  }) {
    super(PIPELINE, {});
    requireKnownOptions(options, ["stages"], "Pipeline");
    const { stages } = options;
    requireThat(Array.isArray(stages), "Pipeline's stages", "an array", stages);
    for (const [at, stage] of stages.entries()) {
      requireThat(
        stage instanceof Estimator || stage instanceof Transformer,
        `Stage ${at + 1}`,
        "an estimator or transformer, made with new",
        stage,
      );
    }
    this.stages = [...stages] as unknown as Stages;
  }

  /** The stages, in order. */
  getStages(): Stages {
    return this.stages;
  }

  /** @internal */
  override get progressLabel(): undefined {
    return undefined;
  }

  /** A copy, with a copy of each stage. A map of parameters reaches the stages. */
  override copy(extra: object = {}): this {
    return Object.assign(super.copy(extra), { stages: copies(this.stages, extra) });
  }

  /** @internal */
  override get innerStages() {
    return { stages: this.stages };
  }

  /** @internal */
  override get members(): Params[] {
    return [this, ...this.stages.flatMap((stage) => stage.members)];
  }

  /** @internal Each stage checks its own columns. */
  outputs(): [] {
    return [];
  }

  /** @internal */
  override outline(frame: DataFrame): DataFrame {
    return this.stages.reduce((before, stage) => stage.outline(before), frame);
  }

  /** @internal */
  async learn({ data: { plan: input }, run }: Fitting<object>): Promise<PipelineModel<Fitted<Stages>>> {
    // A mistake in the last stage then shows before the first has read a row.
    await run.analyze(this.outline(new DataFrame(input)).plan);
    const fitted: Transformer[] = [];
    const lastEstimator = this.stages.findLastIndex((stage) => stage instanceof Estimator);
    let frame = new DataFrame(input);
    for (const [at, stage] of this.stages.entries()) {
      const transformer =
        stage instanceof Estimator
          ? ((await stage.fitIn(run, frame.plan)) as Transformer)
          : (stage as Transformer);
      fitted.push(transformer);
      if (at < lastEstimator) frame = transformer.transformTraining(frame);
    }
    return this.modelOf(fitted);
  }

  /** @internal */
  modelOf(fitted: readonly Transformer[]): PipelineModel<Fitted<Stages>> {
    return new PipelineModel(fitted as Fitted<Stages>, this.uid.replace(/^Pipeline_/, "PipelineModel_"));
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return writeStages(this, this.stages, writer);
  }
}

/** A fitted pipeline. It takes the rows that the pipeline was fitted on, or others with the same columns. */
export class PipelineModel<Stages extends readonly Transformer[] = Transformer[]> extends Transformer {
  /** The fitted stages, in order. */
  readonly stages: Stages;

  /** @internal */
  constructor(stages: Stages, uid?: string) {
    super(PIPELINE_MODEL, {}, uid);
    this.stages = stages;
  }

  /** Its uid, and a line for each stage. */
  override toString(): string {
    return [`${this.uid}:`, ...this.stages.map((stage, at) => `  ${at}  ${stage}`)].join("\n");
  }

  /** A copy, with a copy of each stage. A map of parameters reaches the stages. */
  override copy(extra: object = {}): this {
    return Object.assign(super.copy(extra), { stages: copies(this.stages, extra) });
  }

  /** @internal */
  override get innerStages() {
    return { stages: this.stages };
  }

  /** @internal */
  override get members(): Params[] {
    return [this, ...this.stages.flatMap((stage) => stage.members)];
  }

  /** The DataFrame after each stage in turn. It returns at once, and reads nothing. */
  override transform(frame: DataFrame): DataFrame {
    planOf(frame, "transform");
    const result = this.stages.reduce((before, stage) => stage.transform(before), frame);
    return noted(this, "transform", [frame], result);
  }

  /** @internal */
  override writeTo(writer: StageWriter): Promise<void> {
    return writeStages(this, this.stages, writer);
  }
}

/** A user's own transformer has no parameters, and may have private state that a copy would lose. */
function copies(stages: readonly PipelineStage[], extra: object): PipelineStage[] {
  return stages.map((stage) =>
    stage instanceof Transformer && stage.isUsersOwn ? stage : stage.copy(extra instanceof Map ? extra : {}),
  );
}

async function writeStages(
  owner: PipelineStage,
  stages: readonly PipelineStage[],
  writer: StageWriter,
): Promise<void> {
  const uids = stages.map(({ uid }) => uid);
  writer.metadata(owner, { stageUids: uids });
  for (const [at, stage] of stages.entries()) await stage.writeTo(writer.inside(stageFolder(uids, at)));
}

async function readStages(reader: StageReader): Promise<PipelineStage[]> {
  const uids = reader.stageUids();
  const stages: PipelineStage[] = [];
  for (const at of uids.keys()) stages.push((await reader.stage(stageFolder(uids, at))) as PipelineStage);
  return stages;
}

registerLoader(PIPELINE, async (reader) =>
  Object.assign(new Pipeline({ stages: await readStages(reader) }), { uid: reader.uid }),
);
registerLoader(PIPELINE_MODEL, async (reader) => {
  const stages = await readStages(reader);
  reader.require(
    stages.every((stage) => stage instanceof Transformer),
    "one of its stages is not fitted",
  );
  nameFeatures(stages as Transformer[]);
  return new PipelineModel(stages as Transformer[], reader.uid);
});
