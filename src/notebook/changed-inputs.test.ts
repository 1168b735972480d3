import { expect, test } from "vitest";
import { type Cell, newCell, newNotebook } from "./document.ts";
import { readIpynb } from "./ipynb/read.ts";
import { writeIpynb } from "./ipynb/write.ts";
import { stampedRun, stampsOf, withFileMarks } from "./named-files.ts";
import { RunLog, staleCells } from "./staleness.ts";
import { fakeRunner } from "./testing/fake-runner.ts";

test.each([
  ["list.push(1)", ["list"]],
  ["limits.fare.most = 9; list.length", ["limits"]],
  ["const alias = list; alias.reverse()", ["alias", "list"]],
  ["seen.add(2)", ["seen"]],
  ["stage.setMaxIter(5)", ["stage"]],
  ["list.toSorted(); limits.fare.most; seen.has(1); stage.toString()", []],
])("%s sets %j", async (source, writes) => {
  const { run } = fakeRunner();
  await run(`const list = [1, NaN], limits = { fare: { most: 5 } }, seen = new Set([1]);
    const stage = new (class { setMaxIter() {} })(); limits.self = limits;`);
  expect(await run(source)).toMatchObject({ status: "ok", writes });
});

test("a cell is stale once a file or folder that it names has changed, and so are its readers", () => {
  const file = (path: string, modified = 1) => ({ path, modified, size: 5, version: crypto.randomUUID() });
  const files = [file("a.csv"), file("months/1.csv")];
  const cells: Cell[] = ['const a = load("a.csv")', "a", "load('./months/*.csv')"].map((source) =>
    newCell("typescript", source),
  );
  const log = new RunLog();
  for (const [at, cell] of cells.entries()) {
    const run = log.record(cells, cell, { reads: at === 1 ? ["a"] : [], writes: at === 0 ? ["a"] : [] });
    cell.lastRun = stampedRun(cell, run, stampsOf(files));
  }
  const notebook = readIpynb(writeIpynb({ ...newNotebook([]), cells }), "n.ipynb");
  const marks = (now: typeof files) => {
    const exported = readIpynb(writeIpynb(withFileMarks(notebook, now)), "n.ipynb");
    return cells.map(({ id }) => staleCells(exported.cells).get(id));
  };
  expect(marks([file("a.csv"), file("months/1.csv"), file("b.csv")])).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(marks([])).toEqual([undefined, undefined, undefined]);
  expect(marks([file("a.csv", 2), files[1]])).toEqual(["files", "inputs", undefined]);
  expect(marks([...files, file("months/2.csv")])).toEqual([undefined, undefined, "files"]);
});
