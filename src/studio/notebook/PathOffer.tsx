import { FileInput } from "lucide-react";
import type { Cell } from "../../notebook/document.ts";
import type { ErrorOutput } from "../../notebook/outputs.ts";
import { pathOffer } from "../../notebook/path-offer.ts";
import { Button } from "../ui/Button.tsx";
import { useStore } from "../ui/store.ts";
import { workspaceFiles } from "../workspace/workspace.ts";
import type { NotebookSession } from "./notebook-session.ts";

interface PathOfferProps {
  session: NotebookSession;
  cell: Cell;
  error: ErrorOutput;
}

/** Appears under a cell that missed a file, as soon as the workspace has one of that name. */
export function PathOffer({ session, cell, error }: PathOfferProps) {
  const files = useStore(workspaceFiles).value?.map(({ path }) => path) ?? [];
  const offer = pathOffer(session.cells.slice(0, session.indexOf(cell.id) + 1), error, files);
  if (!offer) return null;
  const first = session.indexOf(offer.cell.id);
  const accept = () => {
    session.edits.setSource(offer.cell.id, offer.source);
    void session.run(session.cells.filter(({ id }) => id === offer.cell.id || id === cell.id));
  };
  return (
    <p className="catch-up">
      <Button icon={FileInput} onClick={accept}>
        Use "{offer.path}" and run again
      </Button>
      <span className="muted">
        It replaces "{offer.written}" in {offer.cell.id === cell.id ? "this cell" : `cell ${first + 1}`}.
      </span>
    </p>
  );
}
