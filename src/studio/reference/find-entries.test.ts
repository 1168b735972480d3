import { describe, expect, test } from "vitest";
import { NOTEBOOK_LANGUAGES } from "../../core/code-text.ts";
import { EVERYDAY_WORDS } from "./everyday-words.ts";
import { findEntries } from "./find-entries.ts";
import { loadReference } from "./reference.ts";

const references = await Promise.all(NOTEBOOK_LANGUAGES.map(loadReference));

describe.each(NOTEBOOK_LANGUAGES)("in %s", (language) => {
  const entries = references[NOTEBOOK_LANGUAGES.indexOf(language)];
  const found = (query: string) => findEntries(query, entries).map(({ name }) => name);

  test.each([
    ["left join", "DataFrame.join"],
    ["LEFT OUTER JOIN", "DataFrame.join"],
    ["merging two tables", "DataFrame.join"],
    ["how do I rename a column?", "DataFrame.withColumnRenamed"],
    ["removing duplicate rows", "DataFrame.dropDuplicates"],
    ["value_counts", "DataFrame.groupBy"],
    ["convert string to date", "F.to_date"],
    ["date to string", "F.date_format"],
    ["train_test_split", "DataFrame.randomSplit"],
    ["df.groupBy()", "DataFrame.groupBy"],
    ["pyspark.sql.functions.explode", "F.explode"],
    ["logistic regression", "LogisticRegression"],
    ["join", "DataFrame.join"],
  ])("%j finds %s first", (query, name) => {
    expect(found(query)[0]).toBe(name);
  });

  test("options and parts of names are found, and nonsense is not", () => {
    expect(found("regParam")).toContain("LogisticRegression");
    expect(found("fores")).toContain("RandomForestClassifier");
    expect(found("qzx wvk")).toEqual([]);
  });
});

test("every name that everyday words lead to is in the reference", () => {
  const known = new Set(references.flat().map(({ name }) => name));
  expect(EVERYDAY_WORDS.flatMap(({ names }) => names).filter((name) => !known.has(name))).toEqual([]);
});
