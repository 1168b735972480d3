import { describeValue } from "../../core/options.ts";
import { type Exercise, isNear, sameAs, wrongKind } from "../exercise.ts";

export const PRIMER: Record<string, Exercise> = {
  "primer-const": {
    hint: "Multiply with `*`. Twenty per cent is 0.2.",
    solution: { python: "tip = fare * 0.2", typescript: "const tip = fare * 0.2;" },
    praise: "That is a fifth of the fare.",
    check({ answer, given }) {
      const fare = Number(given.fare);
      if (typeof answer !== "number") return wrongKind("a number", answer);
      if (isNear(answer, fare * 1.2)) return "That is the fare with the tip. Give the tip alone.";
      if (isNear(answer, fare * 20)) return "That is twenty times the fare. Per cent means hundredths.";
      return isNear(answer, fare / 5) ? undefined : `${answer} is not 20% of ${fare}.`;
    },
  },
  "primer-arrow": {
    hint: {
      python:
        "Put the input's name after `lambda`, and the result after the colon: `lambda miles: miles * …`",
      typescript: "Put the input's name before the arrow, and the result after it: `(miles) => miles * …`",
    },
    solution: {
      python: "to_kilometres = lambda miles: miles * 1.609",
      typescript: "const toKilometres = (miles: number) => miles * 1.609;",
    },
    praise: "Your function works for every distance that was tried.",
    async check({ answer }) {
      if (typeof answer !== "function") return wrongKind("a function", answer);
      for (const miles of [1, 0, 12.5]) {
        const result: unknown = await answer(miles);
        if (result === null || result === undefined)
          return "Your function gives nothing back. It needs a `return`.";
        if (typeof result === "number" && Math.abs(result - miles * 1.609) <= 0.005 + 0.001 * miles) continue;
        return isNear(result, miles / 1.609)
          ? "That turns kilometres into miles. A distance has more kilometres than miles, so multiply."
          : `Given ${miles}, your function gives ${describeValue(result)}.`;
      }
      return undefined;
    },
  },
  "primer-await": {
    hint: {
      python: 'Keep the rows with `rides.filter("fare > …")`, and add `.count()`.',
      typescript:
        'Keep the rows with `rides.filter("fare > …")`, add `.count()`, and put `await` in front of it all.',
    },
    solution: {
      python: 'dear_rides = rides.filter("fare > 10").count()',
      typescript: 'const dearRides = await rides.filter("fare > 10").count();',
    },
    praise: "You filtered a table and counted it. The same line would work on a billion rides.",
    check: sameAs("SELECT count(*) FROM rides WHERE fare > 10", {
      mistakes: [
        ["SELECT count(*) FROM rides", "That counts all the rides. Filter them first."],
        [
          "SELECT count(*) FROM rides WHERE miles > 10",
          "That counts the rides of more than 10 miles. Filter on `fare`.",
        ],
      ],
    }),
  },
};
