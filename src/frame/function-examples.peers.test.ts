// The examples in Spark's own function reference. They are read from the installed Spark, which also gives the right answers.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runPeer } from "../../scripts/peers.ts";
import { spark } from "../api/index.ts";
import { useSession } from "../api/testing/session.ts";
import { KindlingError } from "../core/errors.ts";
import { Cases, comparable, type Answer } from "./testing/case-runner.ts";

interface Example {
  name: string;
  sql: string;
  answer: Answer;
}

const session = useSession();

/** What Kindling does not set out to have, by the names in an example's text. */
const LEFT_OUT = {
  sketches: /\b(hll|kll|theta)_|_sketch\(/i,
  approx_top_k: /\bapprox_top_k/i,
  geometry: /\bst_\w+\(/i,
  AES: /aes_(de|en)crypt\(/i,
  XML: /\bxpath\w*\(|_xml\(/i,
  variants: /variant\w*\(|parse_json\(/i,
  collations: /\bcollat(e|ions?)\b/i,
  "the type TIME": /\btime ?'|\b(current_|make_|(try_)?to_)time\b/i,
  "Avro and Protobuf": /_(avro|protobuf)\(/i,
};

/** The examples whose answer differs between runs or machines, or that Spark leaves open. */
const NOT_FIXED = {
  "the clock": /\b(current_(date|timestamp)|curdate|localtimestamp)\b|\b(now|unix_timestamp)\(\)/i,
  "the account or build": /\b((current_|session_)?user|version)\(\)/i,
  "chance with no seed": /\b(rand|randn|random|uuid)\(\)|\bshuffle\(array\([^()]*\)\)|randomUUID/i,
  "any of the values that tie": /\bmode\(\w+, false\)/i,
};

const reasonIn = (reasons: Record<string, RegExp>, sql: string) =>
  Object.keys(reasons).find((reason) => reasons[reason].test(sql));

const cases = new Cases({ data: "", fixtures: "" });

async function verdictOn({ sql, answer }: Example): Promise<"Spark's" | "refused" | "another"> {
  try {
    const own = await cases.answer(`sql ${sql}`);
    const [found, wanted] = [own, answer].map((side) => JSON.stringify(comparable(side, {}, false)));
    return found === wanted ? "Spark's" : "another";
  } catch (error) {
    if (!(error instanceof KindlingError)) throw error;
    if (answer.error) return "Spark's";
    return /not support/.test(error.message) ? "refused" : "another";
  }
}

test("97% of the examples with a fixed answer give Spark's, and the others are refused", async () => {
  runPeer("scripts/spark/function_examples.py", [session.path("examples.json")]);
  const examples: Example[] = JSON.parse(readFileSync(session.path("examples.json"), "utf8"));
  const groups: Record<string, string[]> = { "Spark's": [], refused: [], another: [] };
  for (const [at, example] of examples.entries()) {
    const { name, sql } = example;
    if (name !== examples[at - 1]?.name) await spark.sql("RESET");
    // A setting is no example, but prepares the next ones.
    if (/^SET /i.test(sql)) await verdictOn(example);
    else {
      const [leftOut, notFixed] = [reasonIn(LEFT_OUT, sql), reasonIn(NOT_FIXED, sql)];
      const group = leftOut
        ? `left out: ${leftOut}`
        : notFixed
          ? `not fixed: ${notFixed}`
          : await verdictOn(example);
      (groups[group] ??= []).push(sql);
    }
  }
  const { "Spark's": same, refused, another } = groups;
  console.table(Object.fromEntries(Object.entries(groups).map(([group, own]) => [group, own.length])));
  console.log(`Refused:\n${refused.join("\n")}`);
  expect(another).toEqual([]);
  expect(same.length).toBeGreaterThan(900);
  expect(same.length / (same.length + refused.length)).toBeGreaterThanOrEqual(0.97);
}, 600_000);
