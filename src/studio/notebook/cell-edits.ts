import type { ChartSettings } from "../../charts/builder/settings.ts";
import {
  type Cell,
  type ChartedTable,
  type DrawnChart,
  type Notebook,
  withCell,
} from "../../notebook/document.ts";
import { type Attachments, mentionsPicture } from "../../notebook/pictures.ts";
import { lastRunOf } from "../../notebook/staleness.ts";
import type { Store } from "../ui/store.ts";

/** Changes inside one cell of a notebook. */
export class CellEdits {
  /** Pictures whose text was deleted. They leave the file with it, and come back when it is undone or pasted. */
  private readonly unused: { id: string; name: string; picture: unknown }[] = [];

  constructor(private readonly notebook: Store<Notebook>) {}

  setSource(id: string, source: string): void {
    this.change(id, (cell) => ({
      source,
      lastRun: lastRunOf(cell),
      attachments: this.picturesFor(cell, source),
    }));
  }

  attach(id: string, name: string, picture: unknown): void {
    this.change(id, ({ attachments }) => ({ attachments: { ...attachments, [name]: picture } }));
  }

  knowsPicture(name: string): boolean {
    return this.pictures().some((known) => known.name === name);
  }

  setResultName(id: string, name: string): void {
    this.change(id, (cell) => ({ resultName: name || undefined, lastRun: lastRunOf(cell) }));
  }

  /** Shows the cell's table at index `place` as a chart, or as a grid if `settings` is null. */
  setChart(id: string, place: number, settings: ChartSettings | null): void {
    this.change(id, ({ charts = [], outputs }) => {
      const all = Array.from({ length: Math.max(charts.length, place + 1) }, (_, at) =>
        at === place ? settings : (charts[at] ?? null),
      );
      const { rows } = outputs.filter((output) => output.kind === "table")[place];
      return {
        charts: all.some(Boolean) ? all : undefined,
        outputs: settings ? outputs : withDrawn(outputs, rows, undefined),
      };
    });
  }

  /** Stores a chart with the table output of these rows, unless the cell has run again since. */
  keepChart(id: string, rows: ChartedTable["rows"], drawn: DrawnChart): void {
    this.change(id, ({ outputs }) => ({ outputs: withDrawn(outputs, rows, drawn) }));
  }

  change(id: string, change: (cell: Cell) => Partial<Cell>): void {
    this.notebook.set(withCell(this.notebook.get(), id, change));
  }

  private pictures() {
    const attached = this.notebook
      .get()
      .cells.flatMap(({ id, attachments = {} }) =>
        Object.entries(attachments).map(([name, picture]) => ({ id, name, picture })),
      );
    return [...attached, ...this.unused];
  }

  private picturesFor({ id, source: before, attachments }: Cell, source: string): Attachments {
    const own = new Map(Object.entries(attachments ?? {}));
    for (const [name, picture] of own) {
      if (!mentionsPicture(before, name) || mentionsPicture(source, name)) continue;
      this.unused.push({ id, name, picture });
      own.delete(name);
    }
    // Jupyter calls a picture image.png in every cell, so the cell's own comes first, and then the one cut last.
    const known = source.includes("attachment:") ? this.pictures().reverse() : [];
    for (const { name, picture } of [...known.filter((one) => one.id === id), ...known])
      if (!own.has(name) && mentionsPicture(source, name)) own.set(name, picture);
    return own.size > 0 ? Object.fromEntries(own) : undefined;
  }
}

function withDrawn(outputs: Cell["outputs"], rows: ChartedTable["rows"], drawn: DrawnChart | undefined) {
  return outputs.map((output) =>
    output.kind === "table" && output.rows === rows ? { ...output, drawn } : output,
  );
}
