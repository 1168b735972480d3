import { expect, test } from "vitest";
import { describe, fuzz } from "../../scripts/fuzz/fuzz.ts";

const PARSERS = ["sql", "csv", "workbook", "delta", "parquet", "report", "json", "libsvm"];
/** These take longest and have never failed, so they are left to `npm run test:fuzz`. */
const SLOW = String.raw`120 (?!lambdas|arrays|types|tables)|40 of (round|sub|loc|try|nvl|size|pmod|\(7.5 /)|many (unions|pipes|cells|lines|tiles)|open (formulas|blocks|tags|variables)|a cell many|a long (list|array|line$|line,)|one heading|a late|an open|long escapes`;

test("damaged and extreme inputs give a result or a clear error, and the session goes on", async () => {
  const seeds = { ...Object.fromEntries(PARSERS.map((parser) => [parser, 12])), notebook: 300 };
  const attempts = [];
  for await (const attempt of fuzz({
    seeds,
    firstSeed: 0,
    extremes: `^(?!${SLOW})`,
    seconds: 10,
    megabytes: 1024,
  }))
    attempts.push(attempt);
  expect(attempts.filter(({ outcome }) => outcome === "fault").map(describe)).toEqual([]);
  for (const parser of Object.keys(seeds)) {
    const outcomes = attempts.flatMap((attempt) => (attempt.parser === parser ? attempt.outcome : []));
    expect(new Set(outcomes), parser).toEqual(new Set(["result", "refusal"]));
  }
});
