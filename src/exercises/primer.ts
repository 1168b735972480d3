import { describeValue } from "../core/options.ts";
import { isNear, type Exercise, countOfRows, wrongKind } from "./exercise.ts";

export const PRIMER: Record<string, Exercise> = {
  "primer-const": {
    hint: "Multiply with *. Twenty per cent of the fare is fare * 0.2.",
    praise: "That is a fifth of the fare.",
    check: (answer, { fare }) =>
      isNear(answer, Number(fare) / 5)
        ? undefined
        : `${describeValue(answer)} is not 20% of ${String(fare)}.`,
  },
  "primer-arrow": {
    hint: "Put the input's name before the arrow, and the result after it: (miles) => miles * …",
    praise: "Your function works for every distance that was tried.",
    check(answer) {
      if (typeof answer !== "function") return wrongKind("a function", answer);
      const wrong = [1, 0, 12.5].find((miles) => !isNear(answer(miles), miles * 1.609, 0.001 * miles));
      return wrong === undefined
        ? undefined
        : `For ${wrong} miles your function gives ${describeValue(answer(wrong))}.`;
    },
  },
  "primer-await": {
    hint: 'Keep the rows with rides.filter("fare > 10"), add .count(), and put await in front of it all.',
    praise: "You filtered a table, counted it, and waited for the result.",
    check: countOfRows("rides", "fare > 10", "rides", "rides with a fare above 10"),
  },
};
