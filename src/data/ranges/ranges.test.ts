import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterEach, expect, test, vi } from "vitest";
import { Random } from "../../../scripts/random.ts";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { readAsSpark, readBothWays } from "../testing/both-ways.ts";
import { randomCsv } from "../testing/random-csv.ts";
import { Range } from "./ranges.ts";
import { SHELF_BYTES } from "./shelf.ts";

const session = useSession();
const usualShelf = SHELF_BYTES.most;
afterEach(() => void (SHELF_BYTES.most = usualShelf));

/** For a longer search: CSV_SEEDS=1000-2000 */
const [first, end] = (process.env.CSV_SEEDS ?? "0-12").split("-").map(Number);

test.each(Array.from({ length: end - first }, (_, at) => first + at))(
  "the kernel and the tokenizers agree on random file %i",
  async (seed) => {
    const random = new Random(-seed);
    const some = <T extends object>(share: number, options: T) => (random.chance(share) ? options : {});
    const { bytes, sep, escape, schema } = randomCsv(seed);
    let path = `${seed}.csv`;
    if (seed % 7 === 3) writeFileSync(session.path((path += ".gz")), gzipSync(bytes));
    else if (seed % 7 === 5) {
      mkdirSync(session.path(path));
      for (const name of ["a.csv", "part-1.csv"]) writeFileSync(session.path(`${path}/${name}`), bytes);
    } else writeFileSync(session.path(path), bytes);
    if (random.chance(0.2)) SHELF_BYTES.most = random.chance(0.5) ? 0 : bytes.length;

    const shared = {
      ...some(0.2, { nullValue: random.chance(0.5) ? "-999" : "NA" }),
      ...some(0.1, { mode: random.chance(0.7) ? "DROPMALFORMED" : "FAILFAST" } as const),
      ...some(0.1, { ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: random.chance(0.5) }),
      ...some(0.05, { comment: "#" }),
      ...some(0.05, { dateFormat: "M/d/yyyy" }),
      ...some(0.05, { inferSchema: false }),
    };
    const own = {
      ...shared,
      ...some(0.15, { dayFirst: random.chance(0.5) }),
      ...some(0.1, { decimal: "," } as const),
      ...some(0.05, { skipRows: random.below(400), skipFooter: random.below(90) }),
    };
    const ofSpark = {
      header: true,
      inferSchema: true,
      sep,
      ...some(0.7, { escape }),
      ...some(0.3, { multiLine: true }),
      ...shared,
    };
    const texts = Object.fromEntries(Object.entries(ofSpark).map(([name, value]) => [name, String(value)]));
    const declared = random.chance(0.15) ? `${schema}, _corrupt_record STRING` : schema;
    const opens = [
      () => (seed % 2 ? spark.read.load(path, own) : spark.read.csv(path, own)),
      () => readAsSpark(path, texts),
      seed % 4 < 2
        ? () => spark.read.csv(path, { ...own, schema: declared })
        : () => readAsSpark(path, texts, declared),
    ];
    for (const [at, open] of opens.entries()) {
      const { general, ranged } = await readBothWays(session, open, 2 ** (11 + (seed % 5)));
      expect(ranged, `reader ${at} with ${JSON.stringify(at === 1 ? texts : own)}`).toEqual(general);
    }
  },
);

test("the kernel takes all but the edges of a regular file, and converts it exactly", async () => {
  const random = new Random(1);
  const rows = Array.from({ length: 4000 }, (_, id) => ({
    id,
    share: (random.next() + random.next() / 2 ** 32) * 10 ** (random.below(12) - 3),
    note: id % 7 === 0 ? null : `"Zoë",\r\n${id}`,
  }));
  const lines = rows.map(
    ({ id, share, note }) => `${id},${share},${note ? `"${note.replaceAll('"', '""')}"` : ""}\r\n`,
  );
  writeFileSync(session.path("regular.csv"), `\ufeffid,share,note\r\n${lines.join("")}`);
  const loadRows = vi.spyOn(Range.prototype, "loadRows");
  expect(await (await spark.read.csv("regular.csv")).collect()).toEqual(rows);
  const tokenized = (loadRows.mock.contexts as Range<unknown>[]).reduce(
    (bytes, { length }) => bytes + length,
    0,
  );
  expect(tokenized).toBeGreaterThan(0);
  expect(tokenized).toBeLessThan(lines.join("").length / 10);
  loadRows.mockRestore();
});
