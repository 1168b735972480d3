// Notebooks and reports.
import { writeFileSync } from "node:fs";
import { activeSession } from "../../src/frame/session-state.ts";
import { readDatabricksSource } from "../../src/notebook/databricks.ts";
import { newNotebook } from "../../src/notebook/document.ts";
import { notebookPage } from "../../src/notebook/html/notebook-page.ts";
import { renderMarkdown } from "../../src/notebook/html/render-markdown.ts";
import { readIpynb } from "../../src/notebook/ipynb/read.ts";
import { writeIpynb } from "../../src/notebook/ipynb/write.ts";
import { parseReport, writeReport } from "../../src/reports/format.ts";
import { reportService } from "../../src/reports/service.ts";
import { mutateJson, mutateText } from "./mutate.ts";
import { nested, type Target, times } from "./target.ts";

const LONG = 200_000;
const TABLE = {
  kind: "table",
  columns: [{ name: "a", type: "int", numeric: true }],
  rowCount: 9,
  rows: [["1"], [null]],
} as const;
const CHART = { kind: "chart", spec: { mark: "bar" }, description: "Bars" } as const;
const MARKDOWN =
  "# Title\n\n$x^2$ and **bold** <b>tag</b> ![a](attachment:a.png)\n\n|a|b|\n|-|-|\n|1|[link](#title)|\n\n$$\n1\n$$";

const OWN = newNotebook([
  { language: "markdown", source: MARKDOWN },
  { language: "sql", source: "select 1", resultName: "one", charts: [{ type: "pie", x: "a" }] },
  { language: "python", source: "print(1)" },
]);
for (const [at, cell] of OWN.cells.entries()) cell.id = `cell-${at}`;
OWN.cells[1].outputs = [
  { ...structuredClone(TABLE), drawn: { settings: "{}", chart: CHART } } as never,
  CHART,
];
OWN.cells[2].lastRun = { code: "1", order: 1, reads: [["one", 0]], writes: ["two"], files: [["a.csv", "1"]] };
OWN.cells[2].outputs = [
  { kind: "text", text: "1\r2" },
  { kind: "error", name: "E", message: "m", line: 3, traceback: "t" },
  { kind: "verdict", exercise: "e", passed: false, text: "No", hint: "h" },
  {
    kind: "progress",
    id: "1",
    label: "Tuning",
    state: "done",
    search: {
      parameters: ["p"],
      metric: "r2",
      isLargerBetter: true,
      total: 2,
      finished: [{ values: ["1"], score: 1 }],
    },
  },
];

const jupyter = (cell: object) => ({
  nbformat: 4,
  metadata: { kernelspec: { name: "python3", language: "python" }, language_info: { name: "python" } },
  cells: [
    {
      cell_type: "code",
      source: ["%%sql\n", "select 1"],
      metadata: { vscode: { languageId: "sql" } },
      ...cell,
    },
  ],
});
const JUPYTER = jupyter({
  attachments: { "a.png": { "image/png": "AAAA" } },
  outputs: [
    { output_type: "stream", name: "stdout", text: ["\u001B[31ma\n", "b"] },
    { output_type: "error", ename: "E", evalue: "m", traceback: ["a", "b"] },
    { output_type: "display_data", data: { "text/plain": ["a"], "text/html": "<b>", "image/png": "AAAA" } },
  ],
});
const HEADER = "# Databricks notebook source\n";
const DATABRICKS = `${HEADER}# DBTITLE 1,Load\nx = 1\n\n# COMMAND ----------\n\n# MAGIC %md\n# MAGIC # Title\n\n# COMMAND ----------\n\n# MAGIC %sql select 1\n`;
const withCell = (cell: object) => JSON.stringify(jupyter(cell));
const markdown = (source: string) => withCell({ cell_type: "markdown", source });

