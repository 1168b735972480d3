import fc from "fast-check";
import { expect, test } from "vitest";
import { spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import type { Run } from "../frame/run.ts";
import { conditionSql } from "../recipe/conditions.ts";
import { barCounts } from "./bar-counts.ts";
import { correlations } from "./correlations.ts";
import { missingMap } from "./missing-map.ts";
import { profile } from "./profile.ts";

useSession();
const ask = <T>(question: (run: Run) => Promise<T>) => activeSession().aside(question);

test("correlations use the rows that have both numbers, at any scale", async () => {
  const { plan } = await spark.sql(
    "select x, y * 1e200 as y, 5 as same, 'a' as text from values (1, 1), (2, 3), (3, 2), (4, null) t(x, y)",
  );
  const { names, matrix } = await ask((run) => correlations(plan, 4, run));
  expect(names).toEqual(["x", "y", "same"]);
  expect(matrix[0]).toEqual([expect.closeTo(1, 12), expect.closeTo(0.5, 12), null]);
});

test("the missing-value map follows the order of the rows", async () => {
  const { plan } = await spark.sql("select if(id < 25, null, id) as x from range(1000) order by id desc");
  const { bandRows, columns } = await ask((run) => missingMap(plan, 1000, run));
  expect(bandRows).toEqual(Array(100).fill(10));
  expect(columns[0].nulls).toEqual([...Array(97).fill(0), 5, 10, 10]);
});

test("a filter on a bar's edges keeps the rows of that bar and no others", async () => {
  const tenths = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 5, maxLength: 60, size: "max" });
  await fc.assert(
    fc.asyncProperty(
      tenths,
      fc.constantFrom("float", "double", "decimal(5,1)"),
      fc.nat(),
      async (values, type, pick) => {
        const frame = spark
          .createDataFrame(values.map((n) => ({ n })))
          .selectExpr(`cast(n / 10 as ${type}) as x`);
        const [column] = (await profile(frame)).columns;
        const { edges, counts } = column.histogram!;
        const bar = 1 + (pick % (edges.length - 1));
        const range = {
          column: "x",
          test: "range" as const,
          values: [edges[bar - 1], edges[bar]].map(String),
        };
        const { plan } = frame.filter(conditionSql(range, [column]));
        expect(await ask((run) => barCounts(plan, 0, column, run))).toEqual(
          counts.map((rows, at) => (at === bar ? rows : 0)),
        );
      },
    ),
    { seed: 2, numRuns: 20 },
  );
});
