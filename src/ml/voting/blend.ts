import { sum } from "../../core/numbers.ts";

/** The weighted mean of several models' predictions, column by column. */
export function blend(
  members: readonly (readonly ArrayLike<number>[])[],
  weights: readonly number[],
): Float64Array[] {
  const total = sum(weights);
  return members[0].map(({ length }, column) => {
    const mean = new Float64Array(length);
    for (const [at, member] of members.entries()) {
      const [values, share] = [member[column], weights[at] / total];
      for (let row = 0; row < length; row++) mean[row] += share * values[row];
    }
    return mean;
  });
}
