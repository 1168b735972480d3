// The loss of boosted trees after each one of them.
import { packTrees } from "../../compute/trees/packed.ts";
import { actionOn } from "../../frame/boundary.ts";
import { planOf, type DataFrame } from "../../frame/data-frame.ts";
import type { NumberRule } from "../columns.ts";
import { requireWeight, truthColumns } from "../evaluation/compared-columns.ts";
import { numberColumn } from "../matrices.ts";
import { poolOf } from "../pool.ts";
import { TrainingData } from "../training-data.ts";
import { scoreInPool } from "../trial.ts";
import type { BoostedModel } from "./boosted-model.ts";
import { scoresOf } from "./ensemble.ts";
import type { LeafParams } from "./tree-params.ts";

const softplus = (value: number) => Math.max(value, 0) + Math.log1p(Math.exp(-Math.abs(value)));

/** Spark's, of a label and the sum of the trees. */
const LOSSES = {
  logistic: (label: number, score: number) => 2 * softplus(-2 * (2 * label - 1) * score),
  squared: (label: number, score: number) => (label - score) ** 2,
  absolute: (label: number, score: number) => Math.abs(label - score),
};

export function lossAfterEachTree<P extends LeafParams>(
  model: BoostedModel<P>,
  frame: DataFrame,
  loss: keyof typeof LOSSES,
  label: NumberRule,
): Promise<number[]> {
  const [plan, { params, ensemble, name }] = [planOf(frame, "evaluateEachIteration"), model];
  return actionOn(model, "evaluateEachIteration", [frame, loss], "Scoring", async (run) => {
    const data = TrainingData.ofPlan(plan, run);
    try {
      const fields = await data.fields(run);
      const scoring = model.scoring(model.checkFeatures(fields, params).parts, params);
      const truth = truthColumns(fields, params, label, name).map((column) => numberColumn(...column));
      const { ids, rows } = await data.load([...truth, scoring.inputs[0][0]], run);
      const [labels, weights] = await poolOf(run).onLead(run.signal, (lead) =>
        Promise.all(truth.map((_, at) => lead.column(ids[at]))),
      );
      const total = weights?.reduce((sum, weight) => sum + weight, 0) ?? rows;
      requireWeight(rows, total, name);
      const [all, sums, losses] = [scoresOf(ensemble), new Float64Array(rows), [] as number[]];
      for (const [at, tree] of ensemble.trees.entries()) {
        const one = packTrees({ ...all, trees: [tree], valuesOf: (_, leaf) => all.valuesOf(at, leaf) });
        const [scores] = await scoreInPool({ ...scoring, model: one, finish: undefined }, data, run, false);
        let sum = 0;
        for (let row = 0; row < rows; row++)
          sum += (weights?.[row] ?? 1) * LOSSES[loss](labels[row], (sums[row] += scores[row]));
        losses.push(sum / total);
      }
      return losses;
    } finally {
      data.free();
    }
  });
}
