import {
  ArrowDown,
  ArrowUp,
  ChevronDown,
  Funnel,
  PaintBucket,
  Pencil,
  Pin,
  Shapes,
  Trash2,
} from "lucide-react";
import type { Columns } from "../../recipe/spark-text.ts";
import type { StepOf } from "../../recipe/steps.ts";
import { Menu } from "../ui/Menu.tsx";
import type { TableEdits } from "./table-edits.ts";

type Column = Columns[number];

export type ColumnActions = Pick<TableEdits, "sort" | "filter" | "draft" | "take" | "pin">;

interface ColumnMenuProps {
  column: Column;
  sort?: StepOf<"sort">;
  actions: ColumnActions;
}

/** A column's name, which opens what can be done with it. */
export function ColumnMenu({ column, sort, actions }: ColumnMenuProps) {
  const { name } = column;
  const sortBy = (descending: boolean) => () => actions.sort({ kind: "sort", column: name, descending });
  const Mark = sort?.column !== name ? ChevronDown : sort.descending ? ArrowDown : ArrowUp;
  const items = [
    { label: "Sort ascending", icon: ArrowUp, onSelect: sortBy(false) },
    { label: "Sort descending", icon: ArrowDown, onSelect: sortBy(true) },
    { label: "Filter…", icon: Funnel, onSelect: () => actions.filter(column) },
    { label: "Rename…", icon: Pencil, onSelect: () => actions.draft("rename", column) },
    { label: "Change type…", icon: Shapes, onSelect: () => actions.draft("retype", column) },
    { label: "Fill missing values…", icon: PaintBucket, onSelect: () => actions.draft("fill", column) },
    { label: "Pin as a headline number…", icon: Pin, onSelect: () => actions.pin(column) },
    { label: "Drop", icon: Trash2, onSelect: () => actions.take({ kind: "drop", columns: [name] }) },
  ];
  return (
    <Menu items={items} align="start">
      <button type="button" className="column-menu" data-sorted={sort?.column === name}>
        <span className="truncate">{name}</span>
        <Mark aria-hidden />
      </button>
    </Menu>
  );
}
