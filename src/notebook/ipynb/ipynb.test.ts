import fc from "fast-check";
import { expect, test } from "vitest";
import { newCell, newNotebook } from "../document.ts";
import type { CellOutput } from "../outputs.ts";
import { readIpynb } from "./read.ts";
import { writeIpynb } from "./write.ts";

const text = fc.string({ unit: fc.constantFrom("a", "\n", "\r", '"', "<", "é", "😀", " ") });
const output: fc.Arbitrary<CellOutput> = fc.oneof(
  text.map((value) => ({ kind: "text", text: value }) as const),
  text.map((value) => ({ kind: "text", text: `${value}a`, open: true, stream: "stderr" }) as const),
  text.map((value) => ({ kind: "markdown", text: value }) as const),
  text.map((description) => ({ kind: "image", type: "image/png", base64: "AAAA", description }) as const),
  text.map((value) => ({ kind: "error", name: "E", message: "m", line: 3, traceback: `a${value}` }) as const),
  text.map((value) => ({ kind: "notice", text: value }) as const),
  text.map((message) => ({ kind: "error", name: "TypeError", message, line: 3 }) as const),
  text.map((message) => ({ kind: "error", name: "Error", message }) as const),
  text.map((description) => ({ kind: "chart", spec: { mark: "bar" }, description }) as const),
  text.map((hint) => ({ kind: "verdict", exercise: "e", passed: false, text: "no", hint }) as const),
  text.map((name): CellOutput => {
    return {
      kind: "table",
      columns: [{ name, type: "string", numeric: false }],
      rowCount: 9,
      rows: [[null]],
    };
  }),
);

test("a notebook reads back as it was written", () => {
  const code = fc
    .tuple(fc.constantFrom("python", "typescript", "sql"), text, fc.array(output, { maxLength: 4 }))
    .map(([language, source, outputs]) => ({ ...newCell(language, source), outputs, executionCount: 2 }));
  const prose = text.map((source) => newCell("markdown", source));
  fc.assert(
    fc.property(fc.array(fc.oneof(code, prose)), (cells) => {
      const written = writeIpynb({ language: "python", cells, metadata: {}, passedExercises: ["first"] });
      const read = readIpynb(written, "a.ipynb");
      expect(read.cells).toEqual(cells);
      expect(JSON.parse(written).metadata.kernelspec).toMatchObject({ name: "python3", language: "python" });
      expect(read.passedExercises).toEqual(["first"]);
      expect(writeIpynb(read)).toBe(written);
    }),
    { seed: 3 },
  );
});

test("a table's chart is stored as Vega-Lite with its settings, and one of an unknown type is a grid", () => {
  const notebook = newNotebook([{ language: "sql", source: "", charts: [null, { type: "pie", x: "a" }] }]);
  const drawn = {
    settings: "{}",
    chart: { kind: "chart", spec: { mark: "arc" }, description: "A pie" },
  } as const;
  const table = { kind: "table" as const, columns: [], rowCount: 0, rows: [], drawn };
  notebook.cells[0].outputs = [table];
  const written = writeIpynb(notebook);
  expect(readIpynb(written, "a.ipynb").cells).toEqual(notebook.cells);
  expect(Object.values(JSON.parse(written).cells[0].outputs[0].data)).toContainEqual({ mark: "arc" });
  expect(readIpynb(written.replace('"pie"', '"globe"'), "a.ipynb").cells[0].charts).toEqual([null, null]);
});

test("cells have the fields that nbformat 4.5 requires, and tables are escaped HTML too", () => {
  const notebook = newNotebook([newCell("markdown", "a\nb"), newCell("sql", "select 1")]);
  const columns = [{ name: "<b>", type: "string", numeric: false }];
  notebook.cells[1].outputs = [{ kind: "table", columns, rowCount: 1, rows: [["&"]], tableId: "live" }];
  const written = writeIpynb(notebook);
  const [prose, code] = JSON.parse(written).cells;
  expect(prose).toEqual({
    cell_type: "markdown",
    id: expect.any(String),
    metadata: {},
    source: ["a\n", "b"],
  });
  expect(code).toMatchObject({ cell_type: "code", execution_count: null });
  expect(code.outputs[0].data["text/html"]).toBe(
    "<table><tr><th>&#60;b&#62;</th></tr><tr><td>&#38;</td></tr></table>",
  );
  expect(written).not.toContain("live");
});

test("a Python notebook keeps its cells, outputs and metadata", () => {
  const outputs = [
    { output_type: "execute_result", execution_count: 1, metadata: {}, data: { "image/png": "AAAA" } },
    { output_type: "error", ename: "E", evalue: "v", traceback: ["frame 1", "frame 2"] },
  ];
  const metadata = { kernelspec: { name: "python3", display_name: "Python", language: "python" }, x: 1 };
  const cells = [
    { cell_type: "code", source: "print(1)", metadata: { tags: ["t"] }, execution_count: 1, outputs },
    { cell_type: "code", source: ["%%sql\n", "select 1"], metadata: {}, outputs: [] },
    { cell_type: "raw", source: "as is", metadata: {} },
  ];
  const notebook = readIpynb(JSON.stringify({ nbformat: 4, nbformat_minor: 2, metadata, cells }), "p.ipynb");
  expect(notebook.cells.map((cell) => cell.foreignLanguage ?? cell.language)).toEqual([
    "python",
    "sql",
    "raw",
  ]);
  expect(JSON.parse(writeIpynb(notebook))).toMatchObject({
    metadata,
    cells: [{ metadata: { tags: ["t"] }, outputs }, {}, { cell_type: "raw" }],
  });
});

test("a SQL cell keeps the name of its result", () => {
  const written = writeIpynb(newNotebook([{ language: "sql", source: "select 1", resultName: "one" }]));
  expect(JSON.parse(written).cells[0].metadata.kindling).toEqual({ language: "sql", resultName: "one" });
  expect(readIpynb(written, "a.ipynb").cells[0].resultName).toBe("one");
});

test("cells that share an id get their own", () => {
  const cell = { cell_type: "markdown", id: "same", source: "" };
  const { cells } = readIpynb(JSON.stringify({ nbformat: 4, cells: [cell, cell] }), "a.ipynb");
  expect(cells[0].id).not.toBe(cells[1].id);
});

test.each([
  ['{"cells": [', "cut off"],
  ["null", "not a valid notebook"],
  ['{"nbformat": 4, "cells": [{"cell_type": "code"}]}', "cells.0.source"],
  ['{"nbformat": 3, "worksheets": []}', "old format 3"],
  ['{"nbformat": 4, "cells": [], "metadata": {"kindling": {"version": 2}}}', "newer format"],
])("refuses %s", (json, message) => {
  expect(() => readIpynb(json, "bad.ipynb")).toThrow(message);
});
