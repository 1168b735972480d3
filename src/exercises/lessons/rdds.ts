import { type Exercise, sameAs } from "../exercise.ts";

const words = (split = "regexp_extract_all(lower(text), '[a-z]+', 0)") =>
  `(SELECT stars, explode(${split}) AS word FROM reviews)`;
const counts = (condition: string) =>
  `SELECT word, count(*) AS times FROM ${words()} WHERE ${condition} GROUP BY word`;
const TELLING = "word NOT IN ('a', 'and', 'in', 'no', 'of', 'out', 'such', 'the', 'was', 'were')";

export const RDDS: Record<string, Exercise> = {
  "rdd-filter": {
    hint: "`lines.filter(lambda line: …)` keeps the lines for which the function gives True. Then count them.",
    solution: 'about_coffee = lines.filter(lambda line: "coffee" in line.lower()).count()',
    praise: "Spark ran your function on every line.",
    check: sameAs("SELECT count(*) FROM reviews WHERE lower(text) LIKE '%coffee%'", {
      mistakes: [
        [
          "SELECT count(*) FROM reviews WHERE text LIKE '%coffee%'",
          'That misses "Coffee" with a capital. Look in `line.lower()`.',
        ],
        ["SELECT count(*) FROM reviews", "That counts every line. `map` keeps them all, so use `filter`."],
      ],
    }),
  },
  "rdd-words": {
    hint: "Three steps: lines to words, drop the repeats, and count.",
    solution: "vocabulary = lines.flatMap(words_of).distinct().count()",
    praise: "`flatMap` made many words of each line, and `distinct` kept one of each.",
    check: sameAs(`SELECT count(DISTINCT word) FROM ${words()}`, {
      mistakes: [
        [
          `SELECT count(*) FROM ${words()}`,
          "That counts a word each time that it is used. Add `distinct()`.",
        ],
        [
          `SELECT count(DISTINCT word) FROM ${words("split(text, ' ')")}`,
          '`split` takes "Queue" and "queue." for two words. Use `words_of`.',
        ],
        [
          "SELECT count(DISTINCT text) FROM reviews",
          "That counts the different reviews. Turn them into words first, with `flatMap`.",
        ],
      ],
    }),
  },
  "rdd-count": {
    hint: "Copy the word count, start it from `unhappy`, and filter the words with `word not in stop_words` before you make pairs.",
    solution: `
complaints = (
    unhappy.flatMap(words_of)
    .filter(lambda word: word not in stop_words)
    .map(lambda word: (word, 1))
    .reduceByKey(lambda a, b: a + b)
)
print(complaints.takeOrdered(3, key=lambda pair: -pair[1]))`,
    praise:
      'The commonest of them is "queue". The café needs a second till more than it needs better coffee.',
    check: sameAs(counts(`stars <= 2 AND ${TELLING}`), {
      mistakes: [
        [
          counts("stars <= 2"),
          "The stop words are still there. Filter the words after `flatMap`, and before they become pairs.",
        ],
        [counts(TELLING), "Those are the words of all the reviews. Start from `unhappy`."],
        [counts(`stars <= 2 AND NOT ${TELLING}`), "That keeps only the stop words. Use `not in`."],
        [
          `SELECT word, 1 FROM ${words()} WHERE stars <= 2 AND ${TELLING}`,
          "Those are the pairs. Now add them up, with `reduceByKey`.",
        ],
      ],
    }),
  },
};
