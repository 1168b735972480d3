// Listed and seeded random reads, against Spark's answers. `npm run record schemas` draws them and records those.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { KindlingError } from "../../core/errors.ts";
import type { FileFormat, FileOptions } from "../read-options.ts";

interface Recorded {
  format: FileFormat;
  files: Record<string, string | { base64: string }>;
  path: string;
  schema: string | null;
  options: FileOptions;
  types?: string[][];
  rows?: unknown[][];
  error?: string;
}

const session = useSession();
const { answers } = JSON.parse(readFileSync(new URL("fixtures/spark-reads.json", import.meta.url), "utf8"));

/** Spark reads files in order of size. */
const sorted = (rows: unknown[][]) => rows.map((row) => JSON.stringify(row)).toSorted();

test.each(Object.entries<Recorded>(answers))("%s", async (root, recorded) => {
  const { format, files, path, schema, options } = recorded;
  for (const [name, content] of Object.entries(files)) {
    const file = session.path(`${root}/${name}`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, typeof content === "string" ? content : Buffer.from(content.base64, "base64"));
  }
  const reading = spark.read.format(format).load(`${root}/${path}`, {
    ...options,
    basePath: options.basePath && `${root}/${options.basePath}`,
    schema: schema ?? undefined,
  });
  if (recorded.error) return expect(reading).rejects.toThrow(KindlingError);
  const frame = await reading;
  const types = await frame.dtypes();
  expect(types).toEqual(recorded.types);
  const texts = await frame
    .selectExpr(...types.map(([name], at) => `cast(\`${name}\` AS string) AS c${at}`))
    .collect();
  expect(sorted(texts.map(Object.values))).toEqual(sorted(recorded.rows!));
});
