import { NotebookText } from "lucide-react";
import { baseName } from "../../workspace/paths.ts";
import { CellsPreview } from "../notebook/CellsPreview.tsx";
import { importScript, scriptCells } from "../notebook/import-script.ts";
import { Button } from "../ui/Button.tsx";
import { Failure, Loading } from "../ui/states.tsx";
import { attempt } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import type { Entry } from "../workspace/entries.ts";
import { FileHeader } from "./EntryHeader.tsx";

/** A Python or SQL file: its code, and the way to run it. */
export function ScriptDetail({ entry }: { entry: Entry }) {
  const { path, modified } = entry;
  const { value: cells, error } = useLoaded(() => scriptCells(path), [path, modified]);
  return (
    <>
      <FileHeader entry={entry}>
        <Button
          look="primary"
          icon={NotebookText}
          disabled={!cells}
          onClick={attempt(() => importScript(path, cells!))}
        >
          Open as notebook
        </Button>
      </FileHeader>
      {error !== undefined ? (
        <Failure title="The script cannot be shown" text={error} />
      ) : cells ? (
        <>
          <p className="muted">
            Open it as a notebook to run it, and to export it to Spark.
            {cells.some(({ language }) => language === "python") && (
              <>
                {" "}
                A cell can also import it, or give it arguments after <code>%run {baseName(path)}</code>.
              </>
            )}
          </p>
          <CellsPreview cells={cells} />
        </>
      ) : (
        <Loading text="Reading…" />
      )}
    </>
  );
}
