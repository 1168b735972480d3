// Times as a file that has no types holds them.
import { isUtc, sessionDialect } from "../../data/dialect.ts";
import { timesAsText, timesOnClocks, type TimeStyle } from "../expr/stored-times.ts";
import type { OutputTable } from "./output-table.ts";

/** The table with its timestamps as text, and its dates too if they have a pattern. */
export function withTimesAsText(table: OutputTable, style: TimeStyle): OutputTable {
  const columns = table.columns.map((column) => {
    const { sql, type } = timesAsText({ sql: column.id, type: column.type }, style);
    return { ...column, id: sql, type };
  });
  return { ...table, columns };
}

/** The table with its times in the session's zone. A workbook's cells have no offset, and hold what the clocks show. */
export function inSessionZone(table: OutputTable, isWorkbook: boolean): OutputTable {
  const { zone } = sessionDialect();
  if (isUtc(zone)) return table;
  if (!isWorkbook) return withTimesAsText(table, { zone, keepsMicroseconds: true });
  const columns = table.columns.map((column) => ({
    ...column,
    id: timesOnClocks({ sql: column.id, type: column.type }, zone),
  }));
  return { ...table, columns };
}
