import { useState } from "react";
import type { TablePreview } from "../../../notebook/outputs.ts";
import { profileBatches } from "../../../profile/batches.ts";
import type { ColumnProfile, Warning } from "../../../profile/types.ts";
import type { Tables } from "../../tables/tables.ts";
import { type JobState, useJob } from "../../tables/use-job.ts";

/** A table of up to this many values is profiled at once, so that its warnings show on every tab. */
const MOST_UNASKED_VALUES = 2_000_000;

export interface PartProfile {
  columns: ColumnProfile[];
  /** Missing until every column is profiled. */
  warnings?: Warning[];
}

/** A table's profile. Each batch of columns is a run of its own, so that memory holds few columns at a time. */
export function useProfile(tables: Tables, table: TablePreview, isInView: boolean): JobState<PartProfile> {
  const [askedFor, setAskedFor] = useState<TablePreview>();
  if (isInView && askedFor !== table) setAskedFor(table);
  const isWanted =
    askedFor === table || Math.max(table.rowCount, 20_000) * table.columns.length <= MOST_UNASKED_VALUES;
  return useJob<PartProfile>(
    isWanted &&
      (async ({ signal, report }, show) => {
        const columns: ColumnProfile[] = [];
        for (const places of profileBatches(table.rowCount, table.columns.length)) {
          report({ fraction: columns.length / (table.columns.length + 1) });
          columns.push(...(await tables.ask({ signal }, "profileColumns", table.tableId!, places)));
          show({ columns: [...columns] });
        }
        const warnings = await tables.ask({ signal }, "warnings", table.tableId!, columns);
        return { columns, warnings };
      }),
    [table],
  );
}
