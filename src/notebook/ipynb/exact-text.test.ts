import fc from "fast-check";
import { expect, test } from "vitest";
import { leftOut, listSecrets } from "../../workspace/remote/secrets.ts";
import { type Cell, type Notebook, copyOfCell, newCell, newNotebook } from "../document.ts";
import { notebookParts, notebookWithout } from "../notebook-secrets.ts";
import type { CellOutput } from "../outputs.ts";
import { RunLog, lastRunOf, staleCells } from "../staleness.ts";
import { readIpynb } from "./read.ts";
import { writeIpynb } from "./write.ts";

/** Through bytes, as the workspace stores it. */
const reopened = (notebook: Notebook) =>
  readIpynb(new TextDecoder().decode(new TextEncoder().encode(writeIpynb(notebook))), "a.ipynb");
const notebookOf = (...cells: Cell[]): Notebook => ({ ...newNotebook([]), cells });

const TOKENS = [
  "?key=shoes",
  "LIKE '%?api_key=%'",
  "https://a.example/x?sig=Ab3%2Fx9",
  "https://a:b1@c.example/",
];
const ODD = [
  "\n",
  "\r\n",
  "\r",
  "\u2028",
  "\0",
  "\uFEFF",
  "\uD800",
  "e\u0301",
  "\u202E",
  "\\",
  '"',
  " ",
  "\t",
];
const WORDS = ["%%sql\n", "REMOVED", "__proto__", "constructor", "at line 3"];
const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...TOKENS, ...ODD, ...WORDS), fc.string({ unit: "binary", maxLength: 3 })),
  maxLength: 6,
});
const output = fc.tuple(text, text).chain(([a, b]) =>
  fc.constantFrom<CellOutput>(
    { kind: "text", text: a },
    { kind: "notice", text: a },
    { kind: "error", name: a, message: b },
    { kind: "error", name: a, message: b, line: 2 },
    {
      kind: "table",
      columns: [{ name: a, type: "string", numeric: false }],
      rowCount: 9,
      rows: [[b], [null]],
    },
    { kind: "chart", spec: { [a]: b, data: { values: [{ [a]: b }] } }, description: a, note: b },
    { kind: "foreign", original: { output_type: "display_data", data: { "text/html": [a, b] } } },
  ),
);
const cell = fc
  .record({
    language: fc.constantFrom("python", "typescript", "sql", "markdown"),
    source: text,
    name: text,
    outputs: fc.array(output, { maxLength: 3 }),
    stopped: fc.boolean(),
  })
  .map(({ language, source, name, outputs, stopped }): Cell => ({
    ...newCell(language, source),
    metadata: { [`x${name}`]: source },
    attachments: { [name]: { "image/png": "AAAA" } },
    ...(language !== "markdown" && {
      outputs,
      resultName: name || undefined,
      lastRun: { code: "other", order: 2, reads: [[name, 1]], writes: [name], stopped },
    }),
  }));

test("a notebook of any text is saved and reopened unchanged", () => {
  fc.assert(
    fc.property(fc.array(cell, { maxLength: 4 }), text, (cells, title) => {
      const metadata = { language_info: { name: "typescript" }, title };
      const notebook: Notebook = { language: "typescript", cells, metadata, passedExercises: [title] };
      expect(reopened(notebook)).toEqual(notebook);
    }),
    { seed: 15, numRuns: 300 },
  );
});

/** Three cells that have run: the second reads what the first sets, and the third was stopped. */
function ranNotebook(first = "const a = 1"): Notebook {
  const cells = [first, "a", "slow()"].map((source): Cell => ({
    ...newCell("typescript", source),
    outputs: [{ kind: "text", text: "1" }],
  }));
  const log = new RunLog();
  cells[0].lastRun = log.record(cells, cells[0], { reads: [], writes: ["a"] });
  cells[1].lastRun = log.record(cells, cells[1], { reads: ["a", "console"], writes: [] });
  cells[2].lastRun = log.record(cells, cells[2], { reads: [], writes: [] }, true);
  return notebookOf(...cells);
}
const edited = ({ cells }: Notebook, source: string) => notebookOf(...cells.with(0, { ...cells[0], source }));
const marks = ({ cells }: Notebook) => cells.map(({ id }) => staleCells(cells).get(id));

