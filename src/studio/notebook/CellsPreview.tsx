import "./preview.css";
import type { Cell } from "../../notebook/document.ts";

/** A notebook's cells as plain text. */
export function CellsPreview({ cells, marked }: { cells: Cell[]; marked?: ReadonlySet<Cell> }) {
  return (
    <div className="cells-preview" tabIndex={0} role="group" aria-label="Cells">
      {cells.map((cell) => (
        <pre key={cell.id} data-language={cell.language} data-differs={marked?.has(cell)}>
          {cell.source}
        </pre>
      ))}
    </div>
  );
}
