import { expect, test } from "vitest";
import { spark } from "../../../api/index.ts";
import { useSession } from "../../../api/testing/session.ts";
import { action } from "../../../frame/boundary.ts";
import { take } from "../../../recipe/testing/taking.ts";
import { searchWithSteps, writeText } from "../../../tracking/testing/stepped-models.ts";
import { compareGroups } from "./compare-groups.ts";
import { expectedNames, keptGroups, NAMES, tripsCsv } from "./testing/kept-groups.ts";

useSession();

test("kept groups name the rows of the next file, also inside a model", async () => {
  await writeText("jan.csv", tripsCsv(0, 300));
  await writeText("feb.csv", tripsCsv(1000, 30));
  const { found, step } = await keptGroups("jan.csv", 300);
  expect(found.grouping!.groups.map(({ size }) => size).toSorted()).toEqual([
    "100 rows (33%)",
    "100 rows (33%)",
    "99 rows (33%)",
  ]);
  expect(found.grouping!.groups.map(({ traits }) => traits).join()).toContain(
    "shift's is late 'un in 100%, against 33% overall.",
  );

  const { stored } = await take("jan.csv", [step]);
  const { rows } = await take("feb.csv", stored);
  expect(rows.map((row) => row.split("|").at(-1))).toEqual(expectedNames(1000, 30).map(String));

  const run = await searchWithSteps(
    { path: "jan.csv", steps: stored },
    { labelCol: "kind", excludeCols: ["id", "miles", "fare", "shift's"] },
  );
  const raw = (await spark.read.load("feb.csv")).filter("miles is not null");
  const scored = await (await run.bestModel()).transform(raw).collect();
  const names: Record<string, string> = NAMES;
  expect(scored.map(({ prediction }) => names[prediction as string])).toEqual(
    expectedNames(1000, 30).filter(Boolean),
  );
});

test("a comparison gives each group's size, and leaves stray rows out of its verdict", async () => {
  const { plan } = spark
    .range(602)
    .selectExpr(
      "if(id < 600, element_at(array('a', 'b', 'c'), int(id % 3) + 1), 'stray') AS kind",
      "if(id < 600, id % 3 + id % 2, 900 + id % 2) AS value",
      "if(id < 600, string(id % 2), 'odd') AS flag",
    );
  const compare = (value: string) =>
    action("compare", undefined, (run) => compareGroups(plan, 602, run, { by: "kind", value }));
  const means = await compare("value");
  expect(means.sentence).toContain("from 0.5 where kind is a (200 rows) to 2.5 where it is c (200 rows)");
  expect(means.tables[0].rows.at(-1)).toEqual(["stray", "2 (0.3%)", "Too few rows"]);
  expect(JSON.stringify([means.tables[1], means.charts])).not.toContain("stray");
  expect((await compare("flag")).sentence).toContain("no more than chance alone could explain (p = 1.000)");
});
