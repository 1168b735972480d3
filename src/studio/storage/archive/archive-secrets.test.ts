import { expect, test } from "vitest";
import { newNotebook } from "../../../notebook/document.ts";
import { writeIpynb } from "../../../notebook/ipynb/write.ts";
import { searchFiles } from "./archive-secrets.ts";

const signed = (token: string) => `https://a.example/x?sig=${token}`;
const TEXTS = {
  "a.ipynb": writeIpynb(newNotebook([{ language: "sql", source: `-- ${signed("first1")}` }])),
  "cut.ipynb": `{"cells": ["${signed("second2")}`,
  ".t.csv.recipe.json": JSON.stringify({ steps: [signed("third3")] }),
  "_experiments/1/run.json": JSON.stringify({ error: signed("third3") }),
  "plain.ipynb": '{"nbformat":4,"cells":[{"cell_type":"markdown","source":"https://a.example/?key=shoes"}]}',
  "data.json": JSON.stringify({ link: signed("fourth4") }),
};

test("an export lists the secrets in what Kindling wrote, and changes nothing but those that are left out", async () => {
  const { secrets, keeping } = await searchFiles(
    Object.entries(TEXTS).map(([path, text]) => ({ path, content: new Blob([text]) })),
  );
  expect(secrets.map(({ places }) => places)).toEqual([
    ['cell 1 of "a.ipynb"'],
    ['"cut.ipynb"'],
    ['the steps or settings of "t.csv"', '"_experiments/1/run.json"'],
  ]);
  const exported = (kept: number[]) => Promise.all(keeping(kept).map(({ content }) => content.text()));
  expect(await exported([1, 2, 3])).toEqual(Object.values(TEXTS));
  expect(await exported([2])).toEqual(
    Object.values(TEXTS).map((text) => text.replace(/first1|third3/, "REMOVED")),
  );
});
