import type { VectorPart } from "../../data/vector-type.ts";
import type { Run } from "../../frame/run.ts";
import { poolOf } from "../pool.ts";
import type { PredictionModel, PredictorParams } from "../prediction/predictor.ts";

/** A fitted classifier or regressor that votes. */
export type Member = PredictionModel<PredictorParams> & { numClasses?: number };

/** A column of numbers, or a column of probabilities for each class. */
export type Predictions = Float64Array[];

/** What a model predicts for a matrix that is in the pool. */
export async function predictionsOf(
  member: Member,
  matrix: { id: number; parts: readonly VectorPart[] },
  run: Run,
  isAside = false,
): Promise<Predictions> {
  const params = { ...member.params, predictionCol: "prediction" };
  const { scorer, model, finish, outputs } = member.scoring(matrix.parts, params);
  const raw = await poolOf(run).onLead(run.signal, (lead, ticket) =>
    lead.scoreLoaded(ticket, scorer, [matrix.id], model, isAside),
  );
  const scores = finish?.(raw) ?? raw;
  const classes = member.numClasses;
  if (!classes) return [outputs.find(([name]) => name === params.predictionCol)![2]!(scores)];
  if (scores.length > 1) return scores.slice(classes, 2 * classes);
  // A logistic regression of two classes leaves its probabilities to SQL.
  return [1, -1].map((sign) => scores[0].map((margin) => 1 / (1 + Math.exp(sign * margin))));
}

/** The weighted mean. */
export function blend(
  members: readonly (readonly ArrayLike<number>[])[],
  weights: readonly number[],
): Predictions {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return members[0].map(({ length }, column) => {
    const mean = new Float64Array(length);
    for (const [at, member] of members.entries()) {
      const [values, share] = [member[column], weights[at] / total];
      for (let row = 0; row < length; row++) mean[row] += share * values[row];
    }
    return mean;
  });
}
