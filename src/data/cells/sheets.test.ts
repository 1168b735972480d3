import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { openFile } from "../../api/preview.ts";
import { useSession } from "../../api/testing/session.ts";
import { FolderStore } from "../../workspace/node/folder-store.ts";
import { forgetConvention, rememberConvention } from "../conventions.ts";
import { saveReadChoices } from "../read-choices.ts";
import { workbookOf, type SheetCell } from "../testing/workbook-of.ts";

const session = useSession();
const store = () => new FolderStore(session.workspace);
let files = 0;

/** Text has a bar for each line break. */
async function open(content: string | Uint8Array, path = `${files++}/a.csv`) {
  mkdirSync(dirname(session.path(path)), { recursive: true });
  writeFileSync(session.path(path), typeof content === "string" ? content.replaceAll("|", "\n") : content);
  const { frame, reading } = await openFile(path);
  const rows = (await frame.collect()).map(Object.values);
  return { path, rows, reading, questions: reading.questions!, notices: reading.notices.join("\n") };
}

const column = (dates: string) => `day|${dates.replaceAll(" ", "|")}`;

describe("day or month first", () => {
  test.each([
    ["days of a month", column("01/06/2024 02/06/2024 03/06/2024 04/06/2024 05/06/2024"), "2024-06-01", 0],
    [
      "the same, month first",
      column("06/01/2024 06/02/2024 06/03/2024 06/06/2024 06/07/2024"),
      "2024-06-01",
      0,
    ],
    ["rows in order", column("03/01/2024 09/01/2024 02/02/2024 11/02/2024 04/03/2024"), "2024-01-03", 0],
    ["newest first", column("04/03/2024 11/02/2024 02/02/2024 09/01/2024 03/01/2024"), "2024-03-04", 0],
    [
      "months over a new year",
      column("05/10/2023 05/11/2023 05/12/2023 05/01/2024 05/02/2024"),
      "2023-10-05",
      0,
    ],
    ["firsts of months", column("01/02/2024 01/03/2024 01/04/2024 01/05/2024 01/06/2024"), "2024-02-01", 1],
    ["decimal commas", "day\tnet|01/02/2024\t1,5|07/03/2023\t2", "2024-02-01", 0],
    ["pounds", "day,net|01/02/2024,£5|07/03/2023,£2", "2024-02-01", 1],
    ["points", column("01.02.2024 07.03.2023"), "2024-02-01", 0],
    ["nothing", column("01/02/2024 07/03/2023"), "2024-01-02", 1],
  ])("%s", async (_, content, first, asked) => {
    const { rows, questions, notices } = await open(content);
    expect([rows[0][0], questions.length]).toEqual([new Date(first), asked]);
    expect(notices).toMatch(/"dayFirst" option/);
  });

  test("a question shows both readings, and its answer is kept for the next file too", async () => {
    const { path, questions } = await open(column("01/02/2024 07/03/2023"));
    expect(questions[0].answers.map(({ label }) => label)).toEqual(["2 January 2024", "1 February 2024"]);
    await saveReadChoices(store(), path, questions[0].answers[1].choices);
    const next = await open(column("04/05/2024"), path);
    expect([next.rows, next.questions]).toEqual([[[new Date("2024-05-04")]], []]);
  });

  test("a stored locale breaks a tie and no more", async () => {
    const { path } = await open(column("01/02/2024"));
    await saveReadChoices(store(), path, { locale: "en-GB" });
    const tied = await open(column("01/02/2024"), path);
    expect([tied.rows[0][0], tied.questions.length]).toEqual([new Date("2024-02-01"), 1]);
    expect((await open(column("01/02/2024 01/13/2024"), path)).rows[0][0]).toEqual(new Date("2024-01-02"));
  });

  test("the file that was replaced settles it, and so do like files of the folder that agree", async () => {
    const remember = async (content: string, path: string) =>
      rememberConvention(store(), { path, ...(await open(content, path)).reading.proven! });
    const first = async (content: string, path: string) => (await open(content, path)).rows[0][0];
    await remember("day\tnet|28/03/2024\t1.200,5", "shop/sales.csv");
    const next = await open("day\tnet|01/04/2024\t1.500", "shop/sales.csv");
    expect([next.rows, next.questions]).toEqual([[[new Date("2024-04-01"), 1500]], []]);
    expect(next.notices).toMatch(/because the file that it replaced was written so/);
    expect(await first("day,net|01/04/2024,1", "shop/april.csv")).toEqual(new Date("2024-04-01"));
    expect(await first("born,age|01/04/2024,1", "shop/staff.csv")).toEqual(new Date("2024-01-04"));
    await remember("day,net|03/28/2024,1", "shop/boston.csv");
    expect((await open("day,net|01/04/2024,1", "shop/april.csv")).questions).toHaveLength(1);
    await forgetConvention(store(), "shop/boston.csv");
    expect((await open("day,net|01/04/2024,1", "shop/april.csv")).questions).toEqual([]);
  });
});

