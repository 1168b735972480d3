import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gzipSync } from "node:zlib";
import * as arrow from "apache-arrow";
import fc from "fast-check";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { spark } from "../api/index.ts";
import { openFile } from "../api/preview.ts";
import { useSession } from "../api/testing/session.ts";
import { FolderStore } from "../workspace/node/folder-store.ts";
import { saveReadChoices } from "./read-choices.ts";
import { counting, parquetOf, tableOf } from "./testing/parquet-of.ts";
import { workbookOf } from "./testing/workbook-of.ts";

const session = useSession();

function save(name: string, content: string | Uint8Array): string {
  mkdirSync(dirname(session.path(name)), { recursive: true });
  writeFileSync(session.path(name), content);
  return name;
}

const read = async (name: string, content: string | Uint8Array, options = {}) =>
  (await spark.read.load(save(name, content), options)).collect();
const notices = () => session.texts("notice").join("\n");

describe("one table, as people save it", () => {
  const SALES = [
    { shop: "Besançon", day: new Date("2025-01-13"), net: 1234.5, open: true },
    { shop: "Málaga", day: new Date("2025-02-01"), net: -35, open: false },
    { shop: "Köln", day: null, net: null, open: true },
  ];
  const CSV =
    "shop,day,net,open\nBesançon,2025-01-13,1234.5,true\nMálaga,2025-02-01,-35,false\nKöln,,,true\n";
  const RECORDS = SALES.map((row) => ({ ...row, day: row.day?.toISOString().slice(0, 10) }));
  const LINES = RECORDS.map((record) => JSON.stringify(record)).join("\n");
  const CELLS = [Object.keys(SALES[0]), ...SALES.map(Object.values)];

  test.each<[string, string | Uint8Array]>([
    [
      "german.csv",
      "shop;day;net;open\r\nBesançon;13.01.2025;1.234,50 €;TRUE\r\nMálaga;01.02.2025;-35,00 €;FALSE\r\nKöln;-;-;TRUE",
    ],
    [
      "american.csv",
      'shop, day, net, open\nBesançon, 1/13/2025, "$1,234.50", True\nMálaga, 2/1/2025, ($35.00), False\nKöln, N/A, N/A, True',
    ],
    [
      "words.TXT",
      "shop|day|net|open\nBesançon|13 Jan 2025|1 234.5|true\nMálaga|February 1, 2025|35-|false\nKöln|NULL|NULL|true",
    ],
    ["report.csv", `sep=,\nSales,,,\n,,,\n${CSV.replace("\n", "\n,,(EUR),\n")},,,\nTotal,,1199.5,\n`],
    ["misnamed.xlsx", CSV],
    ["packed.csv.gz", gzipSync(CSV)],
    ["two-members.gz", Buffer.concat([gzipSync(CSV.slice(0, 40)), gzipSync(CSV.slice(40))])],
    [
      "packed.zip",
      zipSync({
        "__MACOSX/._a.csv": strToU8("x"),
        "notes.md": strToU8("#".repeat(999)),
        "a.csv": strToU8(CSV),
      }),
    ],
    ["lines.jsonl", LINES],
    ["windows.ndjson", Buffer.from(`\ufeff${LINES.replaceAll("\n", "\r\n\r\n")}`, "utf16le")],
    ["lines.json.gz", gzipSync(LINES)],
    ["array.json", JSON.stringify(RECORDS, undefined, 2)],
    ["service.json", JSON.stringify({ count: 3, result: { rows: RECORDS } })],
    ["plain.xlsx", workbookOf({ Sales: CELLS })],
    ["from-1904.xlsx", workbookOf({ Sales: CELLS }, true)],
    [
      "report.xlsx",
      workbookOf({
        Cover: [["Sales"]],
        Data: [[null, "Sales"], [], ...CELLS.map((row) => [null, ...row]), [], [null, "Source: tills"]],
      }),
    ],
    ["as-text.xlsx", workbookOf({ Sales: CSV.split("\n").map((line) => line.split(",")) })],
    ["workbook.zip", zipSync({ "a.xlsx": workbookOf({ Sales: CELLS }) })],
  ])("%s", async (name, content) => {
    expect(await read(name, content)).toEqual(SALES);
  });
});

