// Cells on their way to another place, in any notebook of any tab.
import { type Cell, copyOfCell, newNotebook } from "../../notebook/document.ts";
import { readIpynb } from "../../notebook/ipynb/read.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { preferences } from "../ui/preferences.ts";

/** On the system's clipboard, beside the cells' plain text. */
export const CELLS_TYPE = "application/x-ipynb+json";
const KEY = "copied-cells";
/** The same storage holds a closing tab's last edits, which matter more. */
const MOST_STORED = 500_000;

/** Cells with large pictures reach only the tabs that are open. */
let latest: string | undefined;
const tabs = new BroadcastChannel("kindling-copied-cells");
tabs.addEventListener("message", ({ data }: MessageEvent<string>) => (latest = data));

/** Gives the cells as the text of a notebook. */
export function copyCells(cells: readonly Cell[]): string {
  latest = writeIpynb({ ...newNotebook([]), cells: cells.map(copyOfCell) });
  tabs.postMessage(latest);
  if (latest.length > MOST_STORED || !preferences.set(KEY, latest)) preferences.set(KEY, null);
  return latest;
}

export function copiedCells(text = latest ?? preferences.get(KEY)): Cell[] {
  return text ? readIpynb(text, "The clipboard").cells.map(copyOfCell) : [];
}
