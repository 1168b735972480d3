import { countOf, KindlingError } from "../core/errors.ts";
import { requireKnownOptions, requireThat } from "../core/options.ts";
import { action } from "../frame/boundary.ts";
import { DataFrame, planOf } from "../frame/data-frame.ts";
import { Evaluator } from "../ml/evaluation/evaluator.ts";
import { Estimator, type Transformer } from "../ml/stage.ts";
import { BoostedModel } from "../ml/tree/boosted-model.ts";
import { nominal, quantitative } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, short, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";

export interface LearningCurveOptions extends ChartOptions {
  /** What scores each model. */
  evaluator: Evaluator;
  /** The shares of the training rows to fit on. Default: 0.1, 0.25, 0.5, 0.75 and 1. */
  fractions?: readonly number[];
  /** Decides which quarter of the rows is held out. Default: 0. */
  seed?: number;
}

interface Point {
  x: number;
  y: number;
  rows: "Training" | "Held out";
}

const NAME = "charts.learningCurve";

/**
 * A boosted model's loss after each iteration.
 * @example
 * const rows = spark.range(200).selectExpr("id AS x", "rand(1) AS y", "id + 20 * randn(2) AS label");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * await charts.learningCurve(await new GBTRegressor({ maxIter: 10 }).fit(data));
 */
export function learningCurve(model: Transformer, options?: ChartOptions): Promise<Chart>;
/** An estimator's score as it is given more and more rows. A quarter of them are held out. */
export function learningCurve(
  estimator: Estimator,
  frame: DataFrame,
  options: LearningCurveOptions,
): Promise<Chart>;
export function learningCurve(
  stage: Transformer | Estimator,
  second?: DataFrame | ChartOptions,
  options?: LearningCurveOptions,
): Promise<Chart> {
  return stage instanceof Estimator
    ? bySize(stage, second as DataFrame, options ?? {})
    : byIteration(stage, (second ?? {}) as ChartOptions);
}

function byIteration(model: Transformer, options: ChartOptions): Promise<Chart> {
  const wanted = "a fitted boosted model, or else an estimator, rows and { evaluator }";
  const { trainingLoss, validationLoss } = stageOf(
    model,
    (stage) => stage instanceof BoostedModel,
    NAME,
    wanted,
  );
  return modelChart(NAME, options, [], () => {
    if (trainingLoss.length === 0)
      throw new KindlingError("A model that Spark saved has no record of its loss. Fit it here to draw one.");
    const values = [
      ...trainingLoss.map((y, at): Point => ({ x: at + 1, y, rows: "Training" })),
      ...validationLoss.map((y, at): Point => ({ x: at + 1, y, rows: "Held out" })),
    ];
    const ends = `${short(trainingLoss[0])} to ${short(trainingLoss.at(-1)!)}`;
    const description = `Learning curve over ${countOf(trainingLoss.length, "iteration")}. The training loss goes from ${ends}.`;
    return new Chart(lines(values, "Iteration", "Loss", options), description);
  });
}

function bySize(
  estimator: Estimator,
  frame: DataFrame,
  options: Partial<LearningCurveOptions>,
): Promise<Chart> {
  planOf(frame, NAME);
  requireKnownOptions(options, ["evaluator", "fractions", "seed", "title"], NAME);
  const { evaluator, fractions = [0.1, 0.25, 0.5, 0.75, 1], seed = 0 } = options;
  requireThat(
    evaluator instanceof Evaluator,
    `The evaluator of ${NAME}`,
    "an evaluator, such as new RegressionEvaluator()",
    evaluator,
  );
  const areShares =
    Array.isArray(fractions) && fractions.length > 0 && fractions.every((share) => share > 0 && share <= 1);
  requireThat(areShares, "fractions", "an array of numbers above 0, up to 1", fractions);
  const share = ({ plan: input }: DataFrame, from: number, to: number) =>
    new DataFrame({ kind: "sample", input, from, to, seed });
  const [training, held] = [share(frame, 0, 0.75), share(frame, 0.75, 1)];
  const scorer = evaluator as Evaluator;
  return action(NAME, "Fitting on more and more rows", async (run) => {
    const values: Point[] = [];
    for (const [at, fraction] of fractions.toSorted((a, b) => a - b).entries()) {
      const part = share(training, 0, fraction);
      const model = await estimator.learn(await estimator.prepare(part.plan, run));
      const scoreOn = (rows: DataFrame) => scorer.measure(model.transform(rows).plan, scorer.params, run);
      const x = await run.count(part.plan);
      values.push(
        { x, y: await scoreOn(part), rows: "Training" },
        { x, y: await scoreOn(held), rows: "Held out" },
      );
      run.report({ fraction: (at + 1) / fractions.length });
    }
    const [{ metricName }, last] = [scorer.params, values.at(-1)!];
    const description = `Learning curve. With ${countOf(last.x, "training row")}, the held-out ${metricName} is ${short(last.y)}.`;
    return new Chart(lines(values, "Training rows", metricName, options), description);
  });
}

function lines(
  values: Point[],
  xTitle: string,
  yTitle: string,
  { title = "Learning curve" }: ChartOptions,
): Record<string, unknown> {
  const x = quantitative("x", xTitle);
  const y = quantitative("y", yTitle);
  const color = nominal("rows", "Rows");
  return {
    title,
    data: { values },
    mark: { type: "line", strokeWidth: 2, point: values.length <= 40 },
    encoding: {
      x: { ...x, axis: { tickMinStep: 1 } },
      y: { ...y, scale: { zero: false } },
      color: { ...color, sort: ["Training"] },
      tooltip: [color, x, { ...y, format: ".5~g" }],
    },
  };
}
