import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { activeSession } from "../frame/session-state.ts";
import { LinearRegression, spark, VectorAssembler } from "./index.ts";
import { useSession } from "./testing/session.ts";

const session = useSession({ workers: 1 });
/** DuckDB hears nothing while it works on one batch of rows, and this one takes many minutes. */
const DEAF = "SELECT sum(levenshtein(repeat('ab', 9000 + range % 2), repeat('ba', 9000))) FROM range(2000)";

test("engines that do not stop are replaced, and frames, caches and models go on working", async () => {
  const state = activeSession();
  const points = spark.createDataFrame([0, 1, 2].map((x) => ({ x, label: 2 * x + 1 })));
  const rows = new VectorAssembler({ inputCols: ["x"], outputCol: "features" }).transform(points).cache();
  const slope = async () => (await new LinearRegression().fit(rows)).coefficients.toArray()[0];
  expect(await slope()).toBeCloseTo(2);

  const stuck = state.action("stuck", undefined, (run) =>
    run.withEngines(([inPool]) => Promise.all([inPool.execute(DEAF), run.queries.execute(DEAF)])),
  );
  await sleep(200);
  const bystander = state.aside((run) => run.queries.execute("SELECT 1")).catch((error) => error.message);
  session.interrupt();
  await expect(stuck).rejects.toThrow("Stopped");
  session.resume();

  expect([await points.count(), await rows.count(), await slope()]).toEqual([3, 3, expect.closeTo(2)]);
  expect(await bystander).toMatch(/engine was restarted.*Run it again/);
});
