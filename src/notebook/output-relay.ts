import { isStopped, messageOf } from "../core/errors.ts";
import type { Output, TableSource } from "../core/output.ts";
import { taskQueue } from "../core/task-queue.ts";
import {
  type CellOutput,
  type Clearing,
  isClearing,
  PREVIEW_ROWS,
  type TablePreview,
  type TableRow,
} from "./outputs.ts";

/** Turns the library's outputs into plain data, in order. Tables stay here, to be read by the page. */
export class OutputRelay {
  private readonly tables = new Map<string, TableSource>();
  private readonly enqueue = taskQueue();
  private waiting = 0;
  private clearing: Clearing | undefined;

  constructor(private readonly send: (output: CellOutput) => void) {}

  emit = (output: Output): void => {
    // Delivered at once where possible, so that a loop which never yields still shows its prints.
    if (this.waiting === 0 && output.kind !== "table") return this.deliver(output);
    this.waiting++;
    void this.enqueue(async () => {
      try {
        this.deliver(output.kind === "table" ? await this.preview(output.source) : output);
      } catch (error) {
        const message = `This output could not be shown. ${messageOf(error)}`;
        if (!isStopped(error)) this.deliver({ kind: "error", name: "KindlingError", message });
      } finally {
        this.waiting--;
      }
    });
  };

  /** Resolves once everything emitted so far is delivered. */
  flushed(): Promise<void> {
    return this.enqueue(() => {});
  }

  source(tableId: string): TableSource {
    const source = this.tables.get(tableId);
    if (!source) throw new Error("This result is no longer in memory. Run the cell again.");
    return source;
  }

  async page(tableId: string, offset: number, limit: number): Promise<TableRow[]> {
    return this.source(tableId).page(offset, limit);
  }

  async release(tableId: string): Promise<void> {
    const source = this.tables.get(tableId);
    this.tables.delete(tableId);
    await source?.release();
  }

  private deliver(output: CellOutput): void {
    if (isClearing(output) && output.clears === "next") return void (this.clearing = output);
    if (this.clearing && output.kind !== "progress") {
      this.send(this.clearing);
      this.clearing = undefined;
    }
    this.send(output);
  }

  async preview(source: TableSource): Promise<TablePreview> {
    const tableId = crypto.randomUUID();
    this.tables.set(tableId, source);
    try {
      const rows = await source.page(0, PREVIEW_ROWS);
      return { kind: "table", columns: source.columns, rowCount: source.rowCount, rows, tableId };
    } catch (error) {
      await this.release(tableId);
      throw error;
    }
  }
}
