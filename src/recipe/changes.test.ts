// Steps keep their meaning when the file, an earlier step or another table changes.
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { useSession } from "../api/testing/session.ts";
import { pinnedSteps } from "./apply-recipe.ts";
import { SPELLINGS } from "./testing/spellings.ts";
import { retype, take, where } from "./testing/taking.ts";
import { recipePath } from "./recipe-path.ts";
import type { Step } from "./steps.ts";
import { writeRecipe } from "./stored-recipe.ts";

const session = useSession();
let files = 0;

function file(text: string, name = `f${files++}.csv`): string {
  writeFileSync(session.path(name), text);
  return name;
}
const ids = (rows: string[]) => rows.map((row) => row.split("|")[0]).join("");

describe("a word in next month's numbers", () => {
  const [first, next] = [file("id,n\n1,40\n2,1000\n"), file("id,n\n1,40\n2,1000\n3,open\n4,300\n")];

  test.each<[Step, string]>([
    [where("n", "atLeast", "300"), "24"],
    [where("n", "is", "40.0"), "1"],
    [{ kind: "filter", condition: { test: "sql", text: "N > id * 100" } }, "2"],
    [{ kind: "sort", column: "n", descending: true }, "2413"],
    [{ kind: "group", by: [], summaries: [{ of: "max", column: "n" }] }, "1000.0"],
  ])("stops %j until it is mended", async (step, expected) => {
    const { failure, fixes } = await take(next, (await take(first, [step])).stored);
    expect(failure).toBe('"n" held numbers when this was set up, and now holds text.');
    const mended = await take(next, fixes![0].steps);
    expect([ids(mended.rows), mended.notices]).toEqual([expected, [expect.stringContaining('"open"')]]);
  });

  test("never compares a number letter by letter in a new filter", async () => {
    const { failure, fixes } = await take(next, [where("n", "atLeast", "300")]);
    expect(failure).toContain("letter by letter");
    expect(fixes!.map(({ label }) => label)).toEqual(["Make it numbers first"]);
  });

  test("whole numbers may become fractions, and a test for missing values takes any type", async () => {
    const { stored } = await take(first, [where("n", "present"), where("n", "atLeast", "300")]);
    expect((await take(file("id,n\n1,299.5\n2,300.5\n"), stored)).rows).toEqual(["2|300.5"]);
    expect((await take(next, stored.slice(0, 1))).failure).toBeUndefined();
  });
});

describe("changing a type", () => {
  test.each(Object.entries(SPELLINGS))("reads %s", async (_, { to, values }) => {
    const path = file(values.map(([v]) => JSON.stringify({ v })).join("\n"), `f${files++}.jsonl`);
    const { rows, failure } = await take(path, [retype("v", to)]);
    expect(failure ?? rows).toEqual(values.map(([, meant]) => String(meant)));
  });

  test("counts lost values, but no marks for missing ones", async () => {
    const { notices } = await take(file("id,v\n1,$5\n2,n/a\n3,lots\n4,-\n5,€2\n6,lots\n"), [
      retype("v", "double"),
    ]);
    expect(notices).toEqual([expect.stringMatching(/2 rows.*"lots"/), expect.stringContaining('mixes "$"')]);
  });

  test("keeps its decimal mark where next month's values leave it open, and stops where they are against it", async () => {
    const { stored } = await take(file("id\tv\n1\t1.234,5\n2\toffen\n"), [retype("v", "double")]);
    expect((await take(file("id\tv\n1\t1.500\n2\toffen\n"), stored)).rows).toEqual(["1|1500.0", "2|null"]);
    expect((await take(file("id\tv\n1\t1.500\n2\t2.25\n3\toffen\n"), stored)).failure).toContain('"2.25"');
    expect((await take(file("id,v\n1,1.500\n2,2.125\n"), stored)).failure).toContain("Decimal mark");
    expect((await take(file("id;v\n1;1.500\n2;2,25\n"), stored)).rows).toEqual(["1|1500.0", "2|2.25"]);
  });

  test("keeps its order of day and month, and asks where nothing shows one", async () => {
    const open = file("id,v\n1,01/02/2025\n2,soon\n");
    expect((await take(open, [retype("v", "date")])).failure).toContain("Order in dates");
    const { stored } = await take(file("id,v\n1,13/01/2025\n2,soon\n"), [retype("v", "date")]);
    expect((await take(open, stored)).rows).toEqual(["1|2025-02-01", "2|null"]);
    expect((await take(file("id,v\n1,01/13/2025\n2,soon\n"), stored)).failure).toContain("01/13/2025");
    expect((await take(file("id,v\n1,01/02/2025\n"), stored)).failure).toContain("month first");
  });

  test("a pattern leaves alone what the reader has made dates of", async () => {
    const step = retype("v", "date", { pattern: "dd/MM/yyyy" });
    expect((await take(file("id,v\n1,13/01/2025\n"), [step])).rows).toEqual(["1|2025-01-13"]);
  });
});

