import { expect, test } from "vitest";
import { bestMatches } from "./best-matches.ts";

const NAMES: [string, string][] = [
  ["RandomForestClassifier", "Many trees that vote."],
  ["DataFrame.crossJoin", "Every pair of rows."],
  ["DataFrame.join", "Matches rows by their keys."],
  ["F.array_join", "Text from a list."],
  ["DataFrame.union", "Stacks rows, where a join puts them side by side."],
];
const found = (query: string) => bestMatches(query, NAMES, (item) => item).map(([name]) => name);

test("a whole name comes before a part of one, and that before a description", () => {
  expect(found("JOIN")).toEqual(["DataFrame.join", "F.array_join", "DataFrame.crossJoin", "DataFrame.union"]);
});

test("every word must be there, in any order", () => {
  expect(found(" forest  random ")).toEqual(["RandomForestClassifier"]);
  expect(found("forest keys")).toEqual([]);
  expect(found("(.*")).toEqual([]);
});

test("an empty query keeps the order", () => {
  expect(found(" ")).toEqual(NAMES.map(([name]) => name));
});
