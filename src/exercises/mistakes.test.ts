import { afterAll, expect, test } from "vitest";
import { startSession } from "../api/testing/session.ts";
import type { Output } from "../core/output.ts";
import { action } from "../frame/boundary.ts";
import { checkAnswer } from "./check-answer.ts";
import { type Expectation, resultOf } from "./exercise.ts";
import { EXERCISES } from "./lessons/index.ts";

const shown: Output[] = [];
const session = startSession({ emit: (output) => void shown.push(output) });
afterAll(() => session.close());

/** The exercises that need nothing but the café's tables. */
const ON_THE_CAFE =
  /^(frames|clean|group|join|window|sql|rdd|cluster)-|^als-filled|^forecast-naive|^baskets-(?!lift)/;

test("no usual mistake passes, or is taken for another", async () => {
  let tried = 0;
  for (const [id, { check }] of EXERCISES) {
    if (!ON_THE_CAFE.test(id)) continue;
    for (const [query, diagnosis] of (check as Expectation).mistakes ?? []) {
      const result = await action("test", undefined, (run) =>
        resultOf(query, { answer: null, given: {}, language: "python", run }),
      );
      const named = (row: unknown[]) =>
        Object.fromEntries(row.map((cell, at) => ["columns" in result && result.columns[at], cell]));
      await checkAnswer(id, "value" in result ? result.value : result.rows.map(named));
      expect.soft(shown.at(-1), query).toMatchObject({ passed: false, text: diagnosis });
      tried++;
    }
  }
  expect(tried).toBeGreaterThan(80);
});

test("an exercise that is not answered yet offers its hint and its solution, and a promise is named", async () => {
  await checkAnswer("primer-const", undefined, { fare: 10 });
  expect(shown.at(-1)).toMatchObject({
    waiting: true,
    hint: expect.any(String),
    solution: "const tip = fare * 0.2;",
  });
  await checkAnswer("primer-const", Promise.resolve(2), { fare: 10 });
  expect(shown.at(-1)).toMatchObject({ passed: false, text: expect.stringContaining("`await`") });
});
