// The readers of tables: text, workbooks, Parquet and Delta.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { DataFrame, spark } from "../../src/api/index.ts";
import { RANGE_BYTES } from "../../src/data/ranges/cuts.ts";
import { counting, parquetOf } from "../../src/data/testing/parquet-of.ts";
import { randomCsv } from "../../src/data/testing/random-csv.ts";
import { workbookOf } from "../../src/data/testing/workbook-of.ts";
import { scanAsSpark, type SparkRead } from "../../src/frame/io/scan-as-spark.ts";
import { activeSession } from "../../src/frame/session-state.ts";
import { Random } from "../random.ts";
import { among, mutateBytes, mutateJson, mutateText, mutateXml } from "./mutate.ts";
import { type Files, nested, projectFile, readRows, type Target, times, withFiles } from "./target.ts";

const LONG = 300_000;
const DEEP = 20_000;

/** With `asSpark`, it is read as PySpark reads it, under those options. */
interface Text {
  content: string | Uint8Array;
  asSpark?: Record<string, string>;
}

function textTarget(
  format: SparkRead["format"],
  extremes: Record<string, () => string>,
  mutated: (random: Random) => Text["content"],
): Target<Text> {
  const usual = { header: "true", inferSchema: "true" };
  return {
    extremes: Object.fromEntries(
      Object.entries(extremes).flatMap(([name, content]) => [
        [name, () => ({ content: content() })],
        [`${name}, as Spark`, () => ({ content: content(), asSpark: usual })],
      ]),
    ),
    mutated: (random) => ({
      content: mutated(random),
      asSpark: random.chance(0.5)
        ? undefined
        : {
            ...usual,
            multiLine: String(random.chance(0.3)),
            mode: among(random, ["PERMISSIVE", "PERMISSIVE", "DROPMALFORMED", "FAILFAST"]),
          },
    }),
    use: ({ content, asSpark: options }) =>
      withFiles({ [`a.${format}`]: content }, (path) =>
        readRows(
          options
            ? activeSession().aside(
                async (run) => new DataFrame(await scanAsSpark({ format, paths: [path], options }, run)),
              )
            : spark.read.format(format).load(path),
        ),
      ),
  };
}

export const csv = textTarget(
  "csv",
  {
    "too many columns": () => `${times(LONG, (at) => `c${at}`, ",")}\n1\n`,
    "a late wide row": () => `a,b\n${"1,2\n".repeat(20_000)}${"3,".repeat(LONG)}\n`,
    "only quotes": () => '"'.repeat(LONG + 1),
    "an open quote": () => `a,b\n1,"2\n${"3,4\n".repeat(LONG)}`,
    "only line ends": () => "\r".repeat(LONG),
    "long digits": () => `a,b\n1,${"9".repeat(LONG)}x\n2,${"9".repeat(LONG)}\n`,
    "long blanks": () => `a${" ".repeat(LONG)}b,c\n1,2${" ".repeat(LONG)}x\n`,
    "long groups of digits": () => `a;b\n1;1${",000".repeat(LONG / 4)}x\n`,
    "long zeros": () => `a\n1.${"0".repeat(LONG)}1\n`,
    "a long exponent": () => `a\n1e${"9".repeat(LONG)}\n1e-2147483649\n`,
  },
  (random) => {
    const sample = Buffer.from(randomCsv(random.below(1000)).bytes);
    // A third are large enough for the kernel.
    const copies = random.chance(0.33) ? Math.ceil((1.1 * RANGE_BYTES.least) / sample.length) : 0;
    const bytes = copies ? Buffer.concat(Array(copies).fill(sample)) : sample.subarray(0, 600);
    if (random.chance(0.4)) return mutateBytes(random, bytes);
    const at = random.chance(0.5) ? 0 : random.below(bytes.length);
    const changed = mutateText(random, bytes.subarray(at, at + 600).toString());
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(changed), bytes.subarray(at + 600)]);
  },
);

