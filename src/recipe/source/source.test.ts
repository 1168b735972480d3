import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import fc from "fast-check";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { LinearRegression, Pipeline, spark, VectorAssembler, withSteps } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { saveReadChoices } from "../../data/read-choices.ts";
import type { ReadChoices } from "../../data/reading.ts";
import { workbookOf } from "../../data/testing/workbook-of.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { activeSession } from "../../frame/session-state.ts";
import { withPredictions } from "../../tracking/registry/predict.ts";
import { openPrepared, withoutLabelCopies } from "../../tracking/registry/prepared-table.ts";
import { readWithOwnSteps } from "../../tracking/registry/read-for-scoring.ts";
import { ownerOf } from "../../workspace/paths.ts";
import { sheetTable, sheetTableOf, sidecarPath } from "../../workspace/table-names.ts";
import { openTable } from "../open-table.ts";
import { recipePath } from "../recipe-path.ts";
import type { Step } from "../steps.ts";
import { writeRecipe } from "../stored-recipe.ts";
import { accept, plan, renamings } from "../testing/sources.ts";
import { linesOf, retype, take, where } from "../testing/taking.ts";
import { guessMatches } from "./match-columns.ts";

const session = useSession();
let count = 0;

/** Writes a file whose lines are parted by "|". Each gets a folder, so that no test reads another's files. */
function write(text: string, name = `${++count}/t.csv`): Promise<string> {
  const bytes = new TextEncoder().encode(`${text.replaceAll("|", "\n")}\n`);
  return activeSession().aside(async ({ files }) => (await files.write(name, bytes), name));
}
const storeSteps = (table: string, ...steps: Step[]) =>
  writeFileSync(session.path(recipePath(table)), writeRecipe(steps));
const choose = (name: string, choices: ReadChoices) =>
  activeSession().aside(({ files }) => saveReadChoices(files, name, choices));
const open = (table: string, files?: string[]) =>
  activeSession().aside((run) => openTable(table, run, { files }));
const lines = async (table: string, files?: string[]) => linesOf((await open(table, files)).frame);

test("steps follow a file with other names, order, delimiter, title rows and spellings", async () => {
  const table = await write("day,Shop Name,qty,net|2025-01-31,north,2,1200.5|2025-01-30,south,0,3");
  const next = await write(
    "Sales, February|;|NET;shop_name;Quantity;Day;Note|1.500,25;west;4;28.02.2025;x|2,5;east;0;01.02.2025;y",
  );
  const planned = await accept(table, { place: "all", files: [next] });
  expect(renamings(planned)).toEqual(["day<Day", "Shop Name<shop_name", "qty<Quantity?", "net<NET"]);
  const { lines: got } = await take(table, [
    where("qty", "above", "0"),
    { kind: "derive", name: "twice", formula: "net * 2" },
  ]);
  expect(got).toEqual(["day|Shop Name|qty|net|Note|twice", "2025-02-28|west|4|1500.25|x|3000.5"]);

  // The month after has February's header, and needs no guess.
  const third = await write("NET;shop_name;Quantity;Day;Note|7;west;1;30.03.2025;z");
  expect(renamings(await plan(table, { place: "all", files: [third] }))).toContain("qty<Quantity");
  expect((await lines(table, [third]))[1]).toBe("2025-03-30|west|1|7|z");
  expect((await lines(table))[1]).toContain("2025-02-28");
  await write("day,net|2025-04-01,1", table);
  expect((await open(table)).notices.join()).toContain(
    "has been overwritten, but its table reads other files",
  );
});

test("added files keep their order, name their origin, and say what they lack", async () => {
  const table = await write("id,fee|1,2|2,3");
  const [second, third] = [await write('{"id":3,"fee":2.5,"tip":1}', "more.jsonl"), await write("ID|4|2")];
  await accept(table, { place: "end", files: [second, third], origin: "file" });
  const { lines: got, notices } = await take(table, []);
  expect(got).toEqual([
    "id|fee|tip|file",
    `1|2.0|null|${table}`,
    `2|3.0|null|${table}`,
    "3|2.5|1|more.jsonl",
    `4|null|null|${third}`,
    `2|null|null|${third}`,
  ]);
  expect(notices.join()).toContain(`"${third}" has nothing for "fee", "tip"`);
  const joined = await take(await write("id|3"), [
    { kind: "join", path: table, how: "inner", keys: [{ here: "id", there: "id" }] },
  ]);
  expect(joined.rows).toEqual(["3|2.5|1|more.jsonl"]);
  expect(
    (await plan(table, { place: "end", files: [await write("id|9")], origin: "FEE" })).problem,
  ).toContain("already");
});

test("a file that is added twice is noticed, under any name and in any format", async () => {
  const table = await write("id,shop|1,a|2,|3,c");
  expect((await plan(table, { place: "end", files: [table] })).problem).toContain("is in the table already");
  await (await spark.read.load(table)).toDF("ID", "Shop").write.parquet("copy");
  expect((await plan(table, { place: "end", files: ["copy"] })).files[0].repeats).toMatchObject({
    isWhole: true,
  });
  const overlapping = await accept(table, {
    place: "end",
    files: [await write("id,shop|3,c|4,d")],
    origin: "file",
  });
  expect(overlapping.files[0].repeats).toEqual({
    text: expect.stringContaining("has 1 of its rows"),
    isWhole: false,
  });
  expect((await take(table, [{ kind: "distinct", columns: [] }])).rows).toHaveLength(4);
});

