import { CircleAlert } from "lucide-react";
import { type CSSProperties, useDeferredValue, useMemo } from "react";
import type { Cell } from "../../../notebook/document.ts";
import { Spinner } from "../../ui/states.tsx";
import { useStore } from "../../ui/store.ts";
import { anchorsIn } from "../follow-link.ts";
import type { NotebookSession } from "../notebook-session.ts";

interface Section {
  level: number;
  text: string;
  /** The cell with the heading, which of that cell's anchors it is, and the cells up to the next one. */
  cellId: string;
  place: number;
  cells: Cell[];
}

function sectionsOf(cells: Cell[]): Section[] {
  const sections: Section[] = [];
  for (const cell of cells) {
    for (const anchor of anchorsIn(cell))
      if (anchor.level > 0 && anchor.text) sections.push({ ...anchor, cells: [] });
    sections.at(-1)?.cells.push(cell);
  }
  return sections;
}

/** The notebook's headings, with marks on the sections that run or have failed. */
export function Outline({ session }: { session: NotebookSession }) {
  const { cells } = useDeferredValue(useStore(session.notebook));
  const { selectedId } = useStore(session.view);
  const activeId = useStore(session.execution.active);
  const sections = useMemo(() => sectionsOf(cells), [cells]);
  if (sections.length === 0)
    return (
      <p className="muted">
        Headings are listed here. Add a Markdown cell that starts with <code>#</code>.
      </p>
    );

  const top = Math.min(...sections.map(({ level }) => level));
  return (
    <ol className="outline">
      {sections.map((section) => (
        <li key={`${section.cellId} ${section.place}`}>
          <button
            type="button"
            style={{ "--depth": section.level - top } as CSSProperties}
            aria-current={section.cells.some(({ id }) => id === selectedId)}
            onClick={() => session.focus({ id: section.cellId, editing: false, anchor: section.place })}
          >
            <span>{section.text}</span>
            {section.cells.some(({ id }) => id === activeId) ? (
              <Spinner />
            ) : (
              section.cells.some(({ outputs }) => outputs.some(({ kind }) => kind === "error")) && (
                <CircleAlert role="img" aria-label="Has an error" />
              )
            )}
          </button>
        </li>
      ))}
    </ol>
  );
}
