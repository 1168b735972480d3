import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parquetMetadata } from "hyparquet";
import { expect, test } from "vitest";
import { F, spark } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { activeSession } from "../../frame/session-state.ts";
import { openTableSource } from "../../frame/results/table-source.ts";
import { missingMap } from "../../profile/missing-map.ts";
import { profile } from "../../profile/profile.ts";
import { counting, parquetOf } from "../testing/parquet-of.ts";

const session = useSession();
const fixture = (name: string) => inProject(`src/data/fixtures/${name}`);
const chunkOf = (bytes: Uint8Array, column: number) =>
  parquetMetadata(new Uint8Array(bytes).buffer).row_groups[0].columns[column];

function read(name: string, bytes: Uint8Array) {
  writeFileSync(session.path(name), bytes);
  return spark.read.load(name);
}

test.each(readdirSync(fixture("unreadable")))(
  "%s is read but for the column that Spark has no type for",
  async (name) => {
    const frame = await spark.read.load(fixture(`unreadable/${name}`));
    expect(await frame.drop("bad").collect()).toEqual([{ id: 1 }, { id: 2 }]);
    const refusal = /Column "bad" cannot be read. Spark has no type for/;
    await expect(frame.collect()).rejects.toThrow(refusal);
    await expect(frame.write.parquet("copy")).rejects.toThrow(refusal);
    await expect(frame.select("bad").show()).rejects.toThrow(refusal);
    await expect(frame.filter("bad IS NULL").show()).rejects.toThrow(refusal);
    await frame.show();
    expect(session.texts()[0]).toContain("|(unreadable)|  2|");
    expect(session.texts("notice")).toEqual([expect.stringMatching(refusal)]);
  },
);

test("a grid and a profile show the columns beside a damaged one", async () => {
  const bytes = parquetOf({ good: counting(3), bad: counting(3), last: Int32Array.of(7, 7, 8) });
  const start = Number(chunkOf(bytes, 1).meta_data!.data_page_offset);
  const frame = await read("damaged.parquet", bytes.fill(255, start, start + 9));
  const grid = await activeSession().aside((run) => openTableSource(frame.plan, run));
  expect(await grid.page(2, 1)).toEqual([["2", "(unreadable)", "8"]]);
  const { columns, warnings } = await profile(frame);
  expect([columns[0].max, columns[2].max]).toEqual([2, 8]);
  expect(warnings).toEqual([
    { kind: "unreadable", column: "bad", text: expect.stringMatching(/"bad".*damaged/) },
  ]);
  expect((await activeSession().aside((run) => missingMap(frame.plan, 3, run))).bandRows).toEqual([1, 1, 1]);
});

test.each(["checksums-1.parquet", "checksums-2.parquet"])(
  "a flipped bit in %s never changes a sum",
  async (name) => {
    const whole = readFileSync(fixture(name));
    const {
      dictionary_page_offset: dictionary,
      data_page_offset: data,
      total_compressed_size: size,
    } = chunkOf(whole, 1).meta_data!;
    const start = Number(dictionary ?? data);
    for (const offset of [start + 100, start + Number(size) - 2]) {
      const bytes = new Uint8Array(whole);
      bytes[offset] ^= 1;
      const frame = await read(`${offset}-${name}`, bytes);
      await expect(frame.agg(F.sum("id"), F.sum("amount")).first()).rejects.toThrow(
        /Column "amount".*checksum/,
      );
      expect(await frame.agg(F.sum("id").alias("sum")).first()).toEqual({ sum: 44_850 });
    }
  },
);

test("a footer's wrong row count and a spoilt page index do no harm", async () => {
  const bytes = Buffer.from(parquetOf({ id: counting(3) }));
  const {
    column_index_offset: start,
    offset_index_offset: last,
    offset_index_length: length,
  } = chunkOf(bytes, 0);
  bytes.fill(255, Number(start), Number(last) + length!);
  // The count of 3, and then the list of one row group.
  bytes[bytes.lastIndexOf(Uint8Array.of(0x16, 6, 0x19, 0x1c)) + 1] = 0;
  expect(parquetMetadata(new Uint8Array(bytes).buffer).num_rows).toBe(0n);
  expect(await (await read("odd.parquet", bytes)).collect()).toEqual([{ id: 0 }, { id: 1 }, { id: 2 }]);
});

test("a name with a dot is not taken for a struct's field", async () => {
  for (const [column, v] of [
    ["`a.b`", 2],
    ["`a.c.d`", 3],
    ["a.b", 1],
    ["a.`c.d`", 5],
    ["`.`", 4],
  ] as const) {
    const frame = await read(`dots-${v}.parquet`, readFileSync(fixture("dotted-names.parquet")));
    expect(await frame.selectExpr(`${column} AS v`).collect()).toEqual([{ v }]);
  }
});
