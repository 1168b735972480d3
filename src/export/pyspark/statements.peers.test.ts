import { afterAll, beforeAll, expect, test } from "vitest";
import { col, F, spark, type DataFrame } from "../../api/index.ts";
import { startSession } from "../../api/testing/session.ts";
import { answerOf, type Answer } from "../../frame/testing/case-runner.ts";
import { exportedOnSpark, summaryOf } from "../testing/on-spark.ts";

/** The result of the last statement. */
async function after(...statements: string[]): Promise<DataFrame> {
  for (const statement of statements.slice(0, -1)) await spark.sql(statement);
  return spark.sql(statements.at(-1)!);
}

const rows = (...pairs: [number, string][]) => spark.createDataFrame(pairs, "n INT, kind STRING");

// The jobs share one Spark, so each has names of its own. Those that change a setting come last.
const CASES: Record<string, () => Promise<DataFrame>> = {
  "UPDATE and DELETE": async () => {
    await after(
      "CREATE OR REPLACE TABLE pay (id INT, sum DOUBLE DEFAULT 5, day DATE) USING parquet PARTITIONED BY (day)",
      "INSERT INTO pay SELECT id, nullif(id, 2) * 10, DATE'2024-01-01' FROM range(5)",
    );
    await spark.sql("UPDATE pay p SET p.sum = sum + :more, day = '2024-02-02' WHERE sum > :more", {
      more: 25,
    });
    return after("UPDATE pay SET sum = DEFAULT WHERE id = 0", "DELETE FROM pay WHERE sum = 10", "FROM pay");
  },
  MERGE: () =>
    after(
      "CREATE TABLE stock USING parquet AS VALUES (1, 5), (2, 6), (3, NULL), (4, 1), (5, 9) AS t(id, n)",
      "CREATE TEMP VIEW counted AS VALUES (1, 0), (2, 7), (3, 2), (6, 8), (7, 1) AS t(id, n)",
      `MERGE INTO stock USING counted c ON stock.id = c.id
      WHEN MATCHED AND c.n = 0 THEN DELETE WHEN MATCHED AND stock.n < c.n THEN UPDATE SET *
      WHEN NOT MATCHED AND n > 4 THEN INSERT * WHEN NOT MATCHED THEN INSERT (id) VALUES (-id)
      WHEN NOT MATCHED BY SOURCE AND n < 3 THEN UPDATE SET n = n * 100`,
      "FROM stock",
    ),
  "views, variables and functions": async () => {
    await spark.range(4).createOrReplaceGlobalTempView("shared");
    return after(
      "DECLARE floor = 0",
      "SET VAR floor = floor + 2",
      "CREATE TEMPORARY FUNCTION cubed(x BIGINT) RETURN x * x * x",
      "CREATE TEMP VIEW low AS SELECT 1 AS one",
      "CREATE TEMP VIEW high AS SELECT * FROM low, global_temp.shared",
      "CREATE OR REPLACE TEMP VIEW low AS SELECT 10 AS one",
      "SELECT cubed(id) + one AS n FROM high WHERE id >= floor",
    );
  },
  "what an earlier session saved": () =>
    spark.sql("SELECT plus(a.n) AS n, b.kind FROM evens a JOIN archive.parts b USING (n)"),
  writeTo: async () => {
    await rows([1, "a"], [2, "b"], [3, "c"]).writeTo("written").partitionedBy("kind").createOrReplace();
    await rows([4, "b"]).writeTo("written").overwritePartitions();
    await rows([5, "e"]).writeTo("written").overwrite(col("n").eq(1));
    await rows([6, "f"]).select("kind", "n").writeTo("written").append();
    await rows([7, "g"]).write.insertInto("written");
    return spark.table("written");
  },
  "the new methods": async () => {
    const kept = await rows([1, "a"], [2, "b"]).checkpoint();
    const items = spark.tvf.explode(F.sequence(F.lit(1), col("n").outer()));
    const joined = kept.lateralJoin(items).filter(col("col").lt(kept.agg(F.max("n")).scalar()));
    return joined
      .filter(col("n").isin(kept.select("n")))
      .transpose("kind")
      .toJSON();
  },
  "SET and USE": async () => {
    await after("CREATE DATABASE shop", "USE shop", "SET spark.sql.sources.partitionOverwriteMode = dynamic");
    spark.conf.set("my.table", "sold");
    return after(
      "CREATE TABLE sold USING parquet PARTITIONED BY (kind) AS VALUES (1, 'a'), (2, 'b') AS t(n, kind)",
      "INSERT OVERWRITE sold VALUES (3, 'b')",
      "ALTER TABLE sold ADD COLUMNS (note STRING)",
      "CREATE VIEW seen AS SELECT *, current_database() AS place FROM sold",
      "SELECT * FROM seen UNION ALL SELECT *, '' FROM ${my.table}",
    );
  },
};

const first = startSession();
let second: typeof first;
const ours: { script: string; answer: Answer }[] = [];
let theirs: Answer[];

beforeAll(async () => {
  await after(
    "CREATE DATABASE archive",
    "CREATE TABLE archive.parts PARTITIONED BY (kind) AS VALUES (2, 'x'), (3, 'y') AS t(n, kind)",
    "CREATE TABLE counts AS SELECT id FROM range(3)",
    "CREATE VIEW evens (n) AS SELECT id * 2 AS twice FROM counts",
    "CREATE FUNCTION plus(x BIGINT) RETURN x + 1",
  );
  second = startSession({ workspace: first.workspace });
  for (const make of Object.values(CASES)) {
    const frame = await make();
    const script = frame.toPySpark().replace(/default=(abspath\()?"(?=spark-)/g, `$&${first.workspace}/`);
    ours.push({ script, answer: await answerOf(frame) });
  }
  theirs = exportedOnSpark(
    "exported-statements",
    ours.map(({ script }) => script),
    first.workspace,
  );
}, 600_000);

afterAll(() => second.close().then(first.close));

test.each(Object.keys(CASES).map((name, at) => [name, at] as const))("on Spark: %s", (_name, at) => {
  expect(theirs[at], ours[at].script).toEqual(summaryOf(ours[at].answer));
});
