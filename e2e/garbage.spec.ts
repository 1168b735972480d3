import { QUIET_FLAGS, chromiumPath } from "../scripts/browser.mjs";
import { expect, test } from "./fixtures.ts";

test.use({
  launchOptions: { executablePath: chromiumPath(), args: [...QUIET_FLAGS, "--js-flags=--expose-gc"] },
});

test("a model saves while the workspace's garbage is collected at every turn", async ({ studio, page }) => {
  await studio.importCells([
    `const rows = spark.createDataFrame([{ kind: "a" }, { kind: "b" }]);
     const model = await new Pipeline({ stages: [new StringIndexer({ inputCol: "kind", outputCol: "n" })] }).fit(rows);
     await model.save("model");
     (await PipelineModel.load("model")).stages[0].labels.join()`,
  ]);
  const workspace = page.workers().find((worker) => worker.url().includes("workspace"))!;
  await workspace.evaluate(`{
    globalThis.turns = new MessageChannel();
    turns.port1.onmessage = () => (gc(), turns.port2.postMessage(null));
    turns.port2.postMessage(null);
  }`);
  await studio.button("Trust and run").click();
  await expect(studio.output(1)).toContainText("a,b", { timeout: 60_000 });
});
