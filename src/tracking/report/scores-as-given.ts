import { scoresOf } from "../../automl/metrics.ts";
import type { Scores } from "../../automl/report.ts";
import type { Run } from "../../frame/run.ts";
import { partsOfModel, thresholdOf } from "../../ml/preparation/whole-model.ts";
import type { Transformer } from "../../ml/stage.ts";
import type { RunRecord } from "../runs/read-runs.ts";
import { openHeldOut } from "./held-out.ts";

/** The held-out scores that the model's threshold or the inverse of its label changes. Empty if there are none. */
export async function scoresAsGiven(model: Transformer, { id, has }: RunRecord, run: Run): Promise<Scores> {
  const [{ inverse }, threshold = 0.5] = [partsOfModel(model), thresholdOf(model)];
  if (!has["held-out"] || (!inverse && threshold === 0.5)) return {};
  const heldOut = (await openHeldOut(id, run)).select("label", "weight", inverse ? "p0" : "p1");
  const rows = await run.queries.values<number[]>((await run.select(heldOut.plan)).sql);
  if (rows.length === 0) return {};
  const [labels, weights, answers] = [0, 1, 2].map((at) => Float64Array.from(rows, (row) => row[at]));
  if (inverse) {
    const undone = (values: Float64Array) => values.map((value) => inverse.undo(value));
    return scoresOf("rmse", [undone(answers)], { labels: undone(labels), weights });
  }
  const chosen = answers.map((share) => Number(share > threshold));
  const scores = scoresOf("f1", [chosen.map((own) => 1 - own), chosen], { labels, weights });
  return { accuracy: scores.accuracy, balancedAccuracy: scores.balancedAccuracy, f1: scores.f1 };
}
