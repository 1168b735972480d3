// Shows a survey one cell of each of a column's entries, where that comes to the same as showing it every cell.
import {
  HAS_ZONE,
  IS_CLASS,
  IS_NUMBER,
  IS_TIME,
  IS_TWO_WAY,
  swapped,
  UTF8,
  type Entries,
  type PackedColumn,
} from "../ranges/column-block.ts";
import type { Range } from "../ranges/ranges.ts";
import type { CellBlock } from "./cell-block.ts";
import type { ColumnSurvey } from "./column-survey.ts";
import { parseTime } from "./times.ts";

const nowhere = () => "";

/** False if the order of the cells could matter. The survey has then seen nothing. */
export function seeEntries(
  survey: ColumnSurvey,
  range: Range<CellBlock>,
  place: number,
  where: (line: number) => string,
): boolean {
  const block = range.columns!;
  const column = block.column(place);
  const { cells } = column;
  if (cells.cells === 0) return true;
  if (!survey.isSettledAsText && !isOrderFree(survey, column)) return false;

  const { times } = survey;
  const timesBefore = times.count;
  let entry = 0;
  const here = () => where(block.lineOf(column.firstRow(entry)));
  for (let cell = 0; cell < cells.cells; cell++)
    survey.see(cells, cell, here, column.count((entry = cells.places[cell])));
  if (times.count === timesBefore) return true;
  if (times.spellings.size > 0) seeLastSpellings(survey, range, place);
  if (!times.onlyDayFirst && !times.onlyMonthFirst) seeOrder(survey, column);
  return true;
}

function isOrderFree(survey: ColumnSurvey, column: PackedColumn): boolean {
  if (column.form === UTF8) return false;
  const { cells } = column;
  const trial = survey.blank();
  for (let cell = 0; cell < cells.cells; cell++) {
    const entry = cells.places[cell];
    if (!(column.flags(entry) & IS_NUMBER)) trial.see(cells, cell, nowhere, column.count(entry));
  }
  return survey.takesInAnyOrder(trial);
}

/** The example of a spelling is its last one. */
function seeLastSpellings(survey: ColumnSurvey, range: Range<CellBlock>, place: number): void {
  const column = range.columns!.column(place);
  const { cells } = column;
  const lastRow = (cell: number) => column.lastRow(cells.places[cell]);
  const inOrder = Array.from({ length: cells.cells }, (_, cell) => cell).toSorted(
    (a, b) => lastRow(a) - lastRow(b),
  );
  for (const cell of inOrder) {
    if (!(column.flags(cells.places[cell]) & IS_CLASS)) survey.see(cells, cell, nowhere, 0);
    else {
      const row = range.rowsBetween(lastRow(cell), lastRow(cell) + 1);
      survey.see(row, row.places.indexOf(place), nowhere, 0);
    }
  }
}

/** The order of the dates matters only to a column that reads two ways, and most never do. */
function seeOrder({ times, marks }: ColumnSurvey, column: PackedColumn): void {
  const { cells, codes, size } = column;
  const flags = Uint8Array.from({ length: size }, (_, entry) => column.flags(entry));
  const mayReadTwoWays = times.doubtful !== undefined || /^\d\d?[-/.]\d/.test(times.example!);
  if (!mayReadTwoWays || flags.some((own) => own & HAS_ZONE)) return void (times.order.hasGaps = true);
  const exact: ReturnType<typeof parseTime>[] = [];
  for (let cell = 0; cell < cells.cells; cell++) {
    const entry = cells.places[cell];
    const text = cells.text
      .slice(cells.starts[cell], cells.ends[cell])
      .replace(/^[ \t\xa0]+|(?<![ \t\xa0])[ \t\xa0]+$/g, "");
    if (!(flags[entry] & IS_CLASS) && !marks.has(text)) exact[entry] = parseTime(text);
  }
  const days = flags.some((own) => own & IS_TIME) ? column.days : undefined;
  for (let row = 0; row < codes.length; row++) {
    const entry = codes[row];
    if (row > 0 && entry === codes[row - 1] && days?.[row] === days?.[row - 1]) continue;
    const time = exact[entry];
    if (time) times.order.add(time);
    else if (days && flags[entry] & IS_TIME)
      times.order.add({
        monthFirst: days[row],
        dayFirst: flags[entry] & IS_TWO_WAY ? swapped(days[row]) : days[row],
      });
  }
}

/** Calls `see` with each cell of a column that is not empty, in order. */
export function forEachCell(
  range: Range<CellBlock>,
  place: number,
  see: (cells: CellBlock, cell: number, line: number) => void,
): void {
  const block = range.columns!;
  const column = block.column(place);
  if (column.isConverted) {
    const cells = range.rows();
    for (let row = 0; row < cells.rows; row++)
      for (let cell = cells.firstCells[row]; cell < cells.firstCells[row + 1]; cell++)
        if (cells.places[cell] === place) see(cells, cell, cells.lines[row]);
    return;
  }
  const { cells, codes, size }: Entries = column.spelledOut();
  const cellOf = new Int32Array(size).fill(-1);
  for (let cell = 0; cell < cells.cells; cell++) cellOf[cells.places[cell]] = cell;
  for (let row = 0; row < block.rows; row++)
    if (cellOf[codes[row]] >= 0) see(cells, cellOf[codes[row]], block.lineOf(row));
}
