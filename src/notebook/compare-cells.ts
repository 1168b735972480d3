import type { Cell } from "./document.ts";
import { fingerprintOf } from "./staleness.ts";

/**
 * Which of `cells` have no twin among `others`, and how many of `others` have none here. Cells are compared by what
 * they say, since a file without ids gets new ones each time it is read, and so does a lesson that is reset.
 */
export function compareCells(cells: readonly Cell[], others: readonly Cell[]) {
  const unpaired = new Map(others.map((cell) => [cell.id, fingerprintOf(cell)]));
  const withOtherId = cells.filter(
    (cell) => !(unpaired.get(cell.id) === fingerprintOf(cell) && unpaired.delete(cell.id)),
  );
  const differing = withOtherId.filter((cell) => {
    const own = fingerprintOf(cell);
    const twin = [...unpaired].find(([, other]) => other === own);
    return !(twin && unpaired.delete(twin[0]));
  });
  return { differing: new Set(differing), othersLeft: unpaired.size };
}
