import { KindlingError } from "../core/errors.ts";
import { requireThat } from "../core/options.ts";
import type { VectorPart } from "../data/vector-type.ts";
import { actionOn, noted, pySparkOf, type PySparkOptions } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import type { Field } from "../frame/expr/scope.ts";
import { handleOf, targetOf, type Handle } from "../frame/handle.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { definePlan } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";
import { withOutlined, type Outlined } from "./outline.ts";
import type { ParamMap } from "./param-map.ts";
import type { Kind } from "./params.ts";
import { loadStage } from "./persistence/load.ts";
import type { StageWriter } from "./persistence/save.ts";
import type { Operation } from "./row/operation.ts";
import { withOperations } from "./row/to-plan.ts";
import { Saveable } from "./saveable.ts";
import { TrainingData } from "./training-data.ts";

const transformed = definePlan("transform", (input, fields, stage: Handle<Transformer>, params: object) =>
  targetOf(stage).extend(input, fields, params),
);
const outlined = definePlan("outline", (input, fields, stage: Handle<Estimator>, params: object) =>
  withOutlined(input, targetOf(stage).outputs(fields, params)),
);

/** A step of a pipeline. */
export abstract class PipelineStage<P extends object = object> extends Saveable<P> {
  /** @internal A frame with the columns that the stage will add, for checking later stages. Its rows are never read. */
  abstract outline(frame: DataFrame): DataFrame;

  /** A PySpark script that makes this stage. For a model, it reads the rows, fits it again and saves it. */
  toPySpark(options: PySparkOptions = {}): string {
    return pySparkOf(this, options);
  }
}

const USERS_OWN = { className: "Transformer", specs: {} };

/**
 * A stage that adds columns to a DataFrame. For one of your own, extend it and write `transform`.
 * @example
 * class Doubler extends Transformer {
 *   override transform(frame: DataFrame) {
 *     return frame.withColumn("twice", expr("2 * id"));
 *   }
 * }
 * await new Doubler().transform(spark.range(3)).show();
 */
export abstract class Transformer<P extends object = object> extends PipelineStage<P> {
  constructor();
  /** @internal */
  constructor(kind: Kind<P>, given: Partial<P>, uid?: string);
  constructor(kind?: Kind<P>, given: Partial<P> = {}, uid?: string) {
    super(kind ?? ({ ...USERS_OWN, className: new.target.name } as Kind<P>), given, uid);
  }

  /** The DataFrame with this stage's columns added. It returns at once, and reads nothing. */
  transform(frame: DataFrame): DataFrame {
    return noted(this, "transform", [frame], this.transformWith(frame, this.params));
  }

  /** @internal `transform` for the rows that it was fitted on, which the next stage will learn from. */
  transformTraining(frame: DataFrame): DataFrame {
    return this.transform(frame);
  }

  /** @internal */
  transformWith(frame: DataFrame, params: P): DataFrame {
    return new DataFrame(transformed(planOf(frame, "transform"), handleOf(this), params));
  }

  /** @internal What it reads from a row, and what it adds. Undefined for the user's own code, and for a stage that only holds others. */
  rowOperations(_params: P): readonly Operation[] | undefined {
    return undefined;
  }

  /** @internal The steps that follow `input`, whose columns are `fields`. Override it where the engine has a faster way. */
  extend(input: Plan, fields: readonly Field[], params: P): Plan {
    const operations = this.rowOperations(params);
    if (operations) return withOperations(input, fields, operations, this.name);
    throw new KindlingError(`${this.name} needs a method transform(frame) that returns a DataFrame.`);
  }

  /** @internal The stages that do its work, in order: itself, or those inside it. */
  get leafStages(): Transformer[] {
    const inner = Object.values(this.innerStages ?? {}) as (Transformer | Transformer[])[];
    return inner.length > 0 ? inner.flat().flatMap((stage) => stage.leafStages) : [this as Transformer];
  }