test("marks outlive a reload, an edit after it marks too, and taking the edit back clears them", () => {
  const fresh = reopened(ranNotebook());
  expect(marks(fresh)).toEqual([undefined, undefined, undefined]);
  expect(fresh.cells[2].lastRun?.stopped).toBe(true);
  const stale = reopened(edited(fresh, "const a = 2"));
  expect(marks(stale)).toEqual(["edited", "inputs", undefined]);
  expect(marks(edited(stale, "const a = 1"))).toEqual([undefined, undefined, undefined]);

  stale.cells[0].lastRun = new RunLog().record(stale.cells, stale.cells[0], { reads: [], writes: ["a"] });
  expect(marks(reopened(stale))).toEqual([undefined, "inputs", undefined]);
});

test("outputs from before marks were stored turn stale when their cell is edited", () => {
  const old: Cell = { ...newCell("sql", "select 1"), executionCount: 1 };
  expect(marks(notebookOf({ ...old, source: "select 2", lastRun: lastRunOf(old) }))).toEqual(["edited"]);
});

test("other viewers see the marks as a first output, which does not pile up", () => {
  const { cells } = JSON.parse(writeIpynb(reopened(edited(ranNotebook(), "const a = 2"))));
  const shown = cells.map(({ outputs }: { outputs: { data?: Record<string, string[]> }[] }) =>
    outputs.map(({ data }) => data?.["text/plain"][0].split(":")[0]),
  );
  expect(shown).toEqual([
    ["Stale", undefined],
    ["Stale", undefined],
    ["Stopped", undefined],
  ]);
});

test("leaving a secret out neither makes a cell stale nor hides that it is", () => {
  const without = (notebook: Notebook) =>
    reopened(notebookWithout(notebook, leftOut(listSecrets(notebookParts(notebook)))));
  const notebook = ranNotebook('const a = "https://a.example/x?key=shoes&sig=s3cr3t"');
  expect(without(notebook).cells[0].source).toBe('const a = "https://a.example/x?key=shoes&sig=REMOVED"');
  expect(marks(without(notebook))).toEqual([undefined, undefined, undefined]);
  expect(marks(without(edited(notebook, "// https://a.example/x?sig=s3cr3t")))[0]).toBe("edited");
});

test("a table that shows some of its rows says so in both of its forms", () => {
  const rows = Array.from({ length: 50 }, (_, at) => [String(at)]);
  const columns = [{ name: "n", type: "int", numeric: true }];
  const written = writeIpynb(
    notebookOf({ ...newCell("sql"), outputs: [{ kind: "table", columns, rows, rowCount: 344 }] }),
  );
  const { data } = JSON.parse(written).cells[0].outputs[0];
  expect(data["text/html"]).toMatch(/<\/table><p>The first 50 of 344 rows<\/p>$/);
  expect(data["text/plain"].at(-1)).toBe("the first 20 of 344 rows");
});

test("a copy of a cell has its pictures and metadata, and the outputs that no run can make again", () => {
  const outputs: CellOutput[] = [{ kind: "text", text: "1" }];
  const prose = {
    ...newCell("markdown", "![](attachment:a)"),
    attachments: { a: {} },
    metadata: { tags: ["t"] },
  };
  expect(copyOfCell(prose)).toEqual({ ...prose, id: expect.not.stringMatching(prose.id) });
  expect(copyOfCell({ ...newCell("foreign"), outputs }).outputs).toEqual(outputs);
  expect(copyOfCell(ranNotebook().cells[0])).toMatchObject({ outputs: [] });
});
