import { mkdirSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { type DataFrame, spark } from "../../api/index.ts";
import { inProject, useSession } from "../../api/testing/session.ts";
import { answerOf, type Answer } from "../../frame/testing/case-runner.ts";
import { exportedOnSpark, summaryOf } from "../testing/on-spark.ts";
import { withTypedValues } from "./testing/typed-values.ts";
import { expression } from "./layout.ts";
import { path, piecesOf, replaced, scalar } from "./python.ts";

const session = withTypedValues(useSession());
const FIXTURES = inProject("src/export/pyspark/fixtures");

/** Runs a job under the bans of Databricks serverless. */
const onServerless = (job: string) => `
from contextlib import ExitStack
from unittest.mock import patch
from pyspark.sql import SparkSession

active = SparkSession.active()
active.conf.unset("spark.sql.parquet.inferTimestampNTZ.enabled")
allowed = ("spark.sql.ansi.enabled", "spark.sql.session.timeZone", "spark.sql.legacy.timeParserPolicy")
set_conf, frame_class = type(active.conf).set, type(active.range(0))

def refuse(*args):
    raise RuntimeError("NOT_SUPPORTED_WITH_SERVERLESS")

def context_for_pyspark_alone(self):
    import sys
    return self._sc if "pyspark" in sys._getframe(1).f_code.co_filename else refuse()

with ExitStack() as bans:
    ban = lambda *how: bans.enter_context(patch.object(*how))
    ban(type(active.conf), "set", lambda self, name, value: (set_conf if name in allowed else refuse)(self, name, value))
    ban(SparkSession, "sparkContext", property(context_for_pyspark_alone))
    ban(frame_class, "rdd", property(refuse))
    for name in ("cache", "persist", "unpersist"):
        ban(frame_class, name, refuse)
    exec(${JSON.stringify(job)}, globals())
assert "timestamp_ntz" not in str(result.dtypes)
`;

const FILES = {
  "titles.csv":
    'Sales report\n\nshop,units,price\n"north, upper",3,1.5\nsouth,4,2.5\neast,5,3.5\nwest,6,4.5\nTotal,18,12\n',
  "subtotals.csv": "region,shop,sales\nN,a,10\nN,b,12\nN total,,22\nS,c,7\nS,d,14\nS total,,21\nTotal,,43\n",
  "titled/1.csv": "January\n\nshop,units,note\nnorth,3,x\nsouth,4,y\neast,9,z\n",
  "titled/2.csv": 'February\n\nunits,note,shop\n5,"a ""b""",north\n6,,south\n2,c,east\n',
  "births.csv": `who,born\n${[48, 55, 61, 66, 68, 69, 72, 75, 83, 90].map((year) => `p${year},25/03/${year}\n`).join("")}`,
  "towns/town=M%C3%BCnchen/1.csv": "a,b\n1,x\n",
  "towns/town=Köln/1.csv": "a,b\n2,y\n",
  "zips/zip=01234/1.csv": "a,b\n1,x\n",
  "zips/zip=99501/1.csv": "a,b\n2,y\n",
  "years/year=2020/1.csv": "a,b\n1,x\n",
  "years/year=2021/[1].csv": "b,a,c\ny,2,3\n",
};

const CASES: Record<string, () => Promise<DataFrame>> = {
  "types that Spark refuses": () => spark.read.parquet(`${FIXTURES}/foreign.parquet`),
  "times with no zone": () => spark.read.parquet(`${FIXTURES}/mixed/micros.parquet`),
  "files whose types differ": () => spark.read.parquet(`${FIXTURES}/mixed`),
  "several paths": () =>
    spark.read.parquet(`${FIXTURES}/mixed/micros.parquet`, `${FIXTURES}/mixed/wider.parquet`),
  "a declared struct": () =>
    spark.read
      .schema("`a.b ``c```  struct<`the times`: array<timestamp>, more: string, n: bigint>")
      .parquet(`${FIXTURES}/foreign.parquet`),
  "a glob over partitions": () =>
    spark.read.schema("a int, b string, zip string").csv(session.path("zips/zip=*"), { header: true }),
  "a sheet with merged labels and subtotals": () => spark.read.load(`${FIXTURES}/merged.xlsx`),
  "a cache": async () =>
    (await spark.read.parquet(`${FIXTURES}/mixed/nanos.parquet`)).cache().filter("n > 0"),
  ...Object.fromEntries(
    Object.keys(FILES)
      .map((name) => name.split("/")[0])
      .map((name) => [name, () => spark.read.load(session.path(name))]),
  ),
};

/** Reads from a folder that stands in for a bucket, and that Spark knows only as s3a://. */
function fromBucket(): string {
  const code = path("read", ["s3://bucket/micros.parquet"]);
  const place = replaced(code, (own) => (own.kind === "path" ? scalar(own.parts[0].text) : undefined));
  return `
from pyspark.sql import SparkSession
spark = SparkSession.active()
spark.conf.set("fs.s3a.impl", "org.apache.hadoop.fs.viewfs.ViewFileSystemOverloadScheme")
spark.conf.set("fs.viewfs.mounttable.bucket.linkFallback", ${JSON.stringify(`file://${FIXTURES}/mixed`)})
${[...piecesOf(code)].flatMap(({ helper }) => helper?.source ?? []).join("\n")}
result = spark.read.parquet(${expression(place, "", 0)}).select("n")`;
}

const ours = new Map<string, { script: string; answer: Answer }>();
let theirs: Answer[];

beforeAll(async () => {
  for (const [name, content] of Object.entries(FILES)) {
    mkdirSync(session.path(`${name}/..`), { recursive: true });
    writeFileSync(session.path(name), content);
  }
  for (const [name, make] of Object.entries(CASES)) {
    const frame = await make();
    ours.set(name, { script: frame.toPySpark(), answer: await answerOf(frame) });
  }
  const scripts = [...[...ours.values()].map(({ script }) => onServerless(script)), fromBucket()];
  theirs = exportedOnSpark("exported-anywhere", scripts, session.workspace);
}, 600_000);

test.each(Object.keys(CASES))("on serverless, a job gives Kindling's rows: %s", (name) => {
  const [{ script, answer }, onSpark] = [ours.get(name)!, theirs[Object.keys(CASES).indexOf(name)]];
  expect(onSpark, script).toEqual(summaryOf(answer));
});

test("s3:// is read as s3a:// where Spark lacks it", () => {
  expect(theirs.at(-1)).toEqual(summaryOf({ columns: [["n", "int"]], rows: [["1"], ["2"]] }));
});
