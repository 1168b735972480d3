import * as arrow from "apache-arrow";
import fc from "fast-check";
import { parquetMetadata } from "hyparquet";
import * as parquet from "parquet-wasm/node";
import { expect, test } from "vitest";
import { packOfArrow } from "../arrow/arrow-pack.ts";
import { startLocalEngine } from "../testing/local-engine.ts";
import { counting, parquetOf, tableOf } from "../testing/parquet-of.ts";
import { scanOfPacks } from "./pack.ts";

const { engine, queries, open, compareWithDecoder } = await startLocalEngine();
const { Compression, Encoding, WriterVersion } = parquet;

/** Columns of many types, whose values come from `distinct` choices. Nulls and repeats come singly and in runs. */
function randomColumns(seed: number, rows: number, distinct: number, nullShare: number) {
  const random = () => (seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
  const picks: (number | null)[] = [];
  while (picks.length < rows) {
    const pick = random() < nullShare ? null : Math.floor(random() * distinct);
    picks.push(...Array(random() < 0.002 ? Math.floor(random() * 300) : 1).fill(pick));
  }
  const column = (type: arrow.DataType, value: (pick: number) => unknown) =>
    arrow.vectorFromArray(
      picks.slice(0, rows).map((pick) => (pick === null ? null : value(pick))),
      type,
    );
  const long = (pick: number) => BigInt.asIntN(64, BigInt(pick) * 0x9e3779b97f4a7c15n);
  const text = (pick: number) =>
    "añ€😀 text".slice(0, [0, 2, 5, 10][pick % 4]).repeat(pick % 5) + (pick || "");
  const wide = (pick: number) => new Uint32Array(BigInt64Array.of(long(pick), BigInt(pick - 50)).buffer);
  return {
    a0: column(new arrow.Int32(), (pick) => pick - 7),
    a1: column(new arrow.Int64(), long),
    a2: column(new arrow.Float64(), (pick) => pick / 8),
    a3: column(new arrow.Utf8(), text),
    a4: column(new arrow.Bool(), (pick) => pick % 3 === 0),
    a5: column(new arrow.Int8(), (pick) => (pick % 256) - 128),
    a6: column(new arrow.Uint16(), (pick) => 65_535 - pick),
    a7: column(new arrow.Decimal(3, 30, 128), wide),
    a8: column(new arrow.TimestampMillisecond(), (pick) => (pick - 9) * 1e9),
    a9: column(new arrow.Binary(), (pick) => new Uint8Array(pick % 20).fill(pick)),
  };
}

const layouts = fc.record({
  seed: fc.nat(),
  distinct: fc.constantFrom(1, 2, 37, 3000, 60_000),
  nullShare: fc.constantFrom(0, 0.01, 0.5, 1),
  codec: fc.constantFrom(Compression.UNCOMPRESSED, Compression.SNAPPY, Compression.GZIP, Compression.ZSTD),
  version: fc.constantFrom(WriterVersion.V1, WriterVersion.V2),
  pageBytes: fc.constantFrom(100, 3000, 2 ** 20),
  dictionaryBytes: fc.constantFrom(0, 2000, 2 ** 20),
  groupRows: fc.constantFrom(1500, 1e6),
});
type Layout = typeof layouts extends fc.Arbitrary<infer Value> ? Value : never;

function write(layout: Layout, rows: number): Uint8Array {
  let properties = new parquet.WriterPropertiesBuilder()
    .setCompression(layout.codec)
    .setWriterVersion(layout.version)
    .setDataPageSizeLimit(layout.pageBytes)
    .setWriteBatchSize(77)
    .setDictionaryEnabled(layout.dictionaryBytes > 0)
    .setDictionaryPageSizeLimit(layout.dictionaryBytes)
    .setMaxRowGroupSize(layout.groupRows);
  for (const name of ["a3", "a7", "a9"]) properties = properties.setColumnEncoding(name, Encoding.PLAIN);
  const table = tableOf(randomColumns(layout.seed, rows, layout.distinct, layout.nullShare));
  return parquet.writeParquet(parquet.Table.fromIPCStream(arrow.tableToIPC(table)), properties.build());
}

const openScans = () => engine.packs["scans"].size + engine.packs["bindings"].size;

test("pages of any size, codec and encoding give what parquet-wasm gives", async () => {
  const property = fc.asyncProperty(layouts, async (layout) => {
    const { differing, packed } = await compareWithDecoder(write(layout, 4500));
    expect([differing, packed.length]).toEqual([[], 10]);
  });
  await fc.assert(property, { seed: 5, numRuns: Number(process.env.SCAN_RUNS ?? 10), endOnFailure: true });
});

test("Arrow batches give what inserting them gives", async () => {
  for (const [distinct, nullShare] of [
    [3000, 0.3],
    [5, 0],
    [5, 1],
  ]) {
    const columns = randomColumns(1, 5000, distinct, nullShare);
    const words = arrow.vectorFromArray(
      [...columns.a3],
      new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()),
    );
    const whole = tableOf({ ...columns, a10: words });
    const ipc = arrow.tableToIPC(whole.slice(0, 2101).concat(whole.slice(2101)));
    const table = await queries.createTable((name) => queries.insertArrow(name, ipc.slice(), true));
    const { name } = await queries.attach(packOfArrow([ipc], String)!);
    const from = scanOfPacks({
      places: [...counting(11)],
      parts: [{ firstRow: 0, rows: 5000, packs: [name] }],
    });
    expect(await queries.rowCount(`FROM ${from} INTERSECT SELECT rowid, * FROM ${table}`)).toBe(5000);
    await Promise.all([queries.detach(name), queries.drop(table)]);
  }
});