export const notebook: Target<string> = {
  extremes: {
    "deep metadata": () => withCell({ metadata: { a: "@" } }).replace('"@"', nested(LONG, "[", "", "]")),
    "a search with too few values": () => writeIpynb(OWN).replace('"p"', '"p", "q"'),
    "many cells": () =>
      JSON.stringify({ nbformat: 4, cells: Array(30_000).fill({ cell_type: "code", source: "1" }) }),
    "many lines": () => withCell({ source: Array(LONG).fill("\n") }),
    "many lines of no language": () =>
      JSON.stringify({ nbformat: 4, cells: [{ cell_type: "code", source: `${" \n".repeat(LONG)}x` }] }),
    "long output": () =>
      withCell({
        outputs: [{ output_type: "stream", name: "stdout", text: "a\r".repeat(LONG) + "b".repeat(LONG) }],
      }),
    "deep quotations": () => markdown(">".repeat(LONG)),
    "open formulas": () => markdown("$a \\( \\[ ".repeat(LONG / 8)),
    "open blocks of formulas": () => markdown("\\begin{a}\n\n".repeat(LONG / 8)),
    "open tags": () => markdown("<b <a href='".repeat(LONG / 8)),
    "open comments": () => markdown("a <!-- ".repeat(LONG / 8)),
    "one heading many times": () => markdown("# a\n".repeat(LONG / 8)),
    "blank lines from Databricks": () => `${HEADER}${" \n".repeat(LONG)}x`,
  },
  mutated: (random) =>
    [
      () => mutateJson(random, writeIpynb(OWN)),
      () => mutateJson(random, JSON.stringify(JUPYTER)),
      () => markdown(mutateText(random, MARKDOWN)),
      () => mutateText(random, DATABRICKS),
    ][random.pick([4, 3, 1, 1])](),
  async use(text) {
    const read = readDatabricksSource(text) ?? readIpynb(text, "a.ipynb");
    for (const block of notebookPage("a", read).sections.flatMap(({ blocks }) => blocks))
      if (block.kind === "markdown") renderMarkdown(block.source, { attachments: block.attachments });
    const saved = writeIpynb(read);
    try {
      readIpynb(saved, "a.ipynb");
    } catch (cause) {
      throw new Error("It opened, but not once it was saved.", { cause });
    }
  },
};

const [table, sum] = ["sales.csv", { column: "amount", aggregate: "sum" }];
const reportOf = (...tiles: object[]) =>
  JSON.stringify({
    version: 1,
    title: "Simulated sales",
    filters: [{ id: "f", table, column: "region" }],
    tiles: tiles.map((tile, at) => ({ id: `t${at}`, width: 6, height: 4, ...tile })),
  });
const TILES = [
  { kind: "chart", table, settings: { type: "bar", x: "region", y: "amount", aggregate: "sum" } },
  { kind: "number", table, measure: sum, compare: { column: "day", unit: "month", against: "previous" } },
  {
    kind: "table",
    table,
    groupBy: [{ column: "day", timeUnit: "month" }],
    measures: [sum],
    sort: { by: 1, descending: true },
    limit: 5,
  },
  { kind: "rows", table, columns: ["region", "amount"], sort: { by: 0, descending: false }, limit: 5 },
  { kind: "text", markdown: "**Notes**" },
  { kind: "fixed", from: "a.ipynb", output: TABLE },
  { kind: "fixed", from: "a.ipynb", output: CHART },
];
let service: ReturnType<typeof reportService> | undefined;

export const report: Target<string> = {
  extremes: {
    "every tile": () => reportOf(...TILES),
    "a deep chart": () => reportOf(TILES[6]).replace('"bar"', nested(LONG, "[", "", "]")),
    "many tiles": () => reportOf(...Array(20_000).fill(TILES[4])),
    "a sort by no column": () =>
      reportOf(...[2, 3].map((at) => ({ ...TILES[at], sort: { by: 9, descending: true } }))),
  },
  mutated: (random) => mutateJson(random, reportOf(TILES[random.below(TILES.length)])),
  async use(text) {
    const row = (at: number) => `2024-0${1 + (at % 3)}-1${at % 9},${"NS"[at % 2]},${at}\n`;
    if (!service) writeFileSync(table, `day,region,amount\n${times(30, row)}`);
    const [{ reportResults }, read] = [(service ??= reportService()), parseReport(text)];
    writeReport(read);
    // A tile's failure is a part of the results.
    return activeSession().aside((run) => reportResults(run, read, {}));
  },
};
