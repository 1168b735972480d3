import { KindlingError, listNames } from "../core/errors.ts";
import type { Param } from "../ml/param-map.ts";
import type { PipelineStage } from "../ml/stage.ts";
import type { Scoreboard } from "../ml/tuning/scoreboard.ts";
import { ValidatorModel } from "../ml/tuning/validator-model.ts";
import { Validator } from "../ml/tuning/validator.ts";
import { ordinal, quantitative } from "./channels.ts";
import { modelChart } from "./chart-action.ts";
import { Chart, short, type ChartOptions } from "./chart.ts";
import { stageOf } from "./model-of.ts";

const NAME = "charts.scoreByParam";

const hasScores = (stage: unknown): stage is { board: Scoreboard } =>
  stage instanceof ValidatorModel || stage instanceof Validator;

/**
 * A search's scores against one of its parameters: a dot for each setting, and a line through each value's
 * best.
 * @example
 * const rows = spark.range(200).selectExpr("id AS x", "rand(1) AS y", "id + 20 * randn(2) AS label");
 * const data = new VectorAssembler({ inputCols: ["x", "y"], outputCol: "features" }).transform(rows);
 * const estimator = new LinearRegression();
 * const estimatorParamMaps = new ParamGridBuilder().addGrid(estimator.regParam, [0, 5, 50]).build();
 * const search = new TrainValidationSplit({ estimator, estimatorParamMaps, evaluator: new RegressionEvaluator() });
 * await charts.scoreByParam(await search.fit(data), estimator.regParam);
 */
export function scoreByParam(
  search: PipelineStage,
  param: Param | string,
  options: ChartOptions = {},
): Promise<Chart> {
  const { board } = stageOf(
    search,
    hasScores,
    NAME,
    "the result of a CrossValidator or a TrainValidationSplit",
  );
  const place = [...board.varied].findIndex((known) => known.includes(param));
  if (place < 0)
    throw new KindlingError(
      `The search did not vary ${param}. It varied ${listNames([...board.varied.keys()])}.`,
    );
  const [[name, chosen], { metric }] = [[...board.varied][place], board];
  return modelChart(NAME, options, [], () => {
    const bestValue = board.valuesOf(board.maps.indexOf(board.best))[place];
    const values = board.ranking
      .filter(({ mean }) => Number.isFinite(mean))
      .map(({ at, mean }) => ({
        value: board.valuesOf(at)[place],
        score: mean,
        setting: board.describe(at),
      }));
    const isNumber = board.maps.every((map) => typeof map.get(chosen) === "number");
    const order = [...new Set(board.maps.map((_, at) => board.valuesOf(at)[place]))];
    if (isNumber) order.sort((a, b) => Number(a) - Number(b));
    const best = order.flatMap((value) => values.find((own) => own.value === value) ?? []);
    const score = quantitative("score", metric);
    const spec = {
      title: options.title ?? `${metric} against ${name}`,
      encoding: {
        // A grid's values are often powers of ten, which equal steps show best.
        x: ordinal("value", name, { scale: { domain: order }, axis: { labelAngle: 0 } }),
        y: { ...score, scale: { zero: false } },
      },
      layer: [
        { data: { values: best }, mark: { type: "line", strokeWidth: 2, aria: false } },
        {
          data: { values },
          mark: { type: "circle", size: 60, opacity: 0.6 },
          encoding: {
            tooltip: [
              { field: "setting", title: "Setting" },
              { ...score, format: ".5~g" },
            ],
          },
        },
      ],
    };
    return new Chart(
      spec,
      `${metric} against ${name}. The best is ${short(board.ranking[0].mean)}, with ${name} ${bestValue}.`,
    );
  });
}
