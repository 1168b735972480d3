// What a schema does beyond Spark's readers: Kindling's own options and formats, and its notices.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import * as arrow from "apache-arrow";
import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { FolderStore } from "../../workspace/node/folder-store.ts";
import { saveReadChoices } from "../read-choices.ts";
import { parquetOf, tableOf } from "../testing/parquet-of.ts";
import { workbookOf } from "../testing/workbook-of.ts";

const session = useSession();
const notices = () => session.texts("notice").join("\n");

function save(name: string, content: string | Uint8Array): string {
  mkdirSync(dirname(session.path(name)), { recursive: true });
  writeFileSync(session.path(name), content);
  return name;
}

async function read(path: string, schema: string | undefined, options = {}) {
  const frame = await spark.read.load(path, { schema, ...options });
  return (await frame.collect()).map((row) => Object.values(row));
}

const GERMAN = "n;x;d;day;zip\n1.200;1,5;1.234,56;01.02.2025;00501\n007;-2,5 €;k.A.;13.02.2025;k.A.\n";
const GERMAN_SCHEMA = "n int, x double, d decimal(8,2), day date, zip string";
const GERMAN_OPTIONS = { decimal: ",", dayFirst: true, nullValue: "k.A." } as const;
const GERMAN_ROWS = [
  [1200, 1.5, 1234.56, new Date("2025-02-01"), "00501"],
  [7, -2.5, null, new Date("2025-02-13"), null],
];

test("the options stay in force", async () => {
  expect(await read(save("options.csv", GERMAN), GERMAN_SCHEMA, GERMAN_OPTIONS)).toEqual(GERMAN_ROWS);
  expect(notices()).toBe("");
});

test("saved choices stay in force", async () => {
  await saveReadChoices(new FolderStore(session.workspace), save("chosen.csv", GERMAN), GERMAN_OPTIONS);
  expect(await read("chosen.csv", GERMAN_SCHEMA)).toEqual(GERMAN_ROWS);
});

test("a decimal comma is never taken for a thousands mark, and the notice names the option", async () => {
  expect(await read(save("comma.csv", "d;n\n1,5;1\n"), "d decimal(5,2), n int")).toEqual([[null, 1]]);
  expect(notices()).toMatch(/"1,5", on line 2 of "comma.csv".*"decimal" option/);
});

test("a locale gives the marks of a decimal", async () => {
  const file = save("locale.csv", "d;x\n1.234,5;1.5\n");
  expect(await read(file, "d decimal(6,1), x double", { locale: "de-DE" })).toEqual([[1234.5, 1.5]]);
});

test("a sheet's own numbers and dates are read whatever its text cells need", async () => {
  const rows = [
    ["x", "day", "ok", "code"],
    [1.5, new Date("2025-03-01"), true, 12],
    ["2,5", "02/03/2025", false, "007"],
    ["soon", "02/03/2025", false, "008"],
  ];
  const options = { decimal: ",", dateFormat: "dd/MM/yyyy", mode: "DROPMALFORMED" };
  const book = save("book.xlsx", workbookOf({ Sales: rows }));
  expect(await read(book, "x double, day date, ok boolean, code string", options)).toEqual([
    [1.5, new Date("2025-03-01"), true, "12"],
    [2.5, new Date("2025-03-02"), false, "007"],
  ]);
});

test("a JSON key that no record has is reported", async () => {
  expect(await read(save("case.jsonl", '{"Fare":1,"b":2}'), "fare int, b int")).toEqual([[null, 2]]);
  expect(notices()).toContain('declare it as "Fare"');
});

test("load applies a schema to the rows inside a JSON object", async () => {
  const file = save("wrapped.json", '{"data": [\n{"p":{"y":2,"x":1}}\n]}');
  expect(await read(file, "p struct<x:int,y:string>")).toEqual([[{ x: 1, y: "2" }]]);
});

test("spark.read.json reads dates where an option asks for them", async () => {
  const file = save("dates.jsonl", '{"a":"01/02/2025","b":"true"}');
  for (const options of [{ dateFormat: "dd/MM/yyyy" }, { dayFirst: true }])
    expect(await (await spark.read.json(file, options)).first()).toEqual({
      a: new Date("2025-02-01"),
      b: "true",
    });
});

