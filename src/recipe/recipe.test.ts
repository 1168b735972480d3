import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { col, type DataFrame, expr, spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { activeSession } from "../frame/session-state.ts";
import { applySteps } from "./apply-recipe.ts";
import { recipeCode } from "./code.ts";
import type { Test } from "./conditions.ts";
import type { Step } from "./steps.ts";
import { readRecipe, writeRecipe } from "./stored-recipe.ts";

const session = useSession();
writeFileSync(session.path("t.csv"), "shop,a.b,code\nnorth,1.5,7\nsouth,,x9\nnorth,4.5,2.5\n,-3,7\n");
writeFileSync(session.path("u.csv"), "name,code\nnorth,A\nnorth,B\nwest,C\n");

async function rowsOf(frame: DataFrame): Promise<unknown[][]> {
  const names = await frame.columns();
  return [names, ...(await frame.collect()).map((row) => names.map((name) => row[name]))];
}

async function applied(frame: DataFrame, steps: Step[]) {
  const other = await spark.read.load("u.csv");
  const open = async (path: string) => ({
    frame: path === "t.csv" ? frame : other,
    reading: { format: "csv", chosen: {}, notices: [] },
  });
  return activeSession().aside((run) => applySteps("t.csv", steps, open, run));
}

/** The recipe's result, once its code has been seen to give the same. */
async function cleaned(...steps: Step[]) {
  const { snapshot, failure } = await applied(await spark.read.load("t.csv"), readRecipe(writeRecipe(steps)));
  const code = recipeCode("typescript", "t.csv", snapshot.taken).replace(/df$/, "return df");
  const fromCode = await new Function("spark", "expr", "col", `return (async () => { ${code} })()`)(
    spark,
    expr,
    col,
  );
  const rows = await rowsOf(snapshot.frame);
  expect(await rowsOf(fromCode)).toEqual(rows);
  return { lines: rows.map((row) => row.map(String).join(" ")), notices: snapshot.notices.flat(), failure };
}

const where = (column: string, test: Test, ...values: string[]): Step => ({
  kind: "filter",
  condition: { column, test, values },
});
const HEAD = "shop a.b code";

test.each<[Step, string[]]>([
  [where("shop", "isNot", "north"), [HEAD, "south null x9", "null -3 7"]],
  [where("a.b", "range", "-3", "4.5"), [HEAD, "north 1.5 7", "null -3 7"]],
  [where("shop", "contains", "OU"), [HEAD, "south null x9"]],
  [{ kind: "filter", condition: { test: "search", text: ".5" } }, [HEAD, "north 1.5 7", "north 4.5 2.5"]],
  [
    { kind: "sort", column: "a.b", descending: true },
    [HEAD, "north 4.5 2.5", "north 1.5 7", "null -3 7", "south null x9"],
  ],
  [
    { kind: "rename", column: "a.b", to: "`c`" },
    ["shop `c` code", "north 1.5 7", "south null x9", "north 4.5 2.5", "null -3 7"],
  ],
  [
    { kind: "fill", column: "a.b", with: "mean", value: "" },
    [HEAD, "north 1.5 7", "south 1 x9", "north 4.5 2.5", "null -3 7"],
  ],
  [
    { kind: "fill", column: "a.b", with: "median", value: "" },
    [HEAD, "north 1.5 7", "south 1.5 x9", "north 4.5 2.5", "null -3 7"],
  ],
  [
    { kind: "derive", name: "code", formula: "`a.b` * 2" },
    [HEAD, "north 1.5 3", "south null null", "north 4.5 9", "null -3 -6"],
  ],
  [{ kind: "drop", columns: ["a.b", "shop"] }, ["code", "7", "x9", "2.5", "7"]],
  [{ kind: "distinct", columns: ["code"] }, [HEAD, "north 1.5 7", "south null x9", "north 4.5 2.5"]],
  [
    { kind: "distinct", columns: ["a.b"] },
    [HEAD, "north 1.5 7", "south null x9", "north 4.5 2.5", "null -3 7"],
  ],
  [
    {
      kind: "group",
      by: ["shop"],
      summaries: [
        { of: "count", column: "" },
        { of: "mean", column: "a.b" },
      ],
    },
    ["shop count mean_a.b", "null 1 -3", "north 2 3", "south 1 null"],
  ],
  [
    { kind: "pivot", by: ["shop"], column: "code", summary: { of: "sum", column: "a.b" } },
    ["shop 2.5 7 x9", "null null -3 null", "north 4.5 1.5 null", "south null null null"],
  ],
])("%j", async (step, lines) => {
  expect(await cleaned(step)).toEqual({ lines, notices: [] });
});

test("a step says what it lost, repeated or could not match", async () => {
  const retyped = await cleaned({ kind: "retype", column: "code", to: "bigint", pattern: "" });
  expect(retyped.lines.slice(1, 4)).toEqual(["north 1.5 7", "south null null", "north 4.5 2"]);
  expect(retyped.notices).toEqual([
    expect.stringMatching(/1 row.*now missing.*"x9"/),
    expect.stringMatching(/1 row.*loses digits.*"2.5"/),
  ]);

  const joined = await cleaned({
    kind: "join",
    path: "u.csv",
    how: "inner",
    keys: [{ here: "shop", there: "name" }],
  });
  expect(joined.lines.toSorted()).toEqual([
    "north 1.5 7 A",
    "north 1.5 7 B",
    "north 4.5 2.5 A",
    "north 4.5 2.5 B",
    `${HEAD} code_2`,
  ]);
  expect(joined.notices).toEqual([
    expect.stringContaining("2 rows: left out"),
    expect.stringContaining("adds 2 rows"),
  ]);

  const appended = await cleaned({ kind: "append", path: "u.csv" });
  expect([appended.lines.at(-1), appended.notices]).toEqual([
    "null null C west",
    [expect.stringContaining('"name"')],
  ]);
});

test("a recipe ends at the step that cannot be taken, and says why", async () => {
  const dropped: Step = { kind: "drop", columns: ["shop"] };
  expect(await cleaned(dropped, where("shop", "missing"), { kind: "drop", columns: ["code"] })).toMatchObject(
    {
      lines: expect.arrayContaining(["a.b code"]),
      failure: expect.stringContaining('no column "shop"'),
    },
  );
  expect((await cleaned({ kind: "rename", column: "shop", to: "CODE" })).failure).toContain("already");
  expect(
    (await cleaned({ kind: "group", by: [], summaries: [{ of: "sum", column: "code" }] })).failure,
  ).toContain("Change its type");
  expect(() => readRecipe(new TextEncoder().encode('{"version":4}'))).toThrow("newer version");
});

test("a date that does not exist is refused, and finds no rows in silence", async () => {
  const days = await spark.sql("select date '2024-02-29' as d");
  expect((await applied(days, [where("d", "is", "2023-02-29")])).failure).toContain("2023-02-29");
});

test("any name and any value stay text in a filter", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."a'\"`\\.%_ ${}*\n-é"), minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(text, fc.uniqueArray(text, { minLength: 2, maxLength: 5 }), async (name, values) => {
      const frame = spark
        .createDataFrame(
          values.map((value) => [value]),
          "v string",
        )
        .toDF(name);
      const kept = async (test: Test) => {
        const { snapshot, failure } = await applied(frame, [
          where(name, test, values[0]),
          { kind: "distinct", columns: [name] },
        ]);
        return failure ?? (await rowsOf(snapshot.frame)).slice(1).flat();
      };
      expect(await kept("is")).toEqual([values[0]]);
      expect(await kept("lacks")).toEqual(values.filter((value) => !value.includes(values[0])));
    }),
    { seed: 3, numRuns: 25 },
  );
});
