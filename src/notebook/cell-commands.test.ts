import fc from "fast-check";
import { expect, test } from "vitest";
import { type CellEdit, CellHistory } from "./cell-history.ts";
import { compareCells } from "./compare-cells.ts";
import { type Cell, newCell } from "./document.ts";
import { matchFrom, matchesIn, replacements } from "./find.ts";
import { renderMarkdown } from "./html/render-markdown.ts";
import { asHeading, inLanguage, merged, split } from "./reshape-cells.ts";
import { staleCells } from "./staleness.ts";

const cellsOf = (...sources: string[]) => sources.map((source) => newCell("python", source));
const after = (cells: Cell[], edits: CellEdit[]) => new CellHistory().apply(cells, edits)?.cells ?? cells;
const sourcesOf = (cells: Cell[]) => cells.map(({ source }) => source);

test("undo after a change of language brings back the language and the outputs, and removes no cell", () => {
  const history = new CellHistory();
  const ran: Cell = { ...newCell("python", "1"), outputs: [{ kind: "text", text: "1" }], executionCount: 1 };
  let { cells } = history.apply([ran], [{ kind: "insert", index: 1, cell: newCell() }])!;
  ({ cells } = history.apply(cells, inLanguage(ran, "markdown"))!);
  expect(cells[0]).toMatchObject({ language: "markdown", outputs: [] });
  expect(history.undo(cells)!.cells).toEqual([ran, cells[1]]);
});

test("a heading replaces the marks that the text has", () => {
  const cells = cellsOf("# Load");
  expect(after(cells, asHeading(cells[0], 3))).toMatchObject([{ language: "markdown", source: "### Load" }]);
});

test("merged cells keep two pictures of one name, and a split gives each half its own", () => {
  const cells = ["AAAA", "BBBB"].map((content) => ({
    ...newCell("markdown", "![](attachment:my%20image.png)"),
    attachments: { "my image.png": { "image/png": content } },
  }));
  const shown = (cell: Cell) => renderMarkdown(cell.source, cell).match(/(?<=base64,)\w+/g);
  const [whole, ...others] = after(cells, merged(cells));
  expect([shown(whole), others]).toEqual([["AAAA", "BBBB"], []]);
  const halves = after([whole], split(whole, 0, whole.source.indexOf("\n")));
  expect(halves.map(shown)).toEqual([["AAAA"], ["BBBB"]]);
  expect(halves.map(({ attachments }) => Object.keys(attachments!).length)).toEqual([1, 1]);
});

test("plain text is found and replaced as it is typed, whatever signs it has", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a.$&1(\\[*\n") });
  fc.assert(
    fc.property(fc.array(text), text, text, (sources, sought, replacement) => {
      fc.pre(sought !== "");
      const [cells, query] = [cellsOf(...sources), { text: sought }];
      const parts = sources.map((source) => source.split(sought));
      expect(matchesIn(cells, query)).toHaveLength(parts.flat().length - parts.length);
      expect(sourcesOf(after(cells, replacements(cells, query, replacement)))).toEqual(
        parts.map((own) => own.join(replacement)),
      );
    }),
    { seed: 2 },
  );
});

test("a search can mind case and whole words, use groups, and go round", () => {
  const cells = cellsOf("df = DF + df2 + édf", "f(df)");
  expect(matchesIn(cells, { text: "df" })).toHaveLength(5);
  expect(matchesIn(cells, { text: "(", isRegex: true })).toEqual([]);
  const word = { text: "df", matchesCase: true, isWholeWord: true };
  const [first, last] = matchesIn(cells, word);
  expect(matchFrom(cells, word, { ...last, start: last.end }, 1)).toEqual(first);
  expect(matchFrom(cells, word, first, -1)).toEqual({ cellId: cells[1].id, start: 2, end: 4 });
  const groups = { text: "d(f)", isRegex: true };
  const one = replacements(cells, groups, "<$1>", matchesIn(cells, groups)[2]);
  expect(sourcesOf(after(cells, one))).toEqual(["df = DF + <f>2 + édf", "f(df)"]);
});

test("a replacement makes an imported output stale", () => {
  const cells = [{ ...newCell("python", "a"), executionCount: 1 }];
  expect([...staleCells(after(cells, replacements(cells, { text: "a" }, "b"))).values()]).toEqual(["edited"]);
});

test("versions are compared by what their cells say, whatever their ids", () => {
  const earlier = cellsOf("a", "b", "b", "c");
  const { differing, othersLeft } = compareCells(earlier, [
    ...cellsOf("new", "a"),
    earlier[2],
    newCell("sql", "c"),
  ]);
  expect([[...differing], othersLeft]).toEqual([[earlier[1], earlier[3]], 2]);
});
