import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as api from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { CellRunner } from "../../notebook/cell-runner.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import { exportedOnSpark } from "../testing/on-spark.ts";

const session = useSession();

test("on other data, a job computes its own counts, means, lists and coefficients", async () => {
  const file = session.path("points.csv");
  const sources = [
    `const points = await spark.read.csv(${JSON.stringify(file)});
     await points.createOrReplaceTempView("points");
     const n = await points.count();
     const { mean } = await points.agg(F.avg("x").alias("mean")).first();
     const top = await points.orderBy(col("x").desc()).first();
     const above = (await points.filter(\`x > \${mean}\`).orderBy("x").collect()).map((row) => row.name);
     const rows = new VectorAssembler({ inputCols: ["x"], outputCol: "features" }).transform(points);
     const line = await new LinearRegression({ labelCol: "y" }).fit(rows);`,
    "%%sql -o chosen\nSELECT * FROM points WHERE name IN (${above}) AND x < ${top.x}",
    `const scaled = (column, by) => col(column).divide(by);
     const steps = new Bucketizer({ inputCol: "x", outputCol: "step", splits: [-Infinity, n * 2, Infinity] });
     const result = steps.transform(chosen).select(
       "name", "step", scaled("x", n), scaled("x", 3), col("name").isin(above), lit(top.name.toUpperCase()),
       lit(Math.round(line.coefficients.values[0])), lit(Math.round(line.intercept)), lit(n % 2 === 0), lit((mean / 8).toFixed(2)),
     );`,
  ];
  const cells = sources.map(
    (source) => ({ source, language: source.startsWith("%") ? "sql" : "typescript" }) as const,
  );
  writeFileSync(file, "name,x,y\na,1.0,2.5\nb,5.0,10.5\nc,6.0,12.5\n");
  const runner = new CellRunner({ api, session, outputs: new OutputRelay(() => {}) });
  for (const cell of cells) expect(await runner.run(cell)).toMatchObject({ status: "ok" });
  const { text, notes } = runner.journal.export(cells, { title: "points", format: "py" });
  expect(notes).toEqual([]);

  // Six rows, with a mean of 9, on the line y = 5x + 7.
  const xs = { p: 1, q: 2, r: 3, s: 10.5, t: 15, u: 22.5 };
  const lines = Object.entries(xs).map(([name, x]) => `${name},${x},${5 * x + 7}\n`);
  writeFileSync(file, `name,x,y\n${lines.join("")}`);
  const [answer] = exportedOnSpark("exported-other-data", [text], session.workspace, (own) => own);
  expect(answer.error ?? answer.rows.toSorted(), text).toEqual([
    ["s", "0.0", "1.75", "3.5", "true", "U", "5", "7", "true", "1.13"],
    ["t", "1.0", "2.5", "5.0", "true", "U", "5", "7", "true", "1.13"],
  ]);
});