test("Arrow's struct fields are taken by name", async () => {
  const points = arrow.vectorFromArray([{ x: 1, y: 2 }]);
  const file = save("points.arrow", arrow.tableToIPC(tableOf({ p: points }), "file"));
  expect(await read(file, "P struct<Y:double,z:int,x:double>")).toEqual([[{ Y: 2, z: null, x: 1 }]]);
});

test("a stored number that a narrower type cannot hold is never wrapped or cut", async () => {
  const lists = arrow.vectorFromArray(
    [[1], [2.5]],
    new arrow.List(new arrow.Field("item", new arrow.Float64(), true)),
  );
  const file = save("wide.parquet", parquetOf({ n: BigInt64Array.of(1n, 2n ** 32n + 5n), xs: lists }));
  const schema = "n int, xs array<int>";
  expect(await read(file, schema)).toEqual([
    [1, [1]],
    [null, [null]],
  ]);
  expect(notices()).toMatch(/"n" is not int in 1 row.*\n.*"xs" is not array<int> in 1 row/);
  expect(await read(file, schema, { mode: "DROPMALFORMED" })).toEqual([[1, [1]]]);
  await expect(read(file, schema, { mode: "FAILFAST" })).rejects.toThrow("FAILFAST");
  await expect(read(file, "xs array<date>")).rejects.toThrow('date for "xs" where the files have double');
});

test("stored text is parsed by the date pattern", async () => {
  const file = save(
    "text.parquet",
    parquetOf({ d: arrow.vectorFromArray(["01/02/2025"], new arrow.Utf8()) }),
  );
  expect(await read(file, "d date", { dateFormat: "dd/MM/yyyy" })).toEqual([[new Date("2025-02-01")]]);
});

test("folders escaped as UTF-8 give their letters, and lost zeros are reported", async () => {
  save("cities/city=S%C3%A3o%20Paulo/zip=01310/a.csv", "n\n1\n");
  expect(await read("cities", undefined)).toEqual([[1, "São Paulo", 1310]]);
  expect(notices()).toContain('"zip=01310" was read as a number');
});

test("text has its partition columns too", async () => {
  save("logs/hour=07/a.txt", "up\ndown\n");
  save("logs/hour=08/a.txt", "up\n");
  expect(await (await spark.read.text("logs")).tail(1)).toEqual([{ value: "up", hour: 8 }]);
  const declared = await spark.read.schema("hour string, line string").text("logs");
  expect(await declared.first()).toEqual({ line: "up", hour: "07" });
});

test("a filter on a declared partition column skips only the right folders", async () => {
  for (const [n, day] of ["2025-1-9", "2025-1-10", "__HIVE_DEFAULT_PARTITION__"].entries())
    save(`days/day=${day}/at=2025-01-0${n + 1} 10%3A00%3A00/a.parquet`, parquetOf({ n: Int32Array.of(n) }));
  const days = await spark.read.schema("n int, day date").parquet("days");
  const kept = async (condition: string) => (await days.filter(condition).collect()).map(({ n }) => n);
  expect(await kept("day > DATE '2025-01-09'")).toEqual([1]);
  expect(await kept("day IS NULL")).toEqual([2]);
  expect(await kept("at < TIMESTAMP '2025-01-02 00:00:00'")).toEqual([0]);
});

test("rows are dropped alike in a file too large to keep parsed", async () => {
  const filler = "x".repeat(1700);
  const lines = Array.from(
    { length: 21_000 },
    (_, n) => `{"n":${n % 3 === 0 ? '"no"' : n},"filler":"${filler}"}\r\n`,
  );
  const frame = await spark.read.json(save("large.jsonl", lines.join("")), {
    schema: "n long",
    mode: "DROPMALFORMED",
  });
  const sum = (20_999 * 21_000) / 2 - (3 * 6999 * 7000) / 2;
  expect(await frame.selectExpr("count(*) AS rows", "sum(n) AS sum").first()).toEqual({ rows: 14_000, sum });
});
