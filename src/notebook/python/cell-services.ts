// What only a notebook's Python can ask of the engine.
import { display } from "../../api/display.ts";
import type { Output } from "../../core/output.ts";
import { DataFrame } from "../../frame/data-frame.ts";
import { storedRowsPlan } from "../stored-rows.ts";

interface TextColumn {
  name: string;
  type: string;
  texts: (string | null)[];
}

export function cellServices(emit: (output: Output) => void) {
  return {
    emit,
    /** Shows a table of Python's in the grid. */
    showTable(columns: TextColumn[]): Promise<void> {
      const rows = columns[0].texts.map((_, at) => columns.map(({ texts }) => texts[at]));
      return display(new DataFrame(storedRowsPlan({ columns, rows })));
    },
  };
}
