import { sidecarPath } from "../workspace/table-names.ts";

/** The hidden file that holds a table's recipe. */
export const recipePath = (table: string): string => sidecarPath(table, "recipe");
