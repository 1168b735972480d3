import { useId } from "react";
import type { Cell } from "../../notebook/document.ts";
import { nameInMagic, resultNameOf, resultNameProblem } from "../../notebook/sql/result-name.ts";
import type { NotebookSession } from "./notebook-session.ts";

interface ResultNameProps {
  session: NotebookSession;
  cell: Cell;
  selected: boolean;
}

/** The head of a SQL cell, where its result gets a variable's name. */
export function ResultName({ session, cell, selected }: ResultNameProps) {
  const noteId = useId();
  const fromMagic = nameInMagic(cell.source);
  const name = resultNameOf(cell);
  const problem = name && resultNameProblem(name, session.language);
  const note = problem || (fromMagic ? "Named by the first line" : name && "A DataFrame for later cells");
  return (
    <div className="result-name">
      <span className="language">SQL</span>
      <label>
        Result variable
        <input
          value={fromMagic ?? cell.resultName ?? ""}
          readOnly={fromMagic !== undefined}
          placeholder="none"
          maxLength={60}
          spellCheck={false}
          autoComplete="off"
          autoCapitalize="off"
          tabIndex={selected ? 0 : -1}
          aria-invalid={Boolean(problem)}
          aria-describedby={noteId}
          onChange={(event) => session.edits.setResultName(cell.id, event.target.value)}
          onKeyDown={({ key }) => key === "Enter" && session.focus({ id: cell.id, editing: true })}
        />
      </label>
      <span id={noteId} className={problem ? "problem" : "note"}>
        {note}
      </span>
    </div>
  );
}