const ROWS = 800_000;
const large = parquetOf({
  id: counting(ROWS),
  code: counting(ROWS).map((row) => row % 1000),
});

test("a large row group is read in parts, in any order, each with little more than its own pages", async () => {
  const { source, access, request, seen, close } = await open(large);
  const parts = source.stretches!(request([0, 1]));
  expect(parts).toHaveLength(3);
  for (const { first, end } of [parts[1], parts[0], parts[2]]) {
    seen.bytesRead = 0;
    const sql = await source.scan({ ...request([0, 1]), within: [{ first, end }] }, access);
    const right = `SELECT min(a0), count(*) FROM (${sql}) WHERE a0 = row_id AND a1 = a0 % 1000`;
    expect(await queries.values(right)).toEqual([[first, end - first]]);
  }
  expect(seen.bytesRead).toBeLessThan(large.length / 2);
  await close();
});

test("parts that are read in order take one read each", async () => {
  const { source, access, request, seen, close } = await open(large);
  seen.reads = 0;
  const sql = await source.scan(request([1]), access);
  expect(await queries.rowCount(`FROM (${sql}) WHERE a1 = row_id % 1000`)).toBe(ROWS);
  expect(seen.reads).toBe(3);
  await close();
});

test("pages that are kept decompressed give the same rows", async () => {
  const [layout] = fc.sample(layouts, { seed: 1, numRuns: 1 });
  const { source, access, request, close } = await open(
    write({ ...layout, nullShare: 0.1, codec: Compression.GZIP }, 500),
  );
  const sql = await source.scan(request(counting(10)), access);
  const rows = () => queries.values(`SELECT own::VARCHAR FROM (${sql}) own`);
  const first = await rows();
  expect(first).toHaveLength(500);
  for (let scan = 0; scan < 2; scan++) expect(await rows()).toEqual(first);
  await close();
});

test("the planner knows the number of rows, and a scan that ends early leaves nothing", async () => {
  const { source, access, request, close } = await open(large);
  const sql = await source.scan(request([0]), access);
  expect((await queries.values<string[]>(`EXPLAIN ${sql}`))[0][1]).toContain("800,000 rows");
  expect(await queries.values(`SELECT a0 FROM (${sql}) LIMIT 2`)).toEqual([[0], [1]]);
  await close();
  expect([openScans(), engine.packs.bytes()]).toEqual([0, 0]);
});

test("a scan of more than the cache's budget is copied into tables, which can spill", async () => {
  const { source, access, request, close } = await open(large);
  access.tables.fitTo(2 ** 20);
  const sql = await source.scan(request([0]), access);
  expect(await queries.rowCount(`FROM (${sql}) WHERE a0 = row_id`)).toBe(ROWS);
  expect(engine.packs.bytes()).toBe(0);
  await close();
});

test.each(["c0 80", "ed a0 80", "f4 90 80 80", "e2 82", "80", "e0 9f bf"])(
  "the bytes %s are not text",
  async (hex) => {
    const bytes = Buffer.from(
      parquetOf({ words: arrow.vectorFromArray(["z", "a long text ????", "a"], new arrow.Utf8()) }),
    );
    bytes.write(hex.replaceAll(" ", ""), bytes.indexOf("????"), "hex");
    const { source, access, request, close } = await open(bytes);
    await expect(queries.values(await source.scan(request([0]), access))).rejects.toThrow(
      /Column "words" cannot be read.*damaged.*UTF-8/,
    );
    await close();
  },
);

test("spoilt pages give rows or a message, and leave the engine sound", async () => {
  const runs = Number(process.env.SCAN_RUNS ?? 5);
  let refused = 0;
  for (const layout of fc.sample(layouts, { seed: 9, numRuns: runs })) {
    const whole = write({ ...layout, nullShare: layout.nullShare % 1 }, 300);
    const chunks = parquetMetadata(whole.slice().buffer).row_groups[0].columns.map((own) => own.meta_data!);
    const changes = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 33, 127, 128, 254, 255)), {
      minLength: 1,
      maxLength: 2,
    });
    for (const [run, change] of fc.sample(changes, { seed: layout.seed, numRuns: 50 }).entries()) {
      const column = run % chunks.length;
      const {
        dictionary_page_offset: dictionary,
        data_page_offset: data,
        total_compressed_size: size,
      } = chunks[column];
      const bytes = whole.slice();
      for (const [at, byte] of change) bytes[Number(dictionary ?? data) + (at % Number(size))] = byte;
      const { source, access, request, close } = await open(bytes);
      // On this thread, a panic of parquet-wasm would end the test.
      const codec = { ...access.codec, decode: () => Promise.reject(new Error("it is not tried")) };
      try {
        const sql = await source.scan(request([column]), { ...access, codec });
        const [[rows]] = await queries.values(`SELECT count(*), max(hash(a${column})) > 0 FROM (${sql})`);
        expect(rows).toBe(300);
      } catch (error) {
        expect((error as Error).message).toMatch(
          /^Column "a\d" cannot be read. "file.parquet" is a damaged Parquet file/,
        );
        refused++;
      }
      await close();
    }
    expect((await compareWithDecoder(whole)).differing).toEqual([]);
  }
  expect(refused).toBeGreaterThan(10 * runs);
  expect([openScans(), engine.packs.bytes()]).toEqual([0, 0]);
});