const RECORD = {
  id: 1,
  price: 2.5,
  day: "2024-01-31",
  tags: ["a", "é"],
  owner: { name: "Ann", kids: [{ age: 3 }] },
  none: null,
};

export const json = textTarget(
  "json",
  {
    "deep arrays": () => `{"a":${nested(DEEP, "[", "1", "]")}}`,
    "deep objects": () => nested(DEEP, '{"a":', "1", "}"),
    "arrays at the limit": () => `{"a":${nested(60, "[", "1", "]")}}`,
    "long blanks": () => `[1]${" ".repeat(30_000)}x${"\n".repeat(30_000)}`,
    "open arrays": () => "[".repeat(LONG),
    "too many keys": () => `{${times(60_000, (at) => `"k${at}":1`, ",")}}`,
    "too many inner keys": () => `{"a":{${times(60_000, (at) => `"k${at}":1`, ",")}}}`,
    "a long array": () => `{"a":[${times(LONG, String, ",")}]}`,
    "a long number": () => `{"a":${"9".repeat(LONG)},"b":1e${"9".repeat(LONG)}}`,
    "long escapes": () => `{"a":"${"\\n".repeat(LONG * 10)}"}`,
  },
  (random) => {
    const whole = JSON.stringify(RECORD);
    const records = [whole, mutateJson(random, whole), mutateJson(random, whole)].slice(random.below(3));
    const text = random.chance(0.7) ? records.join("\n") : `[${records.join(",\n")}]`;
    return random.chance(0.1) ? mutateBytes(random, Buffer.from(text)) : text;
  },
);

export const libsvm = textTarget(
  "libsvm",
  {
    "a far index": () => "1 999999999:1\n",
    "a long line": () => `1 ${times(LONG, (at) => `${at + 1}:1`, " ")}\n`,
    "long digits": () => `${"9".repeat(LONG)}x 1:1\n`,
  },
  (random) => mutateText(random, "1 1:0.5 3:-2e3 10:7\n0 2:1 # a note\n-1.5 4:.25 5:1\n"),
);

const XLSX = workbookOf({
  Cover: [["Simulated sales"]],
  Sales: [
    ["region", "day", "amount", "paid", "code"],
    ["North", new Date("2024-01-31"), 2.5, true, { xml: 's="3"><v>501</v>' }],
    [null, new Date("2024-02-01T10:30Z"), 4, false, { xml: 't="e"><v>#N/A</v>' }],
    [{ xml: 't="inlineStr"><is><t>Total</t></is>' }, null, { xml: "><f>SUM(C2:C3)</f><v>6.5</v>" }],
  ],
});
const [SHEET, CONTENT] = ["xl/sheet1.xml", "content.xml"];
const MERGES = '</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>';

function withPart(zip: Uint8Array, part: string, change: (xml: string) => string): Uint8Array {
  const parts = unzipSync(zip);
  return zipSync({ ...parts, [part]: strToU8(change(strFromU8(parts[part]))) }, { mtime: "2024-01-01" });
}

const BOOKS: Record<string, Uint8Array> = {
  xlsx: withPart(XLSX, SHEET, (xml) => xml.replace("</sheetData>", MERGES)),
  ods: projectFile("src/data/xlsx/fixtures/sales.ods"),
  xls: projectFile("src/data/xlsx/fixtures/sales.xls"),
};
const edited = (kind: string, part: string, old: string | RegExp, added: () => string) => () => ({
  [`a.${kind}`]: withPart(BOOKS[kind], part, (xml) => xml.replace(old, added)),
});
const odsRow = (rowAttributes: string, cellAttributes: string, text = "a") =>
  edited(
    "ods",
    CONTENT,
    "</table:table>",
    () =>
      `<table:table-row ${rowAttributes}><table:table-cell ${cellAttributes}><text:p>${text}</text:p></table:table-cell></table:table-row></table:table>`,
  );

