import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { realData } from "../../api/testing/session.ts";
import { startLocalEngine } from "../testing/local-engine.ts";

const { compareWithDecoder } = await startLocalEngine();
const filesIn = (folder: string) =>
  readdirSync(realData(folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".parquet"))
    .map((name) => `${folder}/${name}`);

test.each(filesIn("formats/parquet"))("a scan of %s gives what parquet-wasm gives", async (path) => {
  expect((await compareWithDecoder(readFileSync(realData(path)))).differing).toEqual([]);
});

test.each(filesIn("taxi/tlc_parquet"))("every column of %s is scanned in place", async (path) => {
  const { differing, packed, columns } = await compareWithDecoder(readFileSync(realData(path)));
  expect([differing, packed.length]).toEqual([[], columns]);
});
