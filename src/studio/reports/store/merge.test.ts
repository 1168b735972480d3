import fc from "fast-check";
import { expect, test } from "vitest";
import type { Report, Tile } from "../../../reports/format.ts";
import { cellsOf, movedTo, placeInNextRow, withChange, withTile } from "../layout.ts";
import { mergeReports } from "./merge.ts";

const text = (id: string, width = 6): Tile => ({ kind: "text", id, markdown: id, width, height: 1 });
const reportOf = (ids: string): Report => ({
  version: 1,
  title: "T",
  filters: [],
  tiles: [...ids].map((id) => text(id)),
});
const idsOf = ({ tiles }: Report) => tiles.map(({ id }) => id).join("");

test.each([
  ["both add", "ab", "abc", "dab", "dabc"],
  ["one moves and one adds", "abc", "cab", "abdc", "cabd"],
  ["one adds and one moves", "abc", "abdc", "cab", "cabd"],
  ["each removes one", "abc", "bc", "ab", "b"],
  ["a save is made twice", "ab", "bca", "bca", "bca"],
])("two tabs keep each other's tiles when %s", (_, base, ours, theirs, merged) => {
  expect(idsOf(mergeReports(reportOf(base), reportOf(ours), reportOf(theirs)))).toBe(merged);
});

test("changes to different settings of a tile are both kept, and a changed tile outlives its removal", () => {
  const base = reportOf("ab");
  const ours = withChange({ ...base, title: "Ours" }, "a", { width: 3 });
  const theirs = withChange({ ...reportOf("a"), subtitle: "Theirs" }, "a", { title: "A" });
  expect(mergeReports(base, ours, theirs)).toEqual({
    ...base,
    title: "Ours",
    subtitle: "Theirs",
    tiles: [{ ...text("a", 3), title: "A" }],
  });
  expect(idsOf(mergeReports(base, withChange(base, "b", { width: 2 }), theirs))).toBe("ab");
});

test("whatever two tabs do, nothing that either added or changed is lost, and no tile is doubled", () => {
  const edits = fc.array(fc.tuple(fc.constantFrom("add", "remove", "move", "write"), fc.nat(9), fc.nat(9)));
  const edited = (tab: string, steps: [string, number, number][]) =>
    steps.reduce((report, [kind, at, to], step) => {
      const id = report.tiles[at % report.tiles.length]?.id;
      if (kind === "add") return withTile(report, text(tab + step), id);
      if (kind === "move") return movedTo(report, id, to);
      if (kind === "remove") return { ...report, tiles: report.tiles.filter((tile) => tile.id !== id) };
      return withChange(report, id, tab === "x" ? { title: tab } : { markdown: tab });
    }, reportOf("abcde"));
  fc.assert(
    fc.property(edits, edits, (one, other) => {
      const [base, ours, theirs] = [reportOf("abcde"), edited("x", one), edited("y", other)];
      const merged = mergeReports(base, ours, theirs);
      const found = new Map(merged.tiles.map((tile) => [tile.id, tile]));
      expect(found.size).toBe(merged.tiles.length);
      for (const tile of ours.tiles.filter(({ id, title }) => title || id[0] === "x"))
        expect(found.get(tile.id)).toMatchObject({ id: tile.id, ...(tile.title && { title: "x" }) });
      for (const tile of theirs.tiles.filter((own) => "markdown" in own && own.markdown[0] === "y"))
        expect(found.get(tile.id)).toMatchObject(tile);
      expect(mergeReports(base, ours, structuredClone(base))).toEqual(ours);
      expect(mergeReports(base, base, theirs)).toEqual(theirs);
    }),
    { seed: 22, numRuns: 200 },
  );
});

test("tiles flow into rows, and the arrow keys find the tile above or below", () => {
  const tiles = [3, 3, 3, 6, 6, 12].map((width) => ({ width, height: 1 }));
  expect(
    cellsOf(tiles)
      .map(({ row, column }) => `${row}:${column}`)
      .join(" "),
  ).toBe("0:0 0:3 0:6 1:0 1:6 2:0");
  expect(tiles.map((_, at) => placeInNextRow(tiles, at, 1))).toEqual([3, 3, 4, 5, 5, 5]);
  expect(tiles.map((_, at) => placeInNextRow(tiles, at, -1))).toEqual([0, 0, 0, 0, 2, 3]);
});
