import { Random } from "../../../scripts/random.ts";

type Cell = (random: Random, row: number) => string;

const pad = (value: number, length = 2) => String(value).padStart(length, "0");
const among = <T>(random: Random, items: readonly T[]): T => items[random.below(items.length)];
const signed = (random: Random, digits: number) => (random.next() - 0.2) * 10 ** random.below(digits);
const clock = (random: Random) =>
  `${pad(random.below(24))}:${pad(random.below(60))}:${pad(random.below(60))}`;
const day = (random: Random) =>
  `${1890 + random.below(200)}-${pad(1 + random.below(12))}-${pad(1 + random.below(28))}`;
const words = (random: Random, count: number) =>
  Array.from({ length: count }, () => among(random, ["alpha", "Łódź", "東京", "🙂", "b", "x1", "12"])).join(
    " ",
  );

/** Each kind of column, and the type that a schema gives it. */
const KINDS: [type: string, cell: Cell][] = [
  ["INT", (_, row) => String(row)],
  ["INT", (random) => String(Math.round(signed(random, 6)))],
  ["BIGINT", (random) => String(2 ** 31 - 2 + random.below(4)).replace(/^/, random.chance(0.5) ? "-" : "")],
  ["BIGINT", (random) => String(Math.round(signed(random, 19)))],
  ["DOUBLE", (random) => String(Number(signed(random, 4).toFixed(2)))],
  ["DOUBLE", (random) => (1 + 900 * random.next()).toFixed(3)],
  ["DOUBLE", (random) => String(signed(random, 9) / 1e4 + random.next() / 2 ** 32)],
  ["DOUBLE", (random) => signed(random, 5).toFixed(13 + random.below(7))],
  ["FLOAT", (random) => signed(random, 3).toFixed(1)],
  ["DECIMAL(8,1)", (random) => signed(random, 5).toFixed(2)],
  ["DOUBLE", (random) => signed(random, 4).toFixed(random.below(4)).replace(".", ",")],
  ["STRING", (random) => `$${signed(random, 7).toLocaleString("en-US")}`],
  ["STRING", (random) => pad(random.below(100_000), 5)],
  ["STRING", (random, row) => (row < 300 ? String(row) : among(random, ["7", "none yet", "US", "NA"]))],
  ["BOOLEAN", (random) => among(random, ["true", "FALSE"])],
  ["DATE", day],
  ["DATE", (random) => `${day(random)} ${clock(random)}`],
  ["TIMESTAMP", (random) => `${day(random)} ${clock(random)}`],
  [
    "TIMESTAMP",
    (random) =>
      `${day(random)}T${clock(random)}${among(random, ["", ".5", ".123456", ".1234560", ".123456789"])}${among(random, ["", "Z", "+02:00", "-11:30", "-05"])}`,
  ],
  ["TIMESTAMP", (random) => day(random) + among(random, ["", " 10:30", "T00:00Z"])],
  ["DATE", (random) => `${1 + random.below(12)}/${1 + random.below(28)}/${2000 + random.below(3)}`],
  ["DATE", (_, row) => `${pad(1 + (Math.floor(row / 40) % 12))}/01/${2000 + Math.floor(row / 480)}`],
  [
    "DATE",
    (_, row) => (row < 400 ? `2001-01-${pad(1 + Math.floor(row / 20))}` : `02/0${1 + (row % 9)}/2001`),
  ],
  [
    "TIMESTAMP",
    (random) => `${pad(1 + random.below(28))}.${pad(1 + random.below(12))}.2024 ${clock(random)}`,
  ],
  [
    "TIMESTAMP",
    (random, row) =>
      `03/${pad(1 + Math.floor(row / 50))}/2024 ${1 + random.below(12)}:${pad(random.below(60))} ${among(random, ["AM", "PM"])}`,
  ],
  [
    "DATE",
    (random) =>
      `${1 + random.below(28)} ${among(random, ["Jan", "May", "October"])} ${pad(random.below(100))}`,
  ],
  ["STRING", (random) => among(random, ["card", "cash", "US", "NA", "?", "dispute over a fare"])],
  ["STRING", (random) => `driver-${random.below(1e6)}`],
  ["STRING", (random) => words(random, 1 + random.below(9))],
  ["STRING", (random) => words(random, 1 + random.below(24))],
  [
    "STRING",
    (random) =>
      among(random, ['say "no"', "a,b;c", "two\nlines", "two\r\nlines", "C:\\dir", " padded "]) +
      random.below(900),
  ],
  ["STRING", (random, row) => (row > 350 && random.chance(0.6) ? among(random, ["late", "FR", "NA"]) : "")],
  ["INT", (random, row) => (row > 350 ? String(random.below(9)) : "")],
];

