import * as v from "valibot";
import { DOUBLE } from "../../data/types.ts";
import type { Field } from "../../frame/expr/scope.ts";
import { analyze } from "../../frame/plan/analyze.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineColumn, partOf, requireVector } from "../columns.ts";
import { param } from "../param-specs.ts";
import { ownKind, type ModelAccessors, type ParamSpecs } from "../params.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { PredictionModel } from "../prediction/predictor.ts";
import * as R from "../row/expr.ts";
import type { Operation } from "../row/operation.ts";
import { withOperations } from "../row/to-plan.ts";
import { Transformer } from "../stage.ts";
import type { SupervisedModel } from "../trial.ts";
import type { Shape } from "./calibrate.ts";

/** The columns of an interval's ends. */
export interface IntervalColumns {
  /** The column to add for the lower end. Default: `"prediction_lower"`. */
  lowerCol: string;
  /** The column to add for the upper end. Default: `"prediction_upper"`. */
  upperCol: string;
}

/** @internal */
export const INTERVAL_COLUMNS = { lowerCol: "prediction_lower", upperCol: "prediction_upper" };

/** @internal */
export const INTERVAL_SPECS: ParamSpecs<IntervalColumns> = {
  lowerCol: { ...param.column(INTERVAL_COLUMNS.lowerCol), meaning: "the column to add for the lower end" },
  upperCol: { ...param.column(INTERVAL_COLUMNS.upperCol), meaning: "the column to add for the upper end" },
};

const KIND = ownKind("PredictionIntervalModel", INTERVAL_SPECS);

const numbers = v.pipe(v.array(v.number()), v.minLength(1));
const Saved = v.object({
  level: v.number(),
  predictionCol: v.string(),
  floor: v.optional(v.number()),
  ceiling: v.optional(v.number()),
  /** A row whose time, which is this feature, lies in the training period takes the second shape. */
  period: v.optional(
    v.object({ featuresCol: v.string(), feature: v.number(), first: v.number(), last: v.number() }),
  ),
  shapes: v.array(
    v.object({ bands: v.object({ knots: numbers, below: numbers, above: numbers }), hasScale: v.boolean() }),
  ),
});

/** @internal */
export type Calibration = Omit<v.InferOutput<typeof Saved>, "shapes"> & { shapes: readonly Shape[] };

const featureAt = defineColumn("featureAt", (vector, _, at: number) => ({
  sql: partOf(vector, at),
  type: DOUBLE,
  name: "",
}));

/** Straight between its knots, and level beyond them. */
function curve(x: R.RowExpr, knots: readonly number[], values: readonly number[]): R.RowExpr {
  const slopes = knots.map((knot, at) => (values[at + 1] - values[at]) / (knots[at + 1] - knot) || 0);
  const piece = R.search(x, knots);
  const of = (first: number, rest: readonly number[]) => R.pick(piece, [first, ...rest]);
  return R.add(of(values[0], values), R.multiply(of(0, slopes), R.subtract(x, of(0, knots))));
}

export interface PredictionIntervalModel extends ModelAccessors<IntervalColumns> {}

/** The stage after a regressor that adds `prediction_lower` and `prediction_upper`, between which the label lies with the probability `level`. */
export class PredictionIntervalModel extends Transformer<IntervalColumns> {
  /** @internal */
  readonly calibration: Calibration;

  /** @internal */
  constructor(calibration: Calibration, given: Partial<IntervalColumns> = {}, uid?: string) {
    super(KIND, given, uid);
    this.calibration = calibration;
  }

  /** The share of new rows whose label the interval holds. */
  get level(): number {
    return this.calibration.level;
  }

  /** @internal */
  override get shownFacts(): object {
    return { level: this.level };
  }

  /** @internal */
  override rowOperations({ lowerCol, upperCol }: IntervalColumns): Operation[] {
    const { predictionCol, shapes, period } = this.calibration;
    const featuresCol = period?.featuresCol ?? shapes.find(({ scale }) => scale)?.scale!.params.featuresCol;
    return [
      {
        inputs: [
          { name: predictionCol, type: "number" },
          ...(featuresCol ? [{ name: featuresCol, type: "vector" as const }] : []),
        ],
        outputs: [lowerCol, upperCol],
        compute: (prediction, features) =>
          this.ends(
            prediction,
            shapes.map(({ scale }) => scale?.predictRow(features, scale.params).prediction),
            period && R.element(features, period.feature),
          ),
      },
    ];
  }

