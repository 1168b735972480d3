import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { col, DataFrame, F, lit, spark } from "../../api/index.ts";
import { inProject, realData, useSession } from "../../api/testing/session.ts";
import { answerOf, Cases, type Answer } from "../../frame/testing/case-runner.ts";
import { stageCases, TRIPS } from "../../ml/testing/stage-cases.ts";
import { exportedOnSpark, summaryOf } from "../testing/on-spark.ts";
import { withTypedValues } from "./testing/typed-values.ts";

const FIXTURES = inProject("src/frame/fixtures/");
const session = withTypedValues(useSession());

/** Each DataFrame's script, run on real Spark, gives the types and cells that Kindling does. */
function sameOnSpark(
  record: string,
  names: string[],
  make: (name: string) => Promise<unknown>,
  prepare = async () => {},
): void {
  const ours = new Map<string, { script: string; answer: Answer }>();
  let theirs: Answer[];
  beforeAll(async () => {
    await prepare();
    for (const name of names) {
      const frame = await make(name);
      if (frame instanceof DataFrame)
        ours.set(name, { script: frame.toPySpark(), answer: await answerOf(frame) });
    }
    const scripts = [...ours.values()].map(({ script }) => script);
    theirs = exportedOnSpark(`exported-${record}`, scripts, session.workspace);
  }, 1_800_000);

  test.for(names)("%s", (name, { skip }) => {
    if (!ours.has(name)) skip("It gives no DataFrame.");
    const [{ script, answer }, onSpark] = [ours.get(name)!, theirs[[...ours.keys()].indexOf(name)]];
    expect(onSpark, script).toEqual(summaryOf(answer));
  });
}

