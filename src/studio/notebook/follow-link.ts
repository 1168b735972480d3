import type { Cell } from "../../notebook/document.ts";
import { type Anchor, findAnchor } from "../../notebook/html/anchors.ts";
import { anchorsOf } from "../../notebook/html/render-markdown.ts";
import { reportFailure } from "../ui/toasts.tsx";
import type { NotebookSession } from "./notebook-session.ts";

const known = new WeakMap<Cell, (Anchor & { cellId: string; place: number })[]>();

export function anchorsIn(cell: Cell) {
  if (cell.language === "markdown" && !known.has(cell))
    known.set(
      cell,
      anchorsOf(cell.source).map((anchor, place) => ({ ...anchor, cellId: cell.id, place })),
    );
  return known.get(cell) ?? [];
}

/** Goes to the heading that a link names. Colab's links name a cell instead. */
export function followLink(session: NotebookSession, href: string): void {
  const anchor = findAnchor(session.cells.flatMap(anchorsIn), href);
  const id = anchor?.cellId ?? session.cells.find(({ metadata }) => href === `#scrollTo=${metadata.id}`)?.id;
  if (id) session.focus({ id, editing: false, anchor: anchor?.place });
  else reportFailure(`This notebook has no heading for the link "${href}".`);
}
