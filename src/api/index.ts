// The public names: the package's exports, and the globals of every cell. What is released here is kept.
export { spark } from "../frame/spark-session.ts";
export { DataFrame } from "../frame/data-frame.ts";
export { col, Column, expr, lit, when } from "../frame/column.ts";
export { F } from "../frame/spark-functions.ts";
export { DenseVector, SparseVector, type Vector } from "../frame/vector.ts";
export { Window } from "../frame/window.ts";
export { udf } from "../frame/user-functions.ts";
export { StructField, StructType, type DataType } from "../frame/schema.ts";
export * from "../frame/data-types.ts";
export type { Row, Value } from "../frame/row.ts";

export * from "./ml.ts";

export { explainChange } from "../drivers/explain-change.ts";

export { AutoML } from "../automl/automl.ts";
export { columnImportances, explainRow, explainRows, partialDependence } from "../automl/explain.ts";
export { AutoFeaturizer, AutoFeaturizerModel } from "../automl/features/featurizer.ts";
export type { AutoMLReport } from "../automl/report.ts";

export { AutoForecast } from "../forecast/auto-forecast.ts";
export { ForecastModel } from "../forecast/forecast-model.ts";
export type { ForecastReport } from "../forecast/report.ts";

export { experiment, type Experiment } from "../tracking/experiment.ts";
export type { ExperimentRun } from "../tracking/runs/experiment-run.ts";
export type { RunDetails } from "../tracking/runs/run-details.ts";
export { registry } from "../export/registry.ts";
export { withSteps } from "../tracking/registry/with-steps.ts";
export type { ModelVersion } from "../tracking/registry/read-registry.ts";
export { errorsBySegment } from "../tracking/decisions/errors-by-segment.ts";
export { profitCurve } from "../tracking/decisions/profit-curve.ts";
export type { ProfitCurve } from "../tracking/decisions/profit.ts";
export type { Decision } from "../tracking/decisions/decision.ts";
export { rankRows } from "../tracking/decisions/rank-rows.ts";

export { exportOnnx } from "../export/onnx/export-onnx.ts";

export { charts } from "./charts.ts";
export type { Chart } from "../charts/chart.ts";
export { display } from "./display.ts";
export { datasets } from "../datasets/datasets.ts";
export { checkAnswer } from "../exercises/check-answer.ts";