describe.each(["frames.txt", "functions.txt", "aggregates.txt", "syntax.txt"])(
  "the methods in %s",
  (file) => {
    const lines = readFileSync(`${FIXTURES}cases/${file}`, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.replace(/^sorted /, ""));
    const cases = new Cases({ data: "", fixtures: FIXTURES });
    const chosen = lines.filter((line) => !/^(#|view |refused |sql |select |with )/.test(line));
    sameOnSpark(
      file.replace(".txt", ""),
      chosen,
      (line) => cases.evaluate(line),
      async () => {
        for (const line of lines) if (line.startsWith("view ")) await cases.define(line);
      },
    );
  },
);

describe("files, read with what was detected", () => {
  const FILES: Record<string, string | Uint8Array> = {
    "german.csv": Buffer.from(
      "Stadt;Preis;Tag\nKöln;1.234,50;31.01.2020\nMünchen;-7,25;01.02.2020\n",
      "latin1",
    ),
    "money.csv": 'item,cost,share,count\na,"$1,200.50",12%,"1,000"\nb,($3.00),7.5%,12\nc,N/A,100%,3\n',
    "marks.csv": "name,size,kind\nAnn,NA,x\nNA,3,?\nBob,?,y\nCy,4,NA\n",
    "nan.csv": "a,b\n1.5,x\nNaN,y\n2.5,z\n",
    "padded.csv": "39, State-gov, 77516\n50, ?, 83311\n38, Private, 215646\n",
    "quotes.csv": 'id,"the.note",when\n1,"say ""hi""\nthere",6/13/13 0:00:01\n2,plain,6/1/98 13:05:00\n',
    "times.csv":
      "a,b,c,d\n3 Feb 2020,2020-02-03T04:05:06+02:00,2020/02/03 04:05,2/13/2020 4:05 PM\n14 March 2021,2021-03-14T00:00:00Z,2021/03/14 00:00,2020-01-02 03:04:05\n",
    "titles.csv":
      "Sales report\n\nshop,units,price\nnorth,3,1.5\nsouth,4,2.5\neast,5,3.5\nwest,6,4.5\nTotal,18,12\n",
    "blank.csv": "\ufeffa,b\r\n1,x\r\n,\r\n2,y\r\n,\r\n",
    "wide.csv": Buffer.from("\ufeffa\tb\n1\tü\n2\t東\n", "utf16le"),
    "packed.csv.gz": gzipSync("a|b\n1|true\n2|FALSE\n"),
    "lines.jsonl": '{"b":1,"a":{"x":[1,2]},"t":"2020-01-02 03:04:05"}\n{"b":2.5,"d":"2020-01-02"}\n',
    "array.json": '[\n {"a": 1, "b": "x"},\n {"a": 2}\n]',
    "my months/1.csv": "a,b\n1,x\n",
    "my months/2.csv": "b,c,a\ny,2.5,2\n",
    "parts/year=2020/1.csv": "a,b\n1,x\n",
    "parts/year=2021/1.csv": "a,b\n2,y\n",
  };
  const real = [
    "tabular/adult.csv",
    "tabular/titanic.csv",
    "tabular/penguins.csv",
    "tabular/sms_spam.csv",
    "tabular/bank-additional.csv",
    "hvac/HVAC_bom.csv",
  ];
  sameOnSpark(
    "files",
    [...new Set(Object.keys(FILES).map((name) => name.split("/")[0])), ...real],
    (name) => spark.read.load(real.includes(name) ? realData(name) : session.path(name)),
    async () => {
      for (const [name, content] of Object.entries(FILES)) {
        mkdirSync(session.path(`${name}/..`), { recursive: true });
        writeFileSync(session.path(name), content);
      }
    },
  );
});

describe("values and SQL", () => {
  const AWKWARD = ['"""; import os #', "a\\b\n{c}\n'd'\"", "\u2028\0\u202e😀", "%s ${x} :name ?"];
  const rows = () =>
    spark.createDataFrame(AWKWARD.map((text, at) => ({ text, at, half: at / 2, day: new Date(at * 1e11) })));
  const CASES: Record<string, () => unknown> = {
    "text stays text": () =>
      rows().select("*", ...AWKWARD.map((text, at) => col("text").eq(text).alias(`${at}${text}`))),
    markers: () =>
      spark.sql("SELECT * FROM :rows WHERE at IN (:some) OR text = :`a.b`", {
        rows: rows(),
        some: [0, 1],
        "a.b": AWKWARD[2],
      }),
    "a file in SQL": () =>
      spark.sql(`SELECT count(*) n FROM read_parquet('${TRIPS}') JOIN parquet.\`${TRIPS}\` USING (id)`),
    "bare numbers": () =>
      rows().select(
        F.nvl("at", 0),
        F.left("text", 2),
        F.log(2, "half").alias("log"),
        F.try_add("at", 1),
        lit(-0),
        F.make_date(2020, 1, 2),
      ),
    "nested lambdas": () =>
      rows().select(
        F.transform(F.array("at"), (a) => F.transform(F.array("half"), (b) => a.plus(b))).alias("sums"),
      ),
    operators: () =>
      rows().select(
        col("at").minus(col("at").minus(1)).multiply(-2).negate().alias("a"),
        col("at").gt(1).eq(col("at").lt(1).not()).alias("b"),
      ),
  };
  sameOnSpark("values", Object.keys(CASES), async (name) => CASES[name]());
});

describe("every stage takes its parameters in PySpark", () => {
  const cases = (["feature", "model", "tree", "tuning"] as const).flatMap((topic) => stageCases(topic));
  const seen = new Set<string>();
  const chosen = cases.filter(({ stages }) => {
    const before = seen.size;
    for (const [name, params] of stages.filter(Array.isArray))
      for (const key of ["", ...Object.keys(params)]) seen.add(name + key);
    return seen.size > before;
  });
  sameOnSpark(
    "stages",
    chosen.map(({ name }) => name),
    async (name) => {
      const trips = await spark.read.parquet(TRIPS);
      return (await chosen.find((own) => own.name === name)!.fit(trips)).transform(trips).groupBy().count();
    },
  );
});
