import { ArrowDown, ArrowUp, Copy, GripHorizontal, ImageDown, Pencil, Trash2 } from "lucide-react";
import { type KeyboardEvent, useEffect, useRef } from "react";
import type { ChartOutput } from "../../../core/output.ts";
import { GRID_COLUMNS, type Tile } from "../../../reports/format.ts";
import { downloadChart } from "../../outputs/download-chart.ts";
import { IconButton } from "../../ui/Button.tsx";
import { Menu } from "../../ui/Menu.tsx";
import { attempt } from "../../ui/toasts.tsx";
import {
  cellsOf,
  fitting,
  movedTo,
  newId,
  placeInNextRow,
  type Size,
  withChange,
  withTile,
} from "../layout.ts";
import type { OpenReport } from "../store/open-report.ts";
import { dragToMove, dragToResize } from "./drag.ts";

const ARROWS: Record<string, [across: number, down: 0 | 1 | -1]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Puts the focus on a tile's handle, once the page shows the latest change. */
export function focusTile(id: string): void {
  requestAnimationFrame(() => {
    const handle = document.querySelector<HTMLElement>(`[data-tile="${CSS.escape(id)}"] .tile-tools button`);
    handle?.focus({ preventScroll: true });
    handle?.closest(".report-tile")!.scrollIntoView({ block: "nearest" });
  });
}

interface TileToolsProps {
  file: OpenReport;
  tile: Tile;
  name: string;
  /** What it draws, if that is a chart. */
  chart: ChartOutput | undefined;
  isEdited: boolean;
  onEdit(): void;
  /** Tells a screen reader what has happened. */
  announce(text: string): void;
}

export function TileTools({ file, tile, name, chart, isEdited, onEdit, announce }: TileToolsProps) {
  const { id } = tile;
  const tools = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (isEdited) tools.current!.parentElement!.scrollIntoView({ block: "nearest" });
  }, [isEdited]);
  const tiles = () => file.state.get().report!.tiles;
  const place = () => tiles().findIndex((other) => other.id === id);

  function move(to: number): void {
    file.change((report) => movedTo(report, id, to));
    const { row, column } = cellsOf(tiles())[place()];
    announce(`${name} is in row ${row + 1}, from column ${column + 1}.`);
    focusTile(id);
  }

  function resize(wanted: Size): void {
    const size = fitting(tile.kind, wanted);
    file.change((report) => withChange(report, id, size));
    announce(`${name} is ${size.width} of ${GRID_COLUMNS} columns wide, and ${size.height} high.`);
    requestAnimationFrame(() => tools.current?.parentElement!.scrollIntoView({ block: "nearest" }));
  }

  function remove(): void {
    const neighbour = tiles()[place() + 1] ?? tiles()[place() - 1];
    file.change((report) => ({ ...report, tiles: report.tiles.filter((other) => other.id !== id) }));
    announce(`${name} is removed. Undo brings it back.`);
    if (neighbour) focusTile(neighbour.id);
  }

  function onKeyDown(event: KeyboardEvent, resizes = event.shiftKey): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [across, down] = ARROWS[event.key] ?? [];
    if (event.key === "Enter" || event.key === " ") onEdit();
    else if (event.key === "Delete" || event.key === "Backspace") void (event.repeat || remove());
    else if (across === undefined) return;
    else if (resizes) resize({ width: tile.width + across, height: tile.height + down });
    else move(down ? placeInNextRow(tiles(), place(), down) : place() + across);
    event.preventDefault();
  }

  const items = [
    { label: "Move earlier", icon: ArrowUp, onSelect: () => move(place() - 1) },
    { label: "Move later", icon: ArrowDown, onSelect: () => move(place() + 1) },
    {
      label: "Duplicate",
      icon: Copy,
      onSelect: () => file.change((report) => withTile(report, { ...tile, id: newId() }, id)),
    },
    ...(chart
      ? [{ label: "Download as PNG", icon: ImageDown, onSelect: attempt(() => downloadChart(chart, "png")) }]
      : []),
    { label: "Remove", icon: Trash2, onSelect: remove },
  ];
  return (
    <>
      <div ref={tools} className="tile-tools" data-edited={isEdited || undefined}>
        <IconButton
          icon={GripHorizontal}
          label={`Move or resize ${name}`}
          title="Drag to move. Arrow keys move it too, and resize it with Shift."
          onKeyDown={onKeyDown}
          onPointerDown={(press) => dragToMove(press, move)}
        />
        <IconButton icon={Pencil} label={`Change ${name}`} title="Change" onClick={onEdit} />
        <Menu label={`More for ${name}`} items={items} />
      </div>
      <button
        type="button"
        className="tile-corner"
        aria-label={`Resize ${name}`}
        onKeyDown={(event) => onKeyDown(event, true)}
        onPointerDown={(press) => dragToResize(press, tile, resize)}
      />
    </>
  );
}
