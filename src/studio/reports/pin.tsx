// What other screens need of reports. The work itself is loaded when it is first asked for.
import { Pin as PinIcon } from "lucide-react";
import type { ChartOutput, ImageOutput } from "../../core/output.ts";
import type { TablePreview } from "../../notebook/outputs.ts";
import type { Rename } from "../../recipe/renames.ts";
import type { Tile } from "../../reports/format.ts";
import { navigate, route } from "../shell/routes.ts";
import { IconButton } from "../ui/Button.tsx";
import { reportFailure } from "../ui/toasts.tsx";

type Unplaced<T> = T extends Tile ? Omit<T, "id" | "width" | "height"> : never;
export type NewTile = Unplaced<Tile>;

export interface Pinnable {
  /** A tile that is computed from its table, and so follows new data and the report's filters. */
  live?: NewTile;
  /** What is on screen, for a snapshot. */
  output?: ChartOutput | ImageOutput | TablePreview;
  /** Where the snapshot comes from. Without it, that is the open notebook. */
  from?: string;
  title?: string;
  /** `output` is narrowed by filters of the screen, which `live` does not have. */
  isFiltered?: boolean;
  /** `output` is a table that shows no single rows of the data. */
  isSummary?: boolean;
}

export function askToPin(pinnable: Pinnable): void {
  const from = pinnable.from ?? route.get().path.replace(/\.ipynb$/i, "");
  import("./PinDialog.tsx").then(({ showPinDialog }) => showPinDialog({ ...pinnable, from }), reportFailure);
}

export function Pin(pinnable: Pinnable) {
  const { live, output, from } = pinnable;
  if (!live && from === undefined && route.get().screen !== "notebooks") return null;
  return (
    <IconButton
      icon={PinIcon}
      label="Pin to a report"
      disabled={!live && !output}
      onClick={() => askToPin(pinnable)}
    />
  );
}

/** What the address of a report that is being drafted starts with. No path has an empty part. */
export const DRAFT = "draft//";

/** The address that asks what to start a report from. */
export const NEW = "new//";

export function makeReport(table: string): void {
  navigate("reports", DRAFT + table);
}

/** Has the reports on a table follow the new names of its columns. */
export function followColumns(table: string, rename: Rename): void {
  import("./store/follow-tables.ts")
    .then((reports) => reports.followColumns(table, rename))
    .catch(reportFailure);
}
