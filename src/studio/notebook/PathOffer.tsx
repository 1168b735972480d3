import { FileInput } from "lucide-react";
import type { Cell } from "../../notebook/document.ts";
import type { ErrorOutput } from "../../notebook/outputs.ts";
import { lacksFile, pathOffer } from "../../notebook/path-offer.ts";
import { Button } from "../ui/Button.tsx";
import { useStore } from "../ui/store.ts";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";
import type { NotebookSession } from "./notebook-session.ts";

interface PathOfferProps {
  session: NotebookSession;
  cell: Cell;
  error: ErrorOutput;
}

/** Under a cell that missed a file: a way to add it, and then to use it. */
export function PathOffer({ session, cell, error }: PathOfferProps) {
  const files = useStore(workspaceFiles).value?.map(({ path }) => path) ?? [];
  const cells = session.cells.slice(0, session.indexOf(cell.id) + 1);
  const offer = pathOffer(cells, error, files);
  if (!offer)
    return (
      lacksFile(cells, error, files) && (
        <p className="catch-up">
          <FilePicker label="Add the file" />
          <span className="muted">Or drop it on this window. It stays in this browser.</span>
        </p>
      )
    );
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
