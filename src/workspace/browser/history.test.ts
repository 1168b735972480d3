import { expect, test } from "vitest";
import type { IndexedFile } from "./file-index.ts";
import { historyAfter } from "./history.ts";

/** The times, in seconds, of the states that are kept after these saves. */
function keptOf(saves: { at: number; size?: number; writer?: string }[]): number[] {
  const files = saves.map(({ at, size = 1000, writer = "tab" }): IndexedFile => ({
    path: "n.ipynb",
    version: String(at),
    modified: at * 1000,
    size,
    writer,
  }));
  const last = files.reduce((old, next) => ({ ...next, history: historyAfter(old, next) }));
  return last.history!.map(({ modified }) => modified / 1000);
}
const every = (seconds: number, count: number) =>
  Array.from({ length: count }, (_, step) => ({ at: step * seconds }));

test("steady typing keeps one state a minute", () => {
  expect(keptOf(every(1, 200))).toEqual([180, 120, 60, 0]);
});

test.each([
  ["a pause", { at: 50 }],
  ["a large deletion", { at: 5, size: 500 }],
  ["another tab's save", { at: 5, writer: "other" }],
])("the state before %s is kept", (_, save) => {
  expect(keptOf([...every(1, 5), save])).toEqual([4, 0]);
});

test("days of work thin out, and still reach back to the first day", () => {
  const kept = keptOf(every(600, 5 * 144));
  expect(kept.slice(0, 20)).toEqual(
    every(600, 719)
      .map(({ at }) => at)
      .toReversed()
      .slice(0, 20),
  );
  expect(kept.length).toBeLessThan(50);
  expect(kept.at(-1)).toBeLessThan(86_400);
});

test("large notebooks keep 100 MB of history, and never under three states", () => {
  expect(keptOf(every(600, 30).map((save) => ({ ...save, size: 20e6 })))).toHaveLength(5);
  expect(keptOf(every(600, 30).map((save) => ({ ...save, size: 200e6 })))).toHaveLength(3);
});

test("a cell that overwrites a notebook again and again pushes out nothing that the user typed", () => {
  const typed = [0, 100, 200].map((at) => ({ at, writer: "tab" }));
  const overwritten = every(1, 200).map(({ at }) => ({ at: 300 + at, writer: undefined }));
  const last = [...typed, ...overwritten]
    .map(({ at, writer }): IndexedFile => ({
      path: "n",
      version: `${at}`,
      modified: at * 1000,
      size: 9,
      writer,
    }))
    .reduce((old, next) => ({ ...next, history: historyAfter(old, next) }));
  expect(last.history!.slice(-3).map(({ version }) => version)).toEqual(["200", "100", "0"]);
  expect(last.history).toHaveLength(23);
});
