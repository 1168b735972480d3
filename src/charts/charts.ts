import { boxPlot } from "./box-plot.ts";
import { calibration } from "./calibration.ts";
import { clusterProfile } from "./cluster-profile.ts";
import { clusters } from "./clusters.ts";
import { explainedVariance, loadings } from "./components.ts";
import { confusionMatrix } from "./confusion-matrix.ts";
import { correlations } from "./correlations.ts";
import { precisionRecall, roc } from "./curves.ts";
import { density } from "./density.ts";
import { elbow } from "./elbow.ts";
import { groupMeans } from "./group-means.ts";
import { histogram } from "./histogram.ts";
import { importances } from "./importances.ts";
import { learningCurve } from "./learning-curve.ts";
import { lift } from "./lift.ts";
import { plot } from "./plot.ts";
import { actualVsPredicted, residuals, scatter } from "./points.ts";
import { profit } from "./profit.ts";
import { scoreByParam } from "./score-by-param.ts";
import { topics } from "./topics.ts";
import { tree } from "./tree.ts";

/** The charts that need nothing of AutoML. `api/charts.ts` adds those that do. */
export const charts = {
  plot,
  histogram,
  boxPlot,
  scatter,
  roc,
  precisionRecall,
  lift,
  calibration,
  profit,
  confusionMatrix,
  actualVsPredicted,
  residuals,
  importances,
  tree,
  learningCurve,
  scoreByParam,
  elbow,
  clusters,
  clusterProfile,
  topics,
  explainedVariance,
  loadings,
  correlations,
  density,
  groupMeans,
};
