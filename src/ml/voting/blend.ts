import { sum } from "../../core/numbers.ts";
import { softmaxColumns } from "../classification/class-scores.ts";

/** Added before a logarithm, so that no single member can rule a class out. */
export const LEAST_VOTE = 1e-5;

/** The weighted mean of several models' predictions, column by column. With a `temperature`, that of their logarithms. */
export function blend(
  members: readonly (readonly ArrayLike<number>[])[],
  weights: readonly number[],
  temperature?: number,
): Float64Array[] {
  const total = sum(weights);
  const means = members[0].map(({ length }, column) => {
    const mean = new Float64Array(length);
    for (const [at, member] of members.entries()) {
      const [values, share] = [member[column], weights[at] / total];
      for (let row = 0; row < length; row++)
        mean[row] += share * (temperature ? Math.log(values[row] + LEAST_VOTE) : values[row]);
    }
    return mean;
  });
  return temperature ? softmaxColumns(means, 1 / temperature) : means;
}
