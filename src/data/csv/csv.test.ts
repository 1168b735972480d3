import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";

const session = useSession();
let files = 0;

async function read(content: string | Uint8Array, options = {}) {
  const name = `${files++}.csv`;
  writeFileSync(session.path(name), content);
  return (await spark.read.csv(name, options)).collect();
}

const TOWNS = [
  { town: "Besançon", riders: 3, fare: 1.5 },
  { town: "Oslo, € 5", riders: null, fare: 12 },
];
const PLAIN = 'town,riders,fare\nBesançon,3,1.5\n"Oslo, € 5",,12\n';

test.each<[string, string | Uint8Array]>([
  ["plain", PLAIN],
  ["a byte order mark and CRLF", `\ufeff${PLAIN.replaceAll("\n", "\r\n")}`],
  ["bare CR", PLAIN.replaceAll("\n", "\r")],
  ["mixed line ends and blank lines", `\n${PLAIN.replace("\n", "\r\n")}\n\n`],
  ["UTF-16", Buffer.from(`\ufeff${PLAIN}`, "utf16le")],
  ["windows-1252", Buffer.from(PLAIN.replace("€", "\x80"), "latin1")],
  ["semicolons and decimal commas", "town;riders;fare\nBesançon;3;1,5\nOslo, € 5;NA;12"],
  ["tabs", "town\triders\tfare\nBesançon\t3\t1.5\nOslo, € 5\tnull\t12"],
  ["titles", `Rides,,\nWeek 9\n\n${PLAIN}`],
])("the same rows from a file with %s", async (_, content) => {
  expect(await read(content)).toEqual(TOWNS);
});

/** Each town as Python's `str.encode` gives it. */
const ENCODED: [encoding: string, town: string, hex: string][] = [
  ["windows-1252", "£3 fare", "a3332066617265"],
  ["windows-1252", "Muñoz at 20 °C", "4d75f16f7a20617420323020b043"],
  ["windows-1251", "Новосибирск", "cdeee2eef1e8e1e8f0f1ea"],
  ["shift_jis", "さいたま市", "82b382a282bd82dc8e73"],
  ["gbk", "北京市海淀区", "b1b1bea9cad0baa3b5edc7f8"],
];
const bytes = (...parts: (string | number[] | Buffer)[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part)));

test.each(ENCODED)("%s is found for %s, with a notice", async (encoding, town, hex) => {
  expect(await read(bytes("n,town\r\n1,", Buffer.from(hex, "hex"), "\r\n"))).toEqual([{ n: 1, town }]);
  expect(session.texts("notice")).toEqual([
    expect.stringMatching(`read as ${encoding}\\..*line 2.*"encoding"`),
  ]);
});

test("the first accent may come late, and UTF-8 needs only one", async () => {
  const ascii = `n,town\n${`1,${"x".repeat(600)}\n`.repeat(2000)}2,`;
  expect((await read(`${ascii}Orléans`)).at(-1)).toEqual({ n: 2, town: "Orléans" });
  expect(session.texts("notice")).toEqual([]);
  // In UTF-8 the last byte would start a letter, so only the end of the file shows that it is not.
  expect((await read(bytes(ascii, "Vitr", [0xe9]))).at(-1)).toEqual({ n: 2, town: "Vitré" });
  expect(session.texts("notice")).toEqual([expect.stringMatching(/windows-1252.*line 2002/)]);
});

test("bytes that do not decode are refused by line, and `encoding` reads what is not detected", async () => {
  const mixed = bytes("n,town\r1,Köln\r2,Oslo\r3,M", [0xe1], "laga\r");
  await expect(read(mixed)).rejects.toThrow(/not valid utf-8 text on line 4.*"encoding"/);
  const polish = bytes("n,town\n1,", [0xa3, 0xf3, 0x64, 0x9f]);
  await expect(read(polish, { encoding: "utf-8" })).rejects.toThrow(/not valid utf-8 text on line 2/);
  expect(await read(polish, { encoding: "cp1250" })).toEqual([{ n: 1, town: "Łódź" }]);
  const unmarked = Buffer.from(PLAIN, "utf16le");
  await expect(read(unmarked)).rejects.toThrow(/no byte order mark.*"utf-16le"/);
  expect(await read(unmarked, { encoding: "utf-16le" })).toEqual(TOWNS);
});

