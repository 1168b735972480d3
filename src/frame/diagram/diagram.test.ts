import { beforeAll, expect, test } from "vitest";
import {
  F,
  Pipeline,
  StringIndexer,
  VectorAssembler,
  Window,
  spark,
  type DataFrame,
} from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { activeSession } from "../session-state.ts";
import type { Diagram } from "./diagram.ts";
import cases from "./fixtures/cases.json" with { type: "json" };
import recorded from "./fixtures/spark.json" with { type: "json" };
import { PlanDiagram } from "./plan-diagram.ts";

useSession({ workers: 1 });
const frames: Record<string, DataFrame> = {};

beforeAll(async () => {
  await spark.sql(`SET spark.sql.autoBroadcastJoinThreshold = ${cases.threshold}`);
  for (const [name, query] of Object.entries(cases.tables)) {
    await (await spark.sql(query)).write.option("header", true).csv(name);
    frames[name] = await spark.read.csv(name, { header: true, inferSchema: true });
    await frames[name].createOrReplaceTempView(name);
  }
  frames.local = spark.createDataFrame([["city1", 1]], ["city", "n"]);
});

const evaluate = (code: string): Promise<DataFrame> =>
  new Function("spark", "F", "Window", ...Object.keys(frames), `return ${code}`)(
    spark,
    F,
    Window,
    ...Object.values(frames),
  );

const diagramOf = (frame: DataFrame, isCounted = false) =>
  activeSession().aside(async (run) => {
    const made = await PlanDiagram.of(frame.plan, run);
    let queries = 0;
    for (; isCounted && made.diagram.counts.includes(null); queries++) await made.countNext(run);
    return { ...made.diagram, queries };
  });

/** As Spark lists them: a shared step counts for each use, and a broadcast names the files that it comes from. */
function exchangesOf({ steps }: Diagram, at = steps.length - 1): string[] {
  const filesOf = (step: number): string[] =>
    steps[step].title === "Read CSV"
      ? [steps[step].detail]
      : steps[step].inputs.flatMap((input) => filesOf(input.step));
  return steps[at].inputs.flatMap(({ step, moves }) => [
    ...exchangesOf({ steps, counts: [] }, step),
    ...moves.map(({ kind, keys }) =>
      [kind, ...(kind === "broadcast" ? filesOf(step).sort() : keys)].join(" "),
    ),
  ]);
}

/** The cases whose keys Spark has names of its own for, and the one whose shuffle is drawn on both arrows. */
const OWN_NAMES: [RegExp, (exchanges: string[]) => string[]][] = [
  [/rollup|pivot|intersect|upper\(city\)/, (all) => all.map((one) => one.split(" ")[0])],
  [/exceptAll/, (all) => [...new Set(all)]],
];

test("the shuffles and broadcasts are those of Spark's physical plans", async () => {
  const [ours, theirs] = [{}, {}] as Record<string, string[]>[];
  for (const code of cases.cases) {
    const plain = OWN_NAMES.find(([pattern]) => pattern.test(code))?.[1] ?? ((all) => all);
    ours[code] = plain(exchangesOf(await diagramOf(await evaluate(code)))).sort();
    theirs[code] = plain((recorded.answers as Record<string, string[]>)[code]).toSorted();
  }
  expect(ours).toEqual(theirs);
});

test("each step has its rows and columns, and only those that may change the rows are counted", async () => {
  const { sales, cities } = frames;
  const some = sales.filter("item < 2").withColumn("tax", F.expr("amount / 10")).cache();
  const result = some.union(some).join(cities, "city").groupBy("region").count().orderBy("region").limit(1);
  const { steps, counts, queries } = await diagramOf(result, true);
  expect(steps.map(({ title, detail, columns }, at) => [title, detail, counts[at], columns.length])).toEqual([
    ["Read CSV", "sales", 2000, 4],
    // 2,000 is 285 sevens and 5.
    ["Filter", "item < 2", 572, 4],
    ["Add column", "tax = amount / 10", 572, 5],
    ["Union", "columns matched by place", 1144, 5],
    ["Read CSV", "cities", 5, 2],
    ["Inner join", "on city", 1144, 6],
    ["Group", "by region: count", 2, 2],
    ["Sort", "by region", 2, 2],
    ["Limit", "first 1", 1, 2],
  ]);
  expect([steps[2].isCached, steps[3].inputs.map(({ step }) => step), queries]).toEqual([true, [2, 2], 5]);
});

test("a pipeline shows its stages, and a step that cannot be counted says why", async () => {
  const stages = [
    new StringIndexer({ inputCol: "city", outputCol: "place" }),
    new VectorAssembler({ inputCols: ["place", "amount"], outputCol: "features" }),
  ];
  const scored = await diagramOf(
    (await new Pipeline({ stages }).fit(frames.sales)).transform(frames.sales),
    true,
  );
  expect(scored.steps.map(({ title, detail }) => `${title} ${detail}`)).toEqual([
    "Read CSV sales",
    "StringIndexerModel adds place",
    "VectorAssembler adds features",
  ]);
  expect([scored.counts, scored.queries]).toEqual([[2000, 2000, 2000], 1]);

  const query =
    "SELECT * FROM cities c WHERE EXISTS (SELECT 1 FROM sales s WHERE s.city = c.city AND id < 2)";
  const problem = { problem: expect.stringContaining("outer query") };
  expect((await diagramOf(await spark.sql(query), true)).counts).toEqual([5, 2000, problem, problem, 2, 2]);
  const failing = await diagramOf(frames.cities.filter("raise_error('no good') IS NULL"), true);
  expect(failing.counts).toEqual([5, { problem: expect.stringContaining("no good") }]);
});

test("a deep plan and a huge range take no query", async () => {
  let frame = spark.range(1e12);
  for (let step = 0; step < 2000; step++) frame = frame.withColumn("id", F.expr("id + 1"));
  const { counts, queries } = await diagramOf(frame, true);
  expect([counts.length, counts.at(-1), queries]).toEqual([2001, 1e12, 0]);
});

test("a hint or a repartition leaves a frame's columns its own in a join with itself", async () => {
  const all = frames.cities;
  const some = all.filter("region = 'region1'");
  expect(await all.join(F.broadcast(some), all.col("city").eq(some.col("city"))).count()).toBe(2);
  const moved = all.repartition(3);
  expect(await all.join(moved, all.col("city").eq(moved.col("city"))).count()).toBe(5);
});
