import { expect, test } from "vitest";
import { readDatabricksSource } from "./databricks.ts";
import { type Notebook, newCell, newNotebook, withLanguage } from "./document.ts";
import { readIpynb } from "./ipynb/read.ts";
import { writeIpynb } from "./ipynb/write.ts";
import { appendOutput, printed } from "./outputs.ts";
import { pathOffer } from "./path-offer.ts";
import { settledText } from "./plain-text.ts";
import { sqlAsPython } from "./python/sql-as-python.ts";

function read(metadata: object, ...cells: (string | [source: string, metadata: object])[]): Notebook {
  const stored = cells.map((cell) => (typeof cell === "string" ? [cell, {}] : cell));
  const code = stored.map(([source, own]) => ({ cell_type: "code", source, metadata: own }));
  return readIpynb(JSON.stringify({ nbformat: 4, metadata, cells: code }), "n.ipynb");
}
const languages = ({ language, cells }: Notebook) =>
  `${language}: ${cells.map((cell) => cell.foreignLanguage ?? cell.language).join(" ")}`;

test.each([
  ["Colab", { kernelspec: { name: "python3" } }, ["x = 1"], "python: python"],
  [
    "sparkmagic",
    { kernelspec: { name: "pysparkkernel", language: "" }, language_info: { name: "pyspark" } },
    ["# Count\n\n%%sql -q -o n\nselect 1", "%%local\nn"],
    "python: sql python",
  ],
  [
    "Databricks",
    { "application/vnd.databricks.v1+notebook": { language: "scala" } },
    ["val x = 1", "%python\nx = 1", "%sql select 1", "%md # Title", "%r\nx <- 1"],
    "python: scala python sql markdown r",
  ],
  ["no kernel, in Python", {}, ["from pyspark.sql import Row", "x = 1"], "python: python python"],
  ["no kernel", {}, ["const x = 1", "%%sql\nselect 1"], "typescript: typescript sql"],
])("the cells of %s get their languages", (_, metadata, cells, expected) => {
  expect(languages(read(metadata, ...cells))).toBe(expected);
});

test("stored notebooks that kept Python unread now have Python cells, and TypeScript ones stay so", () => {
  const kept = (language: string, source: string): [string, object] => [source, { kindling: { language } }];
  const kindling = { version: 1, passedExercises: [] };
  const imported = read(
    { kernelspec: { language: "" }, language_info: { name: "pyspark" }, kindling },
    kept("", "x = 1"),
    kept("pyspark", "%md\nA *note*"),
    kept("python", "%sql\nselect 1"),
    kept("typescript", "const x = 1"),
  );
  expect(languages(imported)).toBe("python: python markdown sql typescript");
  expect(imported.cells[1].source).toBe("A *note*");
  expect(readIpynb(writeIpynb(imported), "n.ipynb")).toEqual(imported);
  const own = read({ kernelspec: { language: "typescript" }, kindling }, kept("python", "x = 1"));
  expect(languages(own)).toBe("typescript: python");
});

test("another default language changes the kernel and the empty cells", () => {
  const stored = writeIpynb(newNotebook([newCell("python", "x = 1"), newCell("python")]));
  const written = writeIpynb(withLanguage(readIpynb(stored, "n.ipynb"), "typescript"));
  expect(JSON.parse(written).metadata.kernelspec.language).toBe("typescript");
  expect(languages(readIpynb(written, "n.ipynb"))).toBe("typescript: python typescript");
});

test("Databricks' source files are divided into cells", () => {
  const parts = [
    "# Databricks notebook source\n# MAGIC %md\n# MAGIC # Sales\n# MAGIC\n# MAGIC By shop",
    "# DBTITLE 1,Load\nif True:\n    x = 1",
    "# MAGIC %sql\n# MAGIC select 1",
    "",
    "# MAGIC %fs ls",
  ];
  const text = parts.join("\n\n# COMMAND ----------\n\n").replaceAll("\n", "\r\n");
  expect(readDatabricksSource(text)!.cells.map(({ language, source }) => [language, source])).toEqual([
    ["markdown", "# Sales\n\nBy shop"],
    ["markdown", "**Load**"],
    ["python", "if True:\n    x = 1"],
    ["sql", "%sql\nselect 1"],
    ["python", "%fs ls"],
  ]);
  const sql =
    "-- Databricks notebook source\nselect 1\n-- COMMAND ----------\n-- MAGIC %python\n-- MAGIC x = 1";
  expect(languages(readDatabricksSource(sql)!)).toBe("python: sql python");
  expect(readDatabricksSource("# COMMAND ----------\nx = 1")).toBeUndefined();
});

test("a missing path is replaced where it was written, by the nearest file or folder of its name", () => {
  const cells = [
    newCell("python", `place = "dbfs:/FileStore/x.csv"\nname = 'x'`),
    newCell("python", "read(place)"),
  ];
  const missing = (path: string) =>
    ({ kind: "error", name: "E", message: `[PATH_NOT_FOUND] ${path}` }) as const;
  const files = ["old/x.csv", "x.csv/part-0", "y.csv"];
  expect(pathOffer(cells, missing("dbfs:/FileStore/x.csv"), files)).toMatchObject({
    cell: cells[0],
    source: `place = "x.csv"\nname = 'x'`,
  });
  expect(pathOffer(cells, missing("z.csv"), files)).toBeUndefined();
  expect(pathOffer(cells, missing("dbfs:/FileStore/x.csv"), ["y.csv"])).toBeUndefined();
  expect(pathOffer(cells, { kind: "error", name: "E", message: "x.csv is damaged" }, files)).toBeUndefined();
});

test("printed text is the same wherever it was cut, and shows as in a terminal", () => {
  const text = "a\n\n10%\r50%\r100%\r\n\u001B[1mb\u001B[0m\n";
  for (let cut = 1; cut < text.length; cut++) {
    const parts = [text.slice(0, cut), text.slice(cut)].map((part) => printed("stdout", part));
    expect(parts.reduce(appendOutput, [])).toEqual([printed("stdout", text)]);
  }
  expect(settledText(text)).toBe("a\n\n100%\r\nb\n");
});

test("a SQL cell becomes a call of PySpark's", () => {
  const source = "%%sql -q -o few\nselect '{a}', ${n} from ${trips} where k in (${keys})";
  expect(sqlAsPython({ source }, [{ source: "%%local\nfew.plot()" }]).split("\n")).toEqual([
    `few = spark.sql("select '{{a}}', :n from {trips} where k in (SELECT explode(:keys))", ` +
      `args={"n": n, "keys": list(keys) if isinstance(keys, (list, tuple, set)) else [keys]}, trips=trips)`,
    "few = few.limit(2500).toPandas()",
  ]);
});