  /** @internal */
  outline(frame: DataFrame): DataFrame {
    const result = this.transform(frame);
    requireThat(result instanceof DataFrame, `The result of ${this.name}'s transform`, "a DataFrame", result);
    return result;
  }

  /** @internal */
  get isUsersOwn(): boolean {
    return this.kind.specs === USERS_OWN.specs;
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    if (this.isUsersOwn) {
      throw new KindlingError(
        `${this.name} is your own code, and a saved model holds no code. Write the step as a SQLTransformer, or apply it before the pipeline.`,
      );
    }
    writer.metadata(this);
  }
}

/** A stage that learns from a DataFrame, and gives a transformer. */
export abstract class Estimator<
  Model extends Transformer = Transformer,
  P extends object = object,
> extends PipelineStage<P> {
  /** Learns from the rows, and returns the model. `extra` changes parameters for this fit only. */
  fit(frame: DataFrame, extra: Partial<P> | ParamMap = {}): Promise<Model> {
    const input = planOf(frame, "fit");
    if (extra instanceof Map) this.requireOwn(extra);
    const own = this.copy(extra);
    return actionOn(this, "fit", [frame, extra], this.progressLabel, async (run) =>
      own.learn(await own.prepare(input, run)),
    );
  }

  /** @internal `fit`, as a step of a run. */
  fitIn(parent: Run, input: Plan, extra: Partial<P> | ParamMap = {}): Promise<Model> {
    const own = this.copy(extra);
    return parent.step(this.progressLabel, async (run) => own.learn(await own.prepare(input, run)));
  }

  /** @internal Checks the parameters against the rows' columns. */
  async prepare(rows: Plan | TrainingData, run: Run): Promise<Fitting<P>> {
    const data = rows instanceof TrainingData ? rows : TrainingData.ofPlan(rows, run);
    const [{ params, given }, fields] = [this, await data.fields(run)];
    this.outputs(fields, params);
    return { data, fields, params, given, run, stage: this.name };
  }

  /** @internal */
  outline({ plan }: DataFrame): DataFrame {
    return new DataFrame(outlined(plan, handleOf(this), this.params));
  }

  /** @internal Checks the parameters against the columns, and lists the columns that the model will add. */
  abstract outputs(fields: readonly Field[], params: P): Outlined[];

  /** @internal Undefined when the stages inside show their own progress. */
  get progressLabel(): string | undefined {
    return `Fitting ${this.name}`;
  }

  /** @internal What its model keeps of a fit, besides what it learned. */
  originOf({ given }: Fitting<P>, features: readonly VectorPart[] = []) {
    return { features, given, uid: this.uid };
  }

  /** @internal */
  abstract learn(fitting: Fitting<P>): Promise<Model>;
}

/** @internal What a fit works with. The parameters are as they were when `fit` was called. */
export interface Fitting<P> {
  /** The estimator's name, for messages. */
  stage: string;
  data: TrainingData;
  fields: readonly Field[];
  params: P;
  given: Partial<P>;
  run: Run;
  /** Set for one of many fits on the same data, as in a search. It shows no progress, and leaves the data loaded. */
  trial?: { onOneWorker: boolean };
}

/**
 * Opens any saved model or stage.
 * @example
 * const frame = spark.createDataFrame([{ city: "Oslo" }, { city: "Lima" }, { city: "Oslo" }]);
 * const model = await new StringIndexer({ inputCol: "city", outputCol: "index" }).fit(frame);
 * await model.save("city-indexer", { overwrite: true });
 * const loaded = await loadModel("city-indexer");
 * await loaded.transform(frame).show();
 */
export function loadModel<Stage extends PipelineStage = Transformer>(path: string): Promise<Stage> {
  return actionOn(
    undefined,
    "loadModel",
    [path],
    `Loading ${path}`,
    (run) => loadStage(path, run) as Promise<Stage>,
  );
}
