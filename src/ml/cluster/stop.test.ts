import { expect, test } from "vitest";
import { FMRegressor, GaussianMixture, KMeans, LDA, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { assembled } from "../testing/rows.ts";

let onIteration: (() => void) | undefined;
const states: string[] = [];
const session = useSession({
  emit(output) {
    if (output.kind !== "progress") return;
    states.push(output.state);
    if (/iteration/.test(output.detail ?? "")) onIteration?.();
  },
});

const COLUMNS = ["a", "b", "c", "d", "e", "f", "g", "h"];
/** Even noise has no clusters, so with no tolerance a fit takes hundreds of iterations to settle. */
const noise = (rows: number) =>
  assembled(spark.range(rows).selectExpr(...COLUMNS.map((name, at) => `rand(${at}) AS ${name}`)), ...COLUMNS);

test.each([
  ["KMeans", new KMeans({ k: 50, tol: 0, maxIter: 1e9 })],
  ["GaussianMixture", new GaussianMixture({ k: 8, tol: 0, maxIter: 1e9 })],
  ["LDA", new LDA({ k: 4, maxIter: 1e9 })],
  ["FMRegressor", new FMRegressor({ labelCol: "a", tol: 0, maxIter: 1e9 })],
])("Stop ends a fit of %s, and the next fit gives what it gave before", async (_, estimator: any) => {
  const smallFit = async () => {
    const rows = noise(60);
    return (await estimator.fit(rows, { ...(estimator.k && { k: 2 }), maxIter: 3 }))
      .transform(rows)
      .collect();
  };
  const before = await smallFit();
  expect(before).toHaveLength(60);

  const isUnderWay = new Promise<void>((resolve) => (onIteration = resolve));
  const fit = estimator.fit(noise(200_000));
  await isUnderWay;
  session.interrupt();
  await expect(fit).rejects.toThrow(/stopped/i);
  expect(states.at(-1)).toBe("stopped");

  session.resume();
  expect(await smallFit()).toEqual(before);
});