test("JSON keeps every digit and its nesting, and a fault is named by line", async () => {
  const lines =
    '{"id":9007199254740993,"home":{"zip":"01234"},"tags":[1,2.5]}\n{"id":1,"home":{"floor":2},"late":true}';
  expect(await read("nested.jsonl", lines)).toEqual([
    { id: 9007199254740993n, home: { zip: "01234", floor: null }, tags: [1, 2.5], late: null },
    { id: 1, home: { zip: null, floor: 2 }, tags: null, late: true },
  ]);
  expect(await (await spark.sql("SELECT home.floor FROM json.`nested.jsonl` WHERE late")).collect()).toEqual([
    { floor: 2 },
  ]);
  await expect(read("bad.jsonl", '{"a":1}\n{"a":oops, "b": 2}\n{"a":3}')).rejects.toThrow(
    /Line 2 .* not valid JSON/,
  );
  await expect(read("cut.json", '[{"a":1},{"a":')).rejects.toThrow(/is cut off/);
});

test("a workbook's sheets can be chosen, and its errors, formulas and padded codes are read as shown", async () => {
  const cells = [
    { xml: 's="3"><v>1234</v>' },
    { xml: 't="e"><v>#DIV/0!</v>' },
    { xml: "><f>1+1</f><v>2</v>" },
  ];
  const book = workbookOf({
    First: [
      ["a", "b"],
      [1, 2],
    ],
    Second: [["zip", "rate", "sum"], cells, [90210, 0.5, 3]],
  });
  expect(await read("two.xlsx", book)).toEqual([{ a: 1, b: 2 }]);
  expect((await (await spark.read.excel("two.xlsx", { sheet: "second" })).collect())[0]).toEqual({
    zip: "01234",
    rate: null,
    sum: 2,
  });
  expect(notices()).toMatch(/also has "Second"[^]*#DIV\/0! on row 2/);
  await expect(spark.read.excel("two.xlsx", { sheet: "Secnd" })).rejects.toThrow(/Did you mean "Second"/);
});

describe("older and open workbooks", () => {
  const fixture = (name: string) => readFileSync(new URL(`xlsx/fixtures/${name}`, import.meta.url));
  const changedOds = (part: string, change: (xml: string) => string) => {
    const parts = unzipSync(fixture("sales.ods"));
    return zipSync({ ...parts, [part]: strToU8(change(strFromU8(parts[part]))) });
  };

  test.each(["sales.xls", "sales-1904.xls", "sales.ods"])(
    "%s reads as .xlsx does, under any name",
    async (name) => {
      const path = `${name}.dat`;
      const rows = await read(path, fixture(name));
      expect(rows.map(Object.values)).toEqual([
        [
          "North",
          "Łódź  & <Co>",
          new Date("2024-03-01"),
          new Date("2024-03-01T09:30:15Z"),
          "08:30:00",
          true,
          "01234",
          0.25,
          1200.5,
        ],
        [
          "North",
          "two\nlines",
          new Date("1999-12-31"),
          new Date("2024-03-02"),
          "09:00:00",
          false,
          "98765",
          null,
          310.25,
        ],
        [
          "South",
          "東京",
          new Date("1970-01-01"),
          new Date("2024-03-03T23:59:59Z"),
          "23:15:00",
          true,
          "00501",
          0.1,
          77,
        ],
      ]);
      for (const notice of [
        /Read the sheet "Sales & more"/,
        /Skipped 2 rows above/,
        /total/,
        /merged/,
        /#DIV\/0! on row 5/,
      ])
        expect(notices()).toMatch(notice);
      const old = await spark.read.excel(path, { sheet: "old", keepTotals: true });
      expect(await old.collect()).toEqual(Array.from({ length: 3 }, () => ({ a: 1, b: 2 })));
      await expect(spark.read.csv(path)).rejects.toThrow(/is Excel, not CSV/);
    },
  );

  test.each<[string, () => string | Uint8Array, RegExp]>([
    [
      "page.xls",
      () => "\ufeff<table><tr><td>1</td></tr></table>",
      /web page or XML with the name of a workbook/,
    ],
    ["cut.xls", () => fixture("sales.xls").subarray(0, 3000), /damaged or cut off/],
    [
      "locked.xls",
      () => {
        // The record with the author's name becomes the one that says how the rest is encrypted.
        const bytes = fixture("sales.xls");
        bytes.write("/\0p\0\0\0", bytes.indexOf("\\\0p\0"));
        return bytes;
      },
      /needs a password/,
    ],
    [
      "locked.ods",
      () =>
        changedOds("META-INF/manifest.xml", (xml) =>
          xml.replace(/<manifest:file-entry/, "<manifest:encryption-data/>$&"),
        ),
      /needs a password/,
    ],
    [
      "letter.ods",
      () => changedOds("content.xml", (xml) => xml.replaceAll("office:spreadsheet", "office:text")),
      /no .xlsx, .xls or .ods sheets/,
    ],
    [
      "rows.ods",
      () => changedOds("content.xml", (xml) => xml.replace('repeated="3"', 'repeated="999999999"')),
      /unpacks to over 256 MB/,
    ],
    [
      "spaces.ods",
      () => changedOds("content.xml", (xml) => xml.replace('text:c="2"', 'text:c="9999999999"')),
      /unpacks to over 256 MB/,
    ],
  ])("%s is refused with its cause", async (name, make, message) => {
    await expect(read(name, make())).rejects.toThrow(message);
  });
});

test("what was detected is reported, and a choice is remembered with the file", async () => {
  const path = save(
    "choice.csv",
    Buffer.from("Title\n\nday;town;n\n01/02/2025;Málaga;NA\n03/04/2025;Oslo;1,5\n", "latin1"),
  );
  expect((await openFile(path)).reading).toMatchObject({
    format: "csv",
    encoding: "windows-1252",
    sep: ";",
    decimal: ",",
    header: true,
    skipRows: 2,
    dayFirst: true,
    missingMarks: ["NA"],
    chosen: {},
  });
  await saveReadChoices(new FolderStore(session.workspace), path, { dayFirst: false });
  expect(await (await spark.read.load(path)).first()).toMatchObject({ day: new Date("2025-01-02") });
  expect(await (await spark.read.load(path, { dayFirst: true })).first()).toMatchObject({
    day: new Date("2025-02-01"),
  });
});

test("the files of a folder are matched by name, and a filter on a partition skips the others", async () => {
  save("months/01.csv", "a,b\n1,x\n");
  save("months/02.csv.gz", gzipSync("B;a\ny;2,5\n"));
  save("months/README.md", "Two months.");
  expect(await (await spark.read.load("months")).collect()).toEqual([
    { a: 1, b: "x" },
    { a: 2.5, b: "y" },
  ]);
  save("months/03.jsonl", '{"a":1}');
  await expect(spark.read.load("months")).rejects.toThrow(/is CSV, but .* is JSON/);

  save("years/year=2018/a.parquet", parquetOf({ n: counting(100_000) }).fill(255, 4, 30));
  save("years/year=2019/a.parquet", parquetOf({ n: Int32Array.of(2) }));
  const years = await spark.read.load("years");
  expect(await years.filter("year > 2018.5").collect()).toEqual([{ n: 2, year: 2019 }]);
  await expect(years.collect()).rejects.toThrow(/damaged/);
});

test("a file of many blocks reads the same from any place", async () => {
  const lines = Array.from({ length: 60_000 }, (_, at) => `${at},"é ${"x".repeat(at % 50)}\r\n""${at}"""`);
  const frame = await spark.read.load(save("long.csv.gz", gzipSync(`id,note\r\n${lines.join("\r\n")}`)));
  const isRight = `note = concat('é ', repeat('x', id % 50), '\r\n"', id, '"')`;
  expect([await frame.count(), await frame.filter(isRight).count()]).toEqual([60_000, 60_000]);
});

test.each<[string, () => string | Uint8Array, RegExp]>([
  ["wide.csv", () => `${"a,".repeat(50_001)}a\n`, /limit of 50,000 columns/],
  ["cell.csv", () => `a,b\n1,${"x".repeat(2 ** 25 + 1)}\n`, /line 2 .* limit of 32 MB/],
  ["deep.json", () => `{"a":${"[".repeat(100_000)}`, /limit of 64 levels/],
  ["nested.gz", () => gzipSync(gzipSync(gzipSync(gzipSync("a\n1")))), /limit of 3 archives/],
  ["bomb.zip", () => claiming(zipSync({ "a.csv": strToU8("a\n1") }), 2 ** 31), /unpacks to over 256 MB/],
  ["liar.zip", () => claiming(zipSync({ "a.csv": strToU8("a\n1\n".repeat(999)) }), 9), /damaged or cut off/],
  ["cut.csv.gz", () => gzipSync("a\n1\n".repeat(999)).subarray(0, -6), /damaged or cut off/],
  ["cut.arrow", () => arrow.tableToIPC(tableOf({ a: Int32Array.of(1) }), "file").subarray(0, -20), /cut off/],
  ["old.xls", () => Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1), /damaged or cut off/],
])("%s is refused with its cause", async (name, make, message) => {
  await expect(read(name, make())).rejects.toThrow(message);
});