test.each([
  ["Ort;Menge|Ulm;3.412|Hof;15.000", [3412, 15_000], 1],
  ["Ort;Menge;Tag|Ulm;3.412;13.01.2025|Hof;15.000;14.01.2025", [3412, 15_000], 0],
  ["Ort\tMenge|Ulm\t3.410|Hof\t950", [3410, 950], 0],
  ["Ort\tPreis|Ulm\t3.412 €|Hof\t1.001 €", [3412, 1001], 1],
  ["shop\tkg|A\t3.412|B\t15.001", [3.412, 15.001], 1],
  ["shop;kg;ph|A;3.412;6.5|B;15.000;7", [3.412, 15], 0],
  ["shop,kg|A,3.410|B,950", [3.41, 950], 0],
  ['shop,net|A,"3,410"|B,950', [3410, 950], 0],
])("a decimal mark or a thousands mark in %j", async (content, values, asked) => {
  const { rows, questions } = await open(content);
  expect([rows.map((row) => row[1]), questions.length]).toEqual([values, asked]);
});

describe("a word among numbers", () => {
  test.each(["k.A.", "k. A.", "n.v.t.", "n/d", "н/д", "s.o.", "***", "…", "nil"])(
    "%s is missing, with a notice",
    async (mark) => {
      const { rows, notices } = await open(`Ort;Betrag|Ulm;2.310,40|Hof;${mark}|Aue;1.500`);
      expect(rows.map((row) => row[1])).toEqual([2310.4, null, 1500]);
      expect(notices).toContain(`"${mark}" was read as missing in column "Betrag"`);
    },
  );

  test("any other is asked about, and labels keep their initials", async () => {
    const content = "land,net,n|U.S.,12.5,NA|U.K.,offen,1|U.S.,7,2";
    const { path, rows, questions } = await open(content);
    expect(rows[1]).toEqual(["U.K.", "offen", 1]);
    await saveReadChoices(store(), path, questions[0].answers[0].choices);
    expect(await open(content, path)).toMatchObject({ rows, questions: [] });
    await saveReadChoices(store(), path, questions[0].answers[1].choices);
    expect((await open(content, path)).rows).toEqual([
      ["U.S.", 12.5, null],
      ["U.K.", null, 1],
      ["U.S.", 7, 2],
    ]);
  });
});

test.each([
  ["55 64 72 88 03", [1955, 1964, 1972, 1988, 2003]],
  ["70 99 24", [1970, 1999, 2024]],
  ["24 31 55", [2024, 2031, 2055]],
])("the years %s stay together", async (years, expected) => {
  const { rows } = await open(column(years.replace(/\d\d/g, "25/03/$&")));
  expect(rows.map(([day]) => day.getUTCFullYear())).toEqual(expected);
});

test("a first row of labels is no header, and a header on every page is no row", async () => {
  expect((await open("red,small|blue,large|red,large|red,small|blue,small")).rows).toHaveLength(5);
  const { rows, notices } = await open("shop,net|A,17|B,19.5|shop,net|C,4");
  expect(rows).toEqual([
    ["A", 17],
    ["B", 19.5],
    ["C", 4],
  ]);
  expect(notices).toMatch(/1 repeat of the header .* line 4/);
});

