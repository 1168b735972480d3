// How many columns one question about a table takes.

const MOST_COLUMNS = 250;
const MOST_VALUES = 2_000_000;
/** A narrower or longer table is profiled a column at a time, in the engine. */
const TOGETHER = { fewestColumns: 32, mostRows: 200_000 };

/** At least `fewest`, and more where the rows are few enough that the engine's time goes to planning. */
export function columnsAtOnce(rows: number, fewest: number): number {
  return Math.max(fewest, Math.min(MOST_COLUMNS, Math.floor(MOST_VALUES / rows)));
}

export function batchesOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) =>
    items.slice(at * size, (at + 1) * size),
  );
}

/** The places of the columns that are profiled together. */
export function profileBatches(rows: number, columns: number): number[][] {
  const areTogether = columns >= TOGETHER.fewestColumns && rows <= TOGETHER.mostRows;
  return batchesOf([...Array(columns).keys()], areTogether ? columnsAtOnce(rows, 1) : 1);
}