export const workbook: Target<Files> = {
  extremes: {
    "a far column": edited("xlsx", SHEET, 'r="C2"', () => 'r="ZZZZZZZZ2"'),
    "a far row": edited("xlsx", SHEET, 'r="4"', () => 'r="1e15"'),
    "a far merge": edited("xlsx", SHEET, "A2:A3", () => "A2:ZZZZZZ99999999999"),
    "a cell many times": edited(
      "xlsx",
      SHEET,
      "</row>",
      () => `${'<c r="A1"><v>1</v></c>'.repeat(LONG)}</row>`,
    ),
    "deep elements": edited("xlsx", SHEET, "<v>", () => `${nested(LONG, "<a>", "", "</a>")}<v>`),
    "a long number": edited("xlsx", SHEET, "2.5", () => `0.${"0".repeat(LONG)}1`),
    "a long format": edited("xlsx", "xl/styles.xml", "00000", () => "[".repeat(LONG)),
    "a long relation": edited("xlsx", "xl/_rels/workbook.xml.rels", /[^"]*\/styles/, () => "a".repeat(LONG)),
    "many repeated rows": odsRow('table:number-rows-repeated="2147483647"', ""),
    "many repeated columns": odsRow("", 'table:number-columns-repeated="2147483647"'),
    "endless repeats": odsRow('table:number-rows-repeated="1e999"', 'table:number-rows-spanned="1e999"', ""),
    "many spaces": odsRow("", "", '<text:s text:c="2147483647"/>'),
  },
  mutated(random) {
    const kind = among(random, ["xlsx", "xlsx", "xlsx", "ods", "ods", "xls"]);
    const sample = BOOKS[kind];
    if (kind === "xls" || random.chance(0.2)) return { [`a.${kind}`]: mutateBytes(random, sample) };
    const main = kind === "ods" ? CONTENT : SHEET;
    const part = random.chance(0.6) ? main : among(random, Object.keys(unzipSync(sample)));
    return { [`a.${kind}`]: withPart(sample, part, (xml) => mutateXml(random, xml)) };
  },
  use: (files) => withFiles(files, (path) => readRows(spark.read.load(path))),
};

const PARQUETS = [
  ..."checksums-1 checksums-2 encodings encodings every-type gzip lz4 polars zstd spark/legacy-paris"
    .split(" ")
    .map((name) => projectFile(`src/data/fixtures/${name}.parquet`)),
  projectFile("src/frame/fixtures/awkward.parquet"),
  Buffer.from(parquetOf({ id: counting(300), few: counting(300).map((at) => at % 7) }, 100)),
];

function withFooter(file: Buffer, change: (footer: Buffer) => Uint8Array): Buffer {
  const start = file.length - 8 - file.readUInt32LE(file.length - 8);
  const [footer, end] = [change(file.subarray(start, -8)), Buffer.from("....PAR1")];
  end.writeUInt32LE(footer.length);
  return Buffer.concat([file.subarray(0, start), footer, end]);
}

/** Damages the pages, or the footer, or makes one of the footer's numbers huge. */
function mutateParquet(random: Random, file: Buffer): Buffer {
  if (random.chance(0.3)) return withFooter(file, (footer) => mutateBytes(random, footer));
  if (random.chance(0.3))
    return withFooter(file, (footer) => {
      // In Thrift, these bytes announce the next field as a whole number.
      const places = [...footer.keys()].filter((at) => footer[at - 1] === 0x15 || footer[at - 1] === 0x16);
      const at = among(random, places);
      const end = at + footer.subarray(at).findIndex((byte) => byte < 0x80) + 1;
      const number = [among(random, [0xfe, 0xff]), ...Array(among(random, [2, 3, 3, 7])).fill(0xff), 0x0f];
      return Buffer.concat([footer.subarray(0, at), Buffer.from(number), footer.subarray(end)]);
    });
  const pages = file.length - 8 - file.readUInt32LE(file.length - 8);
  const damaged = Buffer.from(file);
  mutateBytes(random, file.subarray(0, pages)).copy(damaged, 0, 0, pages);
  return damaged;
}

export const parquet: Target<Files> = {
  extremes: {
    "a column with no name": () => parquet.mutated(new Random(1621)),
    "text for a count": () => parquet.mutated(new Random(2662)),
    "deep structs": () => ({ "a.parquet": withFooter(PARQUETS[0], () => Buffer.alloc(LONG, 0x1c)) }),
    "a long list": () => ({
      "a.parquet": withFooter(PARQUETS[0], () => Buffer.from("150219fcffffffff0700", "hex")),
    }),
  },
  mutated: (random) => ({ "a.parquet": mutateParquet(random, among(random, PARQUETS)) }),
  use: workbook.use,
};

const DELTA_FILES = Object.entries(unzipSync(projectFile("src/data/delta/fixtures/tables.zip")));
const deltaTable = (name: string): Record<string, Buffer> =>
  Object.fromEntries(
    DELTA_FILES.flatMap(([path, bytes]) =>
      path.startsWith(`${name}/`) && !path.endsWith("/") ? [[path, Buffer.from(bytes)]] : [],
    ),
  );
const commitOf = (version: string) => `t/_delta_log/${version.padStart(20, "0")}.json`;
const ID = '{"name":"id","type":"long"}';
const tableOf = (fields: string, version = "0"): Files => ({
  [commitOf(version)]: [
    { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
    { metaData: { id: "1", schemaString: `{"type":"struct","fields":[${fields}]}` } },
  ]
    .map((action) => JSON.stringify(action))
    .join("\n"),
});
const arrays = (depth: number) => nested(depth, '{"type":"array","elementType":', '"long"', "}");

export const delta: Target<Files> = {
  extremes: {
    "a deep type": () => tableOf(`{"name":"a","type":${arrays(DEEP)}}`),
    "a type at the limit": () => tableOf(`{"name":"a","type":${arrays(60)}}`),
    "deep metadata": () =>
      tableOf(`{"name":"a","type":"long","metadata":${nested(DEEP, '{"a":', "1", "}")}}`),
    "too many columns": () => tableOf(times(60_000, (at) => `{"name":"c${at}","type":"long"}`, ",")),
    "a huge run in a checkpoint": () => delta.mutated(new Random(175)),
    "a far version": () => ({ ...tableOf(ID), ...tableOf(ID, "9".repeat(20)) }),
    "a far checkpoint": () => ({
      [commitOf("9".repeat(19)).replace("json", `checkpoint.${"0".repeat(36)}.json`)]:
        tableOf(ID)[commitOf("0")],
      ...tableOf(ID, "9".repeat(20)),
    }),
  },
  mutated(random) {
    const name = among(random, "types changing by-id by-name sidecars deleting single parts".split(" "));
    const files: Files = deltaTable(name);
    const path = among(
      random,
      Object.keys(files).filter((own) => /_delta_log|\.bin$/.test(own)),
    );
    const bytes = files[path] as Buffer;
    if (random.chance(0.05)) delete files[path];
    else if (path.endsWith(".parquet")) files[path] = mutateParquet(random, bytes);
    else if (path.endsWith(".bin") || random.chance(0.1)) files[path] = mutateBytes(random, bytes);
    else {
      const lines = bytes.toString().trim().split("\n");
      const at = random.below(lines.length);
      files[path] = lines.with(at, mutateJson(random, lines[at])).join("\n");
    }
    return files;
  },
  use: (files) =>
    withFiles(files, async (path) => {
      await readRows(spark.read.format("delta").load(path));
      await readRows(spark.sql(`DESCRIBE HISTORY delta.\`${path}\``));
    }),
};