describe("a column of another type", () => {
  test.each([
    ["v|1.10|n/a x|2.0b", "v|1.10|2.50", ["1.10", "2.50"], ""],
    ["v|Y|maybe", "v|True|False", ["True", "False"], ""],
    ["v|1|2", "v|3|pending|4|later on|5 or 6", ["3", "null", "4", "null", "null"], "In 3 rows"],
    ["v|2025-01-31", "v|20250201", ["2025-02-01"], "20250131"],
    ["v|2025-01-31 10:00:00", "v|1738404000000", ["2025-02-01 10:00:00"], "milliseconds"],
    ["v|2025-01-31", "v|45689", ["2025-02-01 00:00:00"], "spreadsheet"],
    [
      "v|2025-01-31",
      "v|13/02/2025 10:30|open|soon|never",
      ["2025-02-13 10:30:00", "null", "null", "null"],
      "In 3 rows",
    ],
    ["v|1|2", "v|3.0|4.0", ["3", "4"], ""],
    ["v|1|2", "v|3.0|4.5", ["3.0", "4.5"], ""],
    ["v|true|false", "v|0|1", ["false", "true"], ""],
    ["k,v|1,|2,", "k,v|3,2.75", ["3|2.75"], ""],
    ["k,v|3,2.75", "k,v|1,", ["1|null"], ""],
  ])("%s, then %s", async (first, next, rows, notice) => {
    const table = await write(first);
    await accept(table, { place: "all", files: [await write(next)] });
    const taken = await take(table, []);
    expect(taken.rows).toEqual(rows);
    expect(taken.notices).toEqual(notice ? [expect.stringContaining(notice)] : []);
  });

  test("is refused where all of it would be lost or misread, until the table takes the new type", async () => {
    const [table, next] = [await write("pay|1|2"), await write("pay|CRD|CSH")];
    expect((await plan(table, { place: "end", files: [next] })).problem).toContain(
      "cannot be read as numbers",
    );
    await accept(table, { place: "end", files: [next], types: [{ name: "pay", type: "string" }] });
    expect((await take(table, [])).rows).toEqual(["1", "2", "CRD", "CSH"]);
    const dated = await write("v|2025-01-31");
    expect((await plan(dated, { place: "all", files: [await write("v|7|12")] })).problem).toContain(
      "cannot be read as dates",
    );
  });

  test("that a step parses is parsed once, by each file's own spelling", async () => {
    const table = await write("k;net|1;1.234,5|2;offen|3;tbd|4;ask me|5;2,5");
    const steps = [retype("net", "double", { decimal: "," })];
    storeSteps(table, ...steps);
    await accept(table, { place: "end", files: [await write('{"k":6,"net":1.234}', "net.jsonl")] });
    expect((await take(table, steps)).rows).toEqual([
      "1|1234.5",
      "2|null",
      "3|null",
      "4|null",
      "5|2.5",
      "6|1.234",
    ]);
  });
});

test("the choices for reading carry over where they fit, and a doubt is asked about", async () => {
  const table = await write("day,temp|31/01/2025,-999|30/01/2025,4");
  await choose(table, { nullValue: "-999" });
  await accept(table, { place: "all", files: [await write("day;temp|01/02/2025;-999|03/02/2025;5")] });
  expect((await take(table, [])).rows).toEqual(["2025-02-01|null", "2025-02-03|5"]);
  const foreign = await write("date,celsius|01/02/2025,5");
  expect((await plan(table, { place: "all", files: [foreign] })).problem).toContain("two ways");
  await accept(table, { place: "all", files: [{ name: foreign, choices: { dayFirst: false } }] });
  expect((await take(table, [])).rows).toEqual(["2025-01-02|5"]);
});

test("a file of the source that goes or changes stops the table by name, and can be replaced", async () => {
  const [table, next] = [await write("a,b|1,2"), await write("a,b|3,4", "next.csv")];
  await accept(table, { place: "end", files: [next] });
  const { frame } = await open(table);
  expect((await open(table)).frame).toBe(frame);
  await write("a,total,c|5,x,60", next);
  await expect(open(table)).rejects.toThrow('"next.csv" no longer has the column "b"');
  await accept(table, {
    place: 1,
    files: [{ name: next, matches: [{ column: "b", from: "c" }], leftOut: ["total"] }],
  });
  renameSync(session.path(next), session.path("moved.csv"));
  await expect(open(table)).rejects.toThrow("no longer in the workspace");
  await accept(table, { place: 1, files: ["moved.csv"] });
  await activeSession().aside(({ files }) => files.move(table, "renamed.csv"));
  expect(await lines("renamed.csv")).toEqual(["a|b", "1|2", "5|60"]);
  await expect(open("renamed.csv", [await write("a,z|1,2")])).rejects.toThrow("may have renamed it");
});

