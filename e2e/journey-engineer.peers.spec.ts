import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { unzipSync } from "fflate";
import { peerEnvironment, peerPython } from "../scripts/peers.ts";
import { stepsOn } from "./accessibility.ts";
import { expect, test } from "./fixtures.ts";
import { realFile } from "./real-file.ts";
import { textFile } from "./studio.ts";

const JOB = `from pyspark.sql import SparkSession, functions as F


def hot_share(readings, buildings):
    hot = (F.col("ActualTemp") > F.col("TargetTemp")).cast("int")
    return readings.join(buildings, "BuildingID").groupBy("Country").agg(F.round(F.avg(hot), 4).alias("hot"))


if __name__ == "__main__":
    spark = SparkSession.builder.appName("hot buildings").getOrCreate()
    readings = spark.read.csv("hdfs:///plant/raw/HVAC.csv", header=True, inferSchema=True)
    buildings = spark.read.csv("building.csv", header=True, inferSchema=True)
    shares = hot_share(readings, buildings)
    shares.write.mode("overwrite").parquet("hot-shares")
    shares.orderBy(F.desc("hot"), "Country").show(3)
`;

test("an engineer tries a job on local files, reads its plan, and gets the same answer from Spark", async ({
  studio,
  page,
}) => {
  const step = stepsOn(page, { alsoOnPhone: true });
  await step("The script opens", async () => {
    await page.getByLabel("Open your script").setInputFiles(textFile("hot.py", JOB));
    await expect(page.getByRole("group", { name: "Cells" })).toContainText("def hot_share");
  });
  await step("The cluster's path is not here", async () => {
    await studio.button("Open as notebook").click();
    await studio.button("Trust and run").click();
    await studio.idle();
    await expect(studio.output(1, "error")).toContainText("HVAC.csv");
    await studio.output(1, "error").scrollIntoViewIfNeeded();
  });
  await step("It runs on a local copy", async () => {
    await page
      .getByLabel("Add the file")
      .setInputFiles([realFile("hvac/HVAC.csv"), realFile("hvac/building.csv")]);
    await studio.button('Use "HVAC.csv" and run again').click();
    await expect(studio.output(1)).toContainText("only showing top 3 rows");
    await studio.idle();
  });
  const printed = await studio.output(1).innerText();
  await step("Its plan", async () => {
    await studio.command("Variables and tables");
    await studio.button("Show the plan of shares").click();
    await expect(page.getByRole("dialog")).toContainText("On a cluster: 1 shuffle, 1 broadcast.");
  });
  await step("It is exported", async () => {
    await page.keyboard.press("Escape");
    await studio.command("Export to Spark");
    await expect(studio.button("Download script")).toBeFocused();
  });

  const zip = await studio.downloadFrom(() => studio.button("Download script").click());
  for (const [name, bytes] of Object.entries(unzipSync(zip))) {
    const path = test.info().outputPath("job", name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  }
  const { stdout, stderr, status } = spawnSync(peerPython(), ["hot.py"], {
    cwd: test.info().outputPath("job"),
    env: { ...peerEnvironment(), SPARK_LOCAL_IP: "127.0.0.1" },
    encoding: "utf8",
  });
  expect(status, stderr.slice(-2000)).toBe(0);
  expect(stdout).toContain(printed.trim());
});
