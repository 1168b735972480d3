import "./preview.css";
import type { Cell } from "../../notebook/document.ts";

interface CellsPreviewProps {
  cells: Cell[];
  /** Cells to compare with. Those that are missing from them, or differ, are marked. */
  against?: Cell[];
}

/** A notebook's cells as plain text. */
export function CellsPreview({ cells, against }: CellsPreviewProps) {
  const differs = (cell: Cell) => against && against.find(({ id }) => id === cell.id)?.source !== cell.source;
  return (
    <div className="cells-preview" tabIndex={0} role="group" aria-label="Cells">
      {cells.map((cell) => (
        <pre key={cell.id} data-language={cell.language} data-differs={differs(cell)}>
          {cell.source}
        </pre>
      ))}
    </div>
  );
}