describe("a date alone is its whole day", () => {
  const times = file(
    "id,at\n1,2025-01-30 23:59:59\n2,2025-01-31 00:00:00\n3,2025-01-31 23:59:59.5\n4,2025-02-01 00:00:00\n5,\n",
  );
  test.each([
    [where("at", "atMost", "2025-01-31"), "123"],
    [where("at", "above", "2025-01-31"), "4"],
    [where("at", "is", "2025-01-31"), "23"],
    [where("at", "isNot", "2025-01-31", "2025-02-01 00:00"), "15"],
    [where("at", "atLeast", "2025-01-31"), "234"],
    [where("at", "below", "2025-01-31"), "1"],
    [where("at", "range", "2025-01-31", "2025-02-01"), "23"],
    [where("at", "atMost", "2025-01-31 00:00"), "12"],
  ])("%j", async (step, expected) => expect(ids((await take(times, [step])).rows)).toBe(expected));
});

describe("another table", () => {
  const store = (path: string, ...steps: Step[]) =>
    writeFileSync(session.path(recipePath(path)), writeRecipe(steps));
  const join = (path: string): Step => ({
    kind: "join",
    path,
    how: "inner",
    keys: [{ here: "id", there: "id" }],
  });

  test("comes after its own steps, at any depth, and a pinned copy outlasts their change", async () => {
    const [a, b, c] = [file("id,x\n1,a\n2,b\n3,c\n"), file("key,y\n1,p\n2,q\n"), file("id,y\n3,r\n4,s\n")];
    store(c, where("id", "is", "3"));
    store(b, { kind: "rename", column: "key", to: "id" }, where("y", "isNot", "q"), {
      kind: "append",
      path: c,
    });
    const steps: Step[] = [
      join(b),
      { kind: "append", path: c },
      { kind: "sort", column: "x", descending: true },
    ];
    const { rows, taken } = await take(a, steps);
    expect(rows).toEqual(["3|c|r", "1|a|p", "3|null|r"]);
    store(c, where("gone", "missing"));
    expect((await take(a, steps)).failure).toMatch(
      new RegExp(`"${b}", whose step 3.*"${c}", whose step 1.*"gone"`),
    );
    expect((await take(a, pinnedSteps(taken))).rows).toEqual(rows);
  });

  test("may not wait for this one", async () => {
    const [a, b] = [file("id,x\n1,a\n"), file("id,y\n1,b\n")];
    store(b, join(a));
    expect((await take(a, [join(b)])).failure).toContain(`"${a}" → "${b}" → "${a}"`);
    expect((await take(a, [{ kind: "append", path: a, steps: [] }])).rows).toEqual(["1|a", "1|a"]);
  });

  test("stops a join when its key changes type", async () => {
    const [a, b] = [file("id,x\n1,a\n"), file("id,y\n1,b\n")];
    const { stored } = await take(a, [join(b)]);
    store(b, retype("id", "string"));
    expect((await take(a, stored)).failure).toContain(`"id" in "${b}" held numbers`);
  });
});
