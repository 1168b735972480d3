import { expect, test } from "vitest";
import { ALS, FPGrowth, PrefixSpan, spark, Word2Vec } from "../../api/index.ts";
import { startSession } from "../../api/testing/session.ts";

/** Word w is of the topic w % 20, as are all the words of a sentence. There are enough for the lanes. */
const sentences = () =>
  spark
    .range(7000)
    .selectExpr(
      "transform(sequence(1, 10), i -> string(id % 20 + 20 * int(pow(abs(sin(id * 10 + i)) * 1000 % 1, 2) * 15))) AS words",
    );

async function fitWith(workers: number) {
  const session = startSession({ workers });
  try {
    const ratings = spark
      .range(40_000)
      .selectExpr("id % 1201 AS user", "id % 389 AS item", "randn(1) AS rating");
    const als = await new ALS({ implicitPrefs: true, nonnegative: true, maxIter: 2 }).fit(ratings);
    const rows = sentences().selectExpr(
      "*",
      "array_distinct(words) AS items",
      "transform(words, w -> array(w)) AS sequence",
    );
    const words = await new Word2Vec({ inputCol: "words", vectorSize: 24 }).fit(rows.cache());
    const patterns = new PrefixSpan({ minSupport: 0.01 }).findFrequentSequentialPatterns(rows);
    const nearest = [...Array(300).keys()].map((word) =>
      Number(words.findSynonymsArray(String(word), 1)[0][0]),
    );
    return {
      isOfTopic: nearest.every((near, word) => near % 20 === word % 20),
      results: [
        words.learned,
        await als.recommendForAllItems(3).collect(),
        (await new FPGrowth({ minSupport: 0.005 }).fit(rows)).learned,
        await patterns.collect(),
      ],
    };
  } finally {
    await session.close();
  }
}

test("one worker and three give the same bits, and words find their topics", async () => {
  const fit = await fitWith(1);
  expect(fit.isOfTopic).toBe(true);
  expect(await fitWith(3)).toEqual(fit);
}, 120_000);