describe("totals", () => {
  const REPORT =
    "Land;Ort;Netto|DE;Ulm;11,5|DE;Hof;20,5|Alle;;32,0|AT;Linz;6,0|AT;Graz;7,0|Alle;;13,0|Zusammen;;45,0|vorläufig";

  test("they are reported, and can be brought back", async () => {
    const { path, rows, notices, reading } = await open(REPORT);
    expect(rows.map((row) => row[2])).toEqual([11.5, 20.5, 6, 7]);
    expect(notices).toMatch(/Left out 3 rows .* line 4 \("Alle"\).*"keepTotals"[^]*"vorläufig"/);
    expect(reading).toMatchObject({ skipFooter: 3, leftOut: [{ path, lines: [4], lastLine: 9 }] });
    expect(await (await spark.read.load(path, { skipFooter: 0 })).count()).toBe(8);
    await saveReadChoices(store(), path, { keepTotals: true });
    expect((await open(REPORT, path)).rows.filter((row) => row[2] !== null)).toHaveLength(7);
  });

  test("one at the top of a long file has no say in the types", async () => {
    const { rows } = await open(`day,net|All,${150_000 * 3}|${"2025-01-13,3|".repeat(150_000)}`);
    expect([rows.length, rows[0]]).toEqual([150_000, [new Date("2025-01-13"), 3]]);
  });

  test("rules under the header and around a total are no rows", async () => {
    const { rows } = await open("shop,net|-,-|A,120.5|B,83.25|----,----|All,203.75|====,====");
    expect(rows).toEqual([
      ["A", 120.5],
      ["B", 83.25],
    ]);
  });

  test("each file of a folder loses its own", async () => {
    await open("shop,net|A,120.5|B,83.25|C,61|All,264.75", "months/1.csv");
    await open("shop,net|A,17|B,19.5", "months/2.csv");
    const { frame, reading } = await openFile("months");
    expect(await frame.count()).toBe(5);
    expect(reading).toMatchObject({ skipFooter: 0, leftOut: [{ path: "months/1.csv", lines: [5] }] });
  });
});

test("choices that the first release stored still hold, and only new kinds raise the version", async () => {
  const content = "day,net|01/02/2024,1";
  const { path } = await open(content, "old.csv");
  const stored = () => JSON.parse(readFileSync(session.path(".old.csv.read.json"), "utf8"));
  writeFileSync(session.path(".old.csv.read.json"), '{"version":1,"size":20,"choices":{"dayFirst":true}}');
  expect((await open(content, path)).rows).toEqual([[new Date("2024-02-01"), 1]]);
  await saveReadChoices(store(), path, { dayFirst: true });
  expect(stored().version).toBe(1);
  await saveReadChoices(store(), path, { keepTotals: true });
  expect(stored().version).toBe(2);
});

describe("workbooks", () => {
  function sheetOf(cells: SheetCell[][], merges: string[] = []): Uint8Array {
    const parts = unzipSync(workbookOf({ Sheet: cells }));
    const change = (name: string, from: string, to: string) =>
      (parts[name] = strToU8(strFromU8(parts[name]).replace(from, to)));
    const tags = merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("");
    change("xl/sheet0.xml", "</sheetData>", `$&<mergeCells>${tags}</mergeCells>`);
    change("xl/styles.xml", "</cellXfs>", '<xf numFmtId="46"/>$&');
    return zipSync(parts);
  }

  test("merged labels reach each of their rows, but a merged amount counts once", async () => {
    const cells = [
      ["Orders"],
      ["year", "land", "item", "freight"],
      [2024, "DE", "nail", 7],
      [null, null, "glue"],
      [null, null, "wood", 9],
    ];
    expect((await open(sheetOf(cells, ["A1:D1", "A3:A5", "B3:B4", "D3:D4"]))).rows).toEqual([
      [2024, "DE", "nail", 7],
      [2024, "DE", "glue", null],
      [2024, null, "wood", 9],
    ]);
  });

  test("a span of time may be negative", async () => {
    const span = (hours: number) => ({ xml: `s="4"><v>${hours / 24}</v>` });
    const { rows } = await open(
      sheetOf([
        ["who", "overtime"],
        ["Ann", span(26.5)],
        ["Bo", span(-0.75)],
      ]),
    );
    expect(rows.map((row) => row[1])).toEqual(["26:30:00", "-00:45:00"]);
  });

  test.each(["<v>3</v>", ""])(
    "a formula that adds up its column shows a total, with the result %j",
    async (result) => {
      const cells = [
        ["shop", "n"],
        ["A", 1],
        ["B", 2],
        ["C", { xml: `><f>SUM(B2:B3)</f>${result}` }],
      ];
      expect((await open(sheetOf(cells))).rows).toEqual([
        ["A", 1],
        ["B", 2],
      ]);
    },
  );
});