test("an empty LIBSVM file is refused, and an empty text file has no rows", async () => {
  await expect(spark.read.format("libsvm").load(save("none.txt", ""))).rejects.toThrow(/is empty/);
  expect(await (await spark.read.text("none.txt")).count()).toBe(0);
});

/** The archive, with another size for its one file in its directory. */
function claiming(zip: Uint8Array, size: number): Uint8Array {
  const bytes = Buffer.from(zip);
  bytes.writeUInt32LE(size, bytes.indexOf("PK\x01\x02") + 24);
  return bytes;
}

describe("random tables come back as they were written", () => {
  const letters = fc.constantFrom(..."aZ ,;|\t\"'\\\n<&é東😀=1.", "\r\n");
  const row = fc.record(
    {
      whole: fc.option(fc.integer()),
      real: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0)),
      // Spaces at the ends of a label, and labels that spell a number, are read for what they mean.
      text: fc.option(fc.string({ unit: letters }).map((text) => `a${text}z`)),
      flag: fc.option(fc.boolean()),
      time: fc.option(fc.integer({ min: -2e9, max: 4e9 }).map((seconds) => new Date(seconds * 1000))),
    },
    { noNullPrototype: true },
  );
  const tables = fc
    .array(row, { minLength: 1, maxLength: 12 })
    .map((rows) => rows.map((values, at) => ({ id: at, ...values })));
  type Rows = typeof tables extends fc.Arbitrary<infer T> ? T : never;

  const cellsOf = (rows: Rows) => [Object.keys(rows[0]), ...rows.map(Object.values)];
  const delimited = (sep: string, mark: string, end: string) => (rows: Rows) => {
    const written = (cell: unknown): string => {
      if (cell instanceof Date) return cell.toISOString();
      if (typeof cell === "number") return String(cell).replace(".", mark);
      return typeof cell === "string" ? `"${cell.replaceAll('"', '""')}"` : String(cell ?? "");
    };
    return cellsOf(rows)
      .map((cells) => cells.map(written).join(sep) + end)
      .join("");
  };
  const TYPES = {
    id: new arrow.Int32(),
    whole: new arrow.Int32(),
    real: new arrow.Float64(),
    text: new arrow.Utf8(),
    flag: new arrow.Bool(),
    time: new arrow.TimestampMillisecond(),
  };
  const vectorsOf = (rows: Rows) =>
    Object.fromEntries(
      Object.entries(TYPES).map(([name, type]) => [
        name,
        arrow.vectorFromArray(
          rows.map((values) => values[name as keyof typeof TYPES]),
          type,
        ),
      ]),
    );

  test.each<[string, (rows: Rows) => string | Uint8Array]>([
    ["commas.csv", delimited(",", ".", "\n")],
    ["semicolons.csv.gz", (rows) => gzipSync(delimited(";", ",", "\r\n")(rows))],
    [
      "tabs.zip",
      (rows) => zipSync({ "a.tsv": Buffer.from(`\ufeff${delimited("\t", ".", "\r")(rows)}`, "utf16le") }),
    ],
    ["random.jsonl", (rows) => rows.map((values) => JSON.stringify(values)).join("\n")],
    ["random.json", (rows) => JSON.stringify(rows, undefined, 1)],
    ["random.xlsx", (rows) => workbookOf({ Random: cellsOf(rows) })],
    ["random.arrow", (rows) => arrow.tableToIPC(tableOf(vectorsOf(rows)), "file")],
    ["random.parquet.gz", (rows) => gzipSync(parquetOf(vectorsOf(rows), 5))],
  ])("%s", async (name, write) => {
    const property = fc.asyncProperty(tables, async (rows) => {
      expect(await read(name, write(rows))).toEqual(rows);
    });
    await fc.assert(property, { seed: 5, numRuns: 20 });
  });
});