test("each sheet has its own choices and steps, and what was stored for a workbook stays with its sheet", async () => {
  const book = (first: number) =>
    workbookOf({ Costs: [["cost"], [first], [2]], "Q3 ü.1": [["net"], [5], [6]] });
  writeFileSync(session.path("book.xlsx"), book(1));
  const sheet = sheetTable("book.xlsx", "Q3 ü.1")!;
  await choose("book.xlsx", { nullValue: "5", skipFooter: 1 });
  storeSteps(sheet, { kind: "derive", name: "twice", formula: "net * 2" });
  expect([await lines("book.xlsx"), await lines(sheet)]).toEqual([
    ["cost", "1"],
    ["net|twice", "5|10", "6|12"],
  ]);
  await choose(sheet, { nullValue: "6" });
  expect((await take(sheet, [])).rows).toEqual(["5", "null"]);
  expect(await (await spark.read.load("book.xlsx", { sheet: "Costs" })).count()).toBe(1);

  writeFileSync(session.path("next.xlsx"), book(7));
  expect((await accept(sheet, { place: "all", files: ["next.xlsx"] })).files[0].name).toBe(
    "next.xlsx::Q3 ü.1",
  );
  expect((await open(sheet)).files).toEqual(["next.xlsx › Q3 ü.1"]);

  // The first release chose the second sheet, skipped its last row and renamed a column.
  for (const [path, bytes] of Object.entries(
    unzipSync(readFileSync(inProject("e2e/old-workspaces/workbook-1.zip"))),
  ))
    writeFileSync(session.path(basename(path).replace("book", "old")), bytes);
  expect([await lines("old.xlsx"), await lines("old.xlsx::Costs")]).toEqual([
    ["shop|till|sales", "north|A|1", "north|A|4", "south|B|8"],
    ["cost", ..."123456"],
  ]);
});

test("a sheet's hidden files belong to its workbook, whatever its name", () => {
  const names = fc.string({ unit: "binary", minLength: 1 }).filter((name) => !/[/:]/.test(name));
  const holds = (sheet: string) => {
    const table = sheetTable("a/$&b.c.xlsx", sheet)!;
    const sidecar = sidecarPath(table, "recipe");
    expect([ownerOf(sidecar), sheetTableOf(sidecar)]).toEqual(["a/$&b.c.xlsx", table]);
  };
  fc.assert(fc.property(names, holds), { seed: 22, examples: [["_0041"]] });
});

test("a model learns from the source without its column of file names, and scores it", async () => {
  const table = await write("x,y|1,5|2,8");
  await accept(table, { place: "end", files: [await write("X;Y|3;11|4;14")], origin: "file" });
  const steps: Step[] = [{ kind: "derive", name: "half", formula: "x / 2" }];
  const prepared = await activeSession().aside((run) => openPrepared({ path: table, steps }, run));
  const params = await activeSession().aside((run) => withoutLabelCopies({ labelCol: "y" }, prepared, run));
  expect(params.excludeCols).toEqual(["file"]);
  const stages = [
    new VectorAssembler({ inputCols: ["half"], outputCol: "features" }),
    new LinearRegression({ labelCol: "y" }),
  ];
  const model = await withSteps(await new Pipeline({ stages }).fit(prepared.frame), table, {
    steps,
    rows: prepared.frame,
  });
  const scored = await activeSession().aside(async (run) =>
    withPredictions({ model }, await readWithOwnSteps({ model }, { path: table, steps: [] }, run), run),
  );
  expect((await new DataFrame(scored).collect()).map(({ prediction }) => Math.round(prediction))).toEqual([
    5, 8, 11, 14,
  ]);
});

describe("guesses", () => {
  const columns = (names: string) => names.split(",").map((name) => ({ name, type: "int" }));
  test.each([
    ["pickup_location_id,dropoff_location_id", "DOLocationID,PULocationID", "PULocationID,DOLocationID"],
    ["Größe,Café Name", "cafe_name,größe", "größe,cafe_name"],
    ["tip_amount,sales_2024,margin %", "fare_amount,sales_2025,margin $", ""],
    ["amount", "tip_amount,fare_amount", ""],
    ["cust_no,amt", "amount,customer_no", "customer_no,amount"],
    ["a,b", "_c0,_c1", "_c0,_c1"],
  ])("%s in %s", (ours, theirs, expected) => {
    expect(String(guessMatches(columns(ours), columns(theirs)).map(({ from }) => from))).toBe(expected);
  });

  test("never use a column twice, and always pair equal names", () => {
    const names = fc.uniqueArray(fc.stringMatching(/^[abt_]{1,7}$/), { minLength: 1, maxLength: 8 });
    const holds = (ours: string[], theirs: string[]) => {
      const matches = guessMatches(columns(String(ours)), columns(String(theirs)));
      expect(new Set(matches.map(({ from }) => from)).size).toBe(matches.length);
      for (const name of ours.filter((own) => theirs.includes(own)))
        expect(matches).toContainEqual({ column: name, from: name });
    };
    fc.assert(fc.property(names, names, holds), { seed: 22 });
  });
});
