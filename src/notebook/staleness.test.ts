import { expect, test } from "vitest";
import { type Cell, newCell } from "./document.ts";
import { RunLog, staleCells } from "./staleness.ts";

/** Each cell is written `writes<-reads`, a letter a name, and is run once from the top. */
function notebook(...shapes: string[]) {
  const cells: Cell[] = shapes.map((shape, at) => ({ ...newCell("typescript", shape), id: String(at) }));
  const log = new RunLog();
  const run = (at: number) => {
    const [writes, reads] = shapes[at].split("<-");
    cells[at].lastRun = log.record(cells, cells[at], { reads: [...reads], writes: [...writes] });
  };
  cells.forEach((_, at) => run(at));
  const stale = (now: Cell[] = cells) => Object.fromEntries(staleCells(now));
  return { cells, run, stale };
}

test("nothing is stale after running from the top, even when a name is declared again", () => {
  const { stale, run } = notebook("a<-", "b<-a", "a<-ab", "<-a");
  expect(stale()).toEqual({});
  [0, 1, 2, 3].forEach(run);
  expect(stale()).toEqual({});
});

test("running a cell again marks what depends on it, near or far, until each is run", () => {
  const { stale, run } = notebook("a<-", "b<-a", "c<-", "<-b");
  run(0);
  expect(stale()).toEqual({ 1: "inputs", 3: "inputs" });
  run(1);
  expect(stale()).toEqual({ 3: "inputs" });
  run(3);
  expect(stale()).toEqual({});
});

test("editing a cell marks it and its readers, and undoing the edit clears both", () => {
  const { cells, stale } = notebook("a<-", "<-a");
  expect(stale(cells.with(0, { ...cells[0], source: "other" }))).toEqual({ 0: "edited", 1: "inputs" });
  expect(stale()).toEqual({});
});

test("naming a cell's result otherwise counts as an edit", () => {
  const { cells, stale } = notebook("a<-", "<-a");
  expect(stale(cells.with(0, { ...cells[0], resultName: "b" }))).toEqual({ 0: "edited", 1: "inputs" });
});

test("deleting an input's cell, or moving it below, marks the reader", () => {
  const { cells, stale } = notebook("a<-", "<-a");
  expect(stale([cells[1]])).toEqual({ 1: "inputs" });
  expect(stale([cells[1], cells[0]])).toEqual({ 1: "inputs" });
});

test("a cell that has become Markdown no longer keeps its reader stale once that runs again", () => {
  const { cells, stale, run } = notebook("a<-", "<-a");
  cells[0] = { ...cells[0], language: "markdown", lastRun: undefined };
  expect(stale()).toEqual({ 1: "inputs" });
  run(1);
  expect(stale()).toEqual({});
});