  /** @internal The pool computes the scales, and SQL the rest. */
  override extend(input: Plan, fields: readonly Field[], { lowerCol, upperCol }: IntervalColumns): Plan {
    const { predictionCol, shapes, period } = this.calibration;
    const helpers: string[] = [];
    let plan = input;
    const places = shapes.map(({ scale }, at) => {
      if (!scale) return undefined;
      plan = scale.extend(plan, analyze(plan).fields, { ...scale.params, predictionCol: `__scale${at}` });
      return helpers.push(`__scale${at}`) - 1;
    });
    if (period) {
      requireVector(fields, period.featuresCol, "The model's featuresCol");
      plan = {
        kind: "withColumns",
        input: plan,
        columns: [{ name: "__time", value: featureAt(period.featuresCol, period.feature) }],
      };
      helpers.push("__time");
    }
    const operation: Operation = {
      inputs: [predictionCol, ...helpers].map((name) => ({
        name,
        type: "number",
        role: "The interval's prediction",
      })),
      outputs: [lowerCol, upperCol],
      compute: (prediction, ...given) =>
        this.ends(
          prediction,
          places.map((place) => (place === undefined ? undefined : given[place])),
          period && given.at(-1),
        ),
    };
    return {
      kind: "drop",
      input: withOperations(plan, analyze(plan).fields, [operation], this.name),
      names: helpers,
    };
  }

  /** @internal */
  override async writeTo(writer: StageWriter): Promise<void> {
    const { shapes } = this.calibration;
    const saved = shapes.map(({ bands, scale }) => ({ bands, hasScale: scale !== undefined }));
    writer.metadata(this, this.given, { kindlingInterval: { ...this.calibration, shapes: saved } });
    for (const [at, { scale }] of shapes.entries()) await scale?.writeTo(writer.inside(`scales/${at}`));
  }

  private ends(
    prediction: R.RowExpr,
    scales: readonly (R.RowExpr | undefined)[],
    time?: R.RowExpr,
  ): R.RowExpr[] {
    const { shapes, period, floor, ceiling } = this.calibration;
    const distance = (side: "below" | "above", room?: R.RowExpr) => {
      const [usual, inPeriod] = shapes.map(({ bands }, at) =>
        R.multiply(curve(prediction, bands.knots, bands[side]), scales[at] ?? 1),
      );
      const isInPeriod =
        period && R.and(R.greaterOrEqual(time!, period.first), R.lessOrEqual(time!, period.last));
      const whole = isInPeriod ? R.where(isInPeriod, inPeriod, usual) : usual;
      return { whole, isCut: room && R.greater(whole, room) };
    };
    const below = distance("below", floor === undefined ? undefined : R.subtract(prediction, floor));
    const above = distance("above", ceiling === undefined ? undefined : R.subtract(ceiling, prediction));
    const [lower, upper] = [R.subtract(prediction, below.whole), R.add(prediction, above.whole)];
    // An end stops at a limit, but never passes a prediction that lies beyond it.
    return [
      below.isCut
        ? R.where(below.isCut, R.where(R.less(prediction, floor!), prediction, floor!), lower)
        : lower,
      above.isCut
        ? R.where(above.isCut, R.where(R.greater(prediction, ceiling!), prediction, ceiling!), upper)
        : upper,
    ];
  }
}

/** @internal The stage that gives a model's interval, if it has one. */
export function intervalOf(model: Transformer): PredictionIntervalModel | undefined {
  return (model.leafStages as unknown[]).findLast((stage) => stage instanceof PredictionIntervalModel);
}

registerLoader(KIND, async (reader) => {
  const { shapes: saved, ...rest } = reader.facts(v.object({ kindlingInterval: Saved })).kindlingInterval;
  reader.require(saved.length === (rest.period ? 2 : 1), "its bands are incomplete");
  const shapes: Shape[] = [];
  for (const [at, { bands, hasScale }] of saved.entries()) {
    const scale = hasScale ? await reader.stage(`scales/${at}`) : undefined;
    const isWhole = [bands.below, bands.above].every(({ length }) => length === bands.knots.length);
    reader.require(isWhole && (!scale || scale instanceof PredictionModel), "its bands are incomplete");
    shapes.push({ bands, scale: scale as SupervisedModel | undefined });
  }
  return new PredictionIntervalModel({ ...rest, shapes }, reader.params(), reader.uid);
});