test("types come from the whole file, and no digit is lost", async () => {
  const rows = await read(
    `n,zip,account,huge,country\n${"4,90210,1,1,ZA\n".repeat(5000)}2.5,01234,9007199254740993,${"9".repeat(25)},NA\n`,
  );
  expect(rows.at(-1)).toEqual({
    n: 2.5,
    zip: "01234",
    account: 9007199254740993n,
    huge: "9".repeat(25),
    country: "NA",
  });
});

test("dates: offsets count, a late day settles the order, and a doubt is reported", async () => {
  expect(await read("at\n2018-05-01T12:30:00+02:00\n2018-05-01 12:30")).toEqual([
    { at: new Date("2018-05-01T10:30Z") },
    { at: new Date("2018-05-01T12:30Z") },
  ]);
  expect((await read(`at\n${"01/02/2025 1:00:00 PM\n".repeat(100)}13/02/2025 1:00:00 PM`))[0]).toEqual({
    at: new Date("2025-02-01T13:00Z"),
  });
  expect(session.texts("notice")).toEqual([]);
  expect(await read("day\n01/02/2025")).toEqual([{ day: new Date("2025-01-02") }]);
  expect(session.texts("notice")[0]).toMatch(/cannot be told apart in column "day".*month first.*dateFormat/);
  expect(await read("day\n01/02/2025", { dateFormat: "dd/MM/yyyy" })).toEqual([
    { day: new Date("2025-02-01") },
  ]);
});

test("a missing header and repeated names are reported, and options overrule what is detected", async () => {
  expect(await read("1,a\n2,b")).toEqual([
    { _c0: 1, _c1: "a" },
    { _c0: 2, _c1: "b" },
  ]);
  expect(await read("a,A,\n1,2,3")).toEqual([{ a: 1, A1: 2, _c2: 3 }]);
  expect(session.texts("notice")).toEqual([
    expect.stringMatching(/looks like data/),
    expect.stringMatching(/now "A1"/),
  ]);
  expect(
    await read("1|x\n2|none", { header: true, sep: "|", inferSchema: false, nullValue: "none" }),
  ).toEqual([{ 1: "2", x: null }]);
});

test("rows of another width are kept, and reported by line", async () => {
  expect(await read("a,b\n1,2\n3,4,5\n6,7")).toEqual([
    { a: 1, b: 2, _c2: null },
    { a: 3, b: 4, _c2: 5 },
    { a: 6, b: 7, _c2: null },
  ]);
  expect((await read("Title\n\na,b\n1,2\n3\n6,7"))[1]).toEqual({ a: 3, b: null });
  expect(session.texts("notice").join("\n")).toMatch(
    /more than 2 cells .*line 3[^]*fewer than 2 cells .*line 5/,
  );
});

test("a broken file is refused, with its cause", async () => {
  await expect(read('a,b\n1,"open\n3,4')).rejects.toThrow(/quote that is not closed/);
  await expect(read("")).rejects.toThrow(/is empty/);
  await expect(read("PK\x03\x04rest")).rejects.toThrow(/damaged or cut off/);
  await expect(read(PLAIN, { seperator: ";" })).rejects.toThrow(/no option "seperator"/);
});

test("random text comes back as it was written", async () => {
  const text = fc.option(
    fc.string({ unit: fc.constantFrom("a", " ", ",", ";", '"', "'", "\n", "\r\n", "\\", "é", "#") }),
  );
  const property = fc.asyncProperty(fc.array(fc.tuple(text, text), { minLength: 1 }), async (pairs) => {
    const rows = pairs.map(([a, b], at) => ({ id: `row ${at}`, a, b }));
    await spark.createDataFrame(rows).write.csv("random", { mode: "overwrite", header: true });
    expect(await (await spark.read.csv("random", { inferSchema: false })).collect()).toEqual(rows);
  });
  await fc.assert(property, { seed: 4, numRuns: 25 });
});
