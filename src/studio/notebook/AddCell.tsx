import { Plus } from "lucide-react";
import { memo } from "react";
import { LANGUAGE_NAMES, type NotebookLanguage } from "../../notebook/document.ts";
import { Button } from "../ui/Button.tsx";
import type { NotebookSession } from "./notebook-session.ts";

export const LANGUAGES = Object.entries(LANGUAGE_NAMES) as [keyof typeof LANGUAGE_NAMES, string][];

interface AddCellProps {
  session: NotebookSession;
  /** The notebook's own language comes first. */
  first: NotebookLanguage;
  /** The cell that the new one goes above. Without it, the new one goes last. */
  beforeId?: string;
}

/** Between cells the buttons are for the pointer alone: the keyboard has A and B. */
export const AddCell = memo(function AddCell({ session, first, beforeId }: AddCellProps) {
  const between = beforeId !== undefined;
  return (
    <div className={between ? "add-cell between" : "add-cell"} aria-hidden={between}>
      {LANGUAGES.toSorted(([a], [b]) => Number(b === first) - Number(a === first)).map(
        ([language, label]) => (
          <Button
            key={language}
            icon={Plus}
            aria-label={`Add ${label} cell`}
            tabIndex={between ? -1 : 0}
            onClick={() =>
              session.insert(between ? session.indexOf(beforeId) : session.cells.length, language)
            }
          >
            {label}
          </Button>
        ),
      )}
    </div>
  );
});
