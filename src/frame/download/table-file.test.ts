import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { type DataFrame, spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { activeSession } from "../session-state.ts";
import { formatsWith, type DownloadFormat } from "../formats/formats.ts";
import { tableFile } from "./table-file.ts";

const session = useSession();
let files = 0;

async function downloaded(frame: DataFrame, format: DownloadFormat) {
  const count = await frame.count();
  const { content, notices } = await activeSession().aside((run) =>
    tableFile(frame.plan, count, format, run),
  );
  const [path, bytes] = [`${++files}.${format}`, Buffer.from(await content.arrayBuffer())];
  writeFileSync(session.path(path), bytes);
  return { path, text: bytes.toString(), notices };
}

test.each(formatsWith("download").map(({ name }) => name))(
  "random tables come back from %s",
  async (format) => {
    const row = fc.record({
      n: fc.integer(),
      x: fc.option(fc.double({ noNaN: true, min: -1e20, max: 1e20 }).map((x) => x + 0)),
      text: fc.string({ unit: fc.constantFrom(...'a,;"\n\t<&é😀 \\', "_x0041_") }).map((text) => `t${text}t`),
      flag: fc.option(fc.boolean()),
      time: fc.date({ min: new Date("1950-01-01"), max: new Date("2100-01-01"), noInvalidDate: true }),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 3, maxLength: 12 }), async (rows) => {
        const frame = spark.createDataFrame(
          rows,
          "n int, x double, text string, flag boolean, time timestamp",
        );
        const back = await spark.read.load((await downloaded(frame, format)).path);
        const typed = back.selectExpr(
          "n",
          "double(x) as x",
          "text",
          "boolean(flag) as flag",
          "timestamp(time) as time",
        );
        expect(await typed.collect()).toEqual(rows);
      }),
      { seed: 8, numRuns: 8 },
    );
  },
);

test("text is never a spreadsheet's formula, and no digit is lost", async () => {
  const frame = await spark.sql("select '=1+1' as `=a`, '-5' as b, -5 as c, 9007199254740993 as d");
  expect(await downloaded(frame, "csv")).toMatchObject({
    text: "\ufeff'=a,b,c,d\n'=1+1,-5,-5,9007199254740993\n",
    notices: [expect.stringContaining("2 cells")],
  });
  expect((await downloaded(frame, "json")).text).toBe(
    '[{"=a":"=1+1","b":"-5","c":-5,"d":9007199254740993}]\n',
  );
  const sheet = await downloaded(frame, "xlsx");
  expect(sheet.notices).toEqual([expect.stringContaining("1 value")]);
  expect(await (await spark.read.excel(sheet.path, { header: true, inferSchema: false })).collect()).toEqual([
    { "=a": "=1+1", b: "-5", c: "-5", d: "9007199254740993" },
  ]);
});

test("no rows give an empty table, and too many are refused before any work", async () => {
  const none = spark.range(0);
  expect([(await downloaded(none, "csv")).text, (await downloaded(none, "json")).text]).toEqual([
    "\ufeffid\n",
    "[]\n",
  ]);
  expect(await (await spark.read.load((await downloaded(none, "parquet")).path)).columns()).toEqual(["id"]);
  await expect(downloaded(spark.range(1_048_576), "xlsx")).rejects.toThrow(
    "An Excel sheet holds 1,048,575 rows",
  );
});
