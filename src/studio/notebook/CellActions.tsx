import { ArrowDown, ArrowUp, Check, Pencil, Trash2 } from "lucide-react";
import type { Cell, CellLanguage } from "../../notebook/document.ts";
import { ExerciseButtons } from "../assignments/ExerciseControls.tsx";
import { IconButton } from "../ui/Button.tsx";
import { Menu } from "../ui/Menu.tsx";
import { LANGUAGES } from "./AddCell.tsx";
import { moveCells, removeCells, setLanguage } from "./cell-commands.ts";
import { cellCommands } from "./notebook-commands.ts";
import type { NotebookSession } from "./notebook-session.ts";

interface CellActionsProps {
  session: NotebookSession;
  cell: Cell;
  rendered: boolean;
}

export function CellActions({ session, cell, rendered }: CellActionsProps) {
  const { id, language, foreignLanguage } = cell;
  return (
    <div className="cell-actions">
      <select
        aria-label="Cell language"
        value={language}
        onChange={(event) => setLanguage(session, event.target.value as CellLanguage)}
      >
        {language === "foreign" && <option value="foreign">{foreignLanguage}</option>}
        {LANGUAGES.map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      {language === "markdown" && (
        <IconButton
          icon={rendered ? Pencil : Check}
          label={rendered ? "Edit text" : "Finish editing"}
          keys={rendered ? "Enter" : "Esc"}
          onClick={() => session.focus({ id, editing: rendered })}
        />
      )}
      <ExerciseButtons session={session} cell={cell} />
      <IconButton icon={ArrowUp} label="Move up" keys="Alt+Up" onClick={() => moveCells(session, -1)} />
      <IconButton icon={ArrowDown} label="Move down" keys="Alt+Down" onClick={() => moveCells(session, 1)} />
      <IconButton icon={Trash2} label="Delete cell" keys="D D" onClick={() => removeCells(session)} />
      <Menu label="More cell actions" items={cellCommands(session)} />
    </div>
  );
}