const ODD_CELLS = [
  "",
  "",
  "NA",
  "null",
  "k.A.",
  "-999",
  " ",
  " 5",
  "7 ",
  "\u00a07",
  "-0",
  "-0.0",
  "1e3",
  "+4",
  "1.",
  ".5",
  "007",
]
  .concat([
    "1,234",
    "1.000",
    "NaN",
    "Inf",
    "oops",
    "#DIV/0!",
    "2023-02-29",
    "2024-02-29",
    "9999-12-31 23:59:59.999999",
  ])
  .concat(["0.1000000000000000055511", "123456789012345678901234", '5" disk']);

export interface RandomCsv {
  bytes: Uint8Array;
  sep: string;
  escape: string;
  schema: string;
}

/** A table of the kinds of columns that real files have, with some of their faults. */
export function randomCsv(seed: number): RandomCsv {
  const random = new Random(seed);
  const columns = Array.from({ length: seed % 12 === 11 ? 1 : 3 + random.below(3) }, (_, at) => {
    const [type, cell] = KINDS[at < 3 && seed < 11 ? seed + 11 * at : random.below(KINDS.length)];
    const odd = Array.from({ length: 1 + random.below(2) }, () => among(random, ODD_CELLS));
    return {
      name: `col ${at}`,
      type,
      cell,
      odd,
      oddShare: among(random, [0, 0, 0, 0.002, 0.02, 0.4]),
      isQuoted: random.chance(0.15),
    };
  });
  const [sep, escape, lineEnd] = [",,,;\t|", '"""\\', ["\n", "\n", "\n", "\r\n", "\r\n", "\r"]].map((items) =>
    among(random, [...items]),
  );
  const gap = random.chance(0.08) ? " " : "";
  const written = (text: string, at: number) =>
    columns[at].isQuoted || text.includes(sep) || /[\r\n]|^"|" /.test(text.replace('5" ', ""))
      ? `"${text.replace(escape === '"' ? /"/g : /["\\]/g, `${escape}$&`)}"`
      : text;
  const lineOf = (cells: string[]) => cells.map(written).join(sep + gap);
  const table = Array.from({ length: random.chance(0.4) ? 1500 : 700 }, (_, row) =>
    columns.map(({ cell, odd, oddShare }) =>
      random.chance(oddShare) ? among(random, odd) : cell(random, row),
    ),
  );

  const totalOf = (rows: string[][]) =>
    columns.map(({ type }, at) =>
      /INT|DOUBLE|FLOAT/.test(type)
        ? rows.reduce((sum, row) => sum + (Number(row[at]) || 0), 0).toFixed(3)
        : at === 0
          ? "Total"
          : "",
    );
  const group = random.chance(0.08) ? 50 : Infinity;
  const header = lineOf(columns.map(({ name }) => name));
  const faults = [
    "",
    "",
    sep.repeat(columns.length - 1),
    "  ",
    header,
    "short",
    header + sep + "more",
    '"a"b',
    "# note",
    `1${sep} "x"`,
  ];
  const [fault, faultShare] = [among(random, faults), among(random, [0, 0, 0.001, 0.004])];
  const lines = table.flatMap((cells, row) => [
    lineOf(cells),
    ...((row + 1) % group === 0 ? [lineOf(totalOf(table.slice(row + 1 - group, row + 1)))] : []),
    ...(random.chance(faultShare) ? [fault] : []),
  ]);
  if (random.chance(0.3)) lines[random.chance(0.8) ? "push" : "unshift"](lineOf(totalOf(table)));
  if (random.chance(0.9)) lines.unshift(header);
  if (random.chance(0.1)) lines.unshift("A title", "");
  if (random.chance(0.1)) lines.push("", "Source: simulated");
  const text = lines.join(lineEnd) + (random.chance(0.8) ? lineEnd : "");
  const encoding = among(random, [...Array<BufferEncoding>(10).fill("utf8"), "latin1", "utf16le"] as const);
  const hasMark = encoding === "utf16le" || (encoding === "utf8" && random.chance(0.2));
  const encodable = encoding === "latin1" ? text.replace(/[^ -ÿ\s]/gu, "é") : text;
  return {
    bytes: Buffer.from((hasMark ? "\ufeff" : "") + encodable, encoding),
    sep,
    escape,
    schema: columns.map(({ type }, at) => `c${at} ${type}`).join(", "),
  };
}
