import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { peerEnvironment, separatePython } from "../../../scripts/peers.ts";
import { AutoML, registry, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { customers } from "../../tracking/testing/customers.ts";
import { unzippedDownload } from "../testing/handover.ts";

const session = useSession();

test("the card's ONNX and Spark snippets give the registry's prediction", async () => {
  const search = new AutoML({ labelCol: "tenure", maxTrials: 1, explain: false, models: ["linear"] });
  await registry.register("stay", await search.fit(customers(400, 1)));
  const { folder, codeOf } = await unzippedDownload("stay", session.workspace);
  const example = JSON.parse(readFileSync(join(folder, "example.json"), "utf8"));
  const [{ prediction }] = await (await registry.predict("stay", spark.createDataFrame([example]))).collect();

  const python = separatePython("onnx");
  const SPARK_HOME = execFileSync(python, ["-c", "import pyspark; print(pyspark.__path__[0])"], {
    encoding: "utf8",
  }).trim();
  const PATH = join(SPARK_HOME, "bin") + delimiter + process.env.PATH;
  const env = { ...peerEnvironment(python), PATH, SPARK_HOME, SPARK_LOCAL_IP: "127.0.0.1" };
  const options = { cwd: folder, env, encoding: "utf8" } as const;
  const onnx = spawnSync(python, ["-c", codeOf("In Python, with ONNX")], options);
  expect(Number.parseFloat(onnx.stdout), onnx.stderr).toBeCloseTo(prediction as number, 3);

  const job = spawnSync(codeOf("On a Spark cluster"), { ...options, shell: true });
  expect(job.status, job.stdout + job.stderr).toBe(0);
  const [scored] = await (await spark.read.parquet("stay-download/scored")).collect();
  expect(scored.prediction).toBeCloseTo(prediction as number, 3);
}, 300_000);
