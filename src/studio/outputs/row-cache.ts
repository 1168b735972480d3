import { messageOf } from "../../core/errors.ts";
import type { TablePreview, TableRow } from "../../notebook/outputs.ts";
import { Store } from "../ui/store.ts";

export type PageReader = (tableId: string, offset: number, count: number) => Promise<TableRow[]>;

const PAGE_ROWS = 100;
const MOST_PAGES = 30;

/** The pages of a result near where the user is looking. The page never holds the whole table. */
export class RowCache {
  /** How many rows can be scrolled to: all of them, or only the stored ones once the runtime is gone. */
  readonly reachable: number;
  /** Replaced whenever a page arrives or fails. */
  readonly state = new Store<{ failure?: string }>({});
  private readonly pages = new Map<number, TableRow[]>();
  private wanted: number[] = [];
  private loading = false;

  constructor(
    private readonly table: TablePreview,
    private readonly readPage: PageReader | undefined,
  ) {
    this.reachable = table.tableId && readPage ? table.rowCount : table.rows.length;
  }

  row(index: number): TableRow | undefined {
    return this.table.rows[index] ?? this.pages.get(Math.floor(index / PAGE_ROWS))?.[index % PAGE_ROWS];
  }

  /** Loads the rows from `start` up to `end`, and forgets earlier requests that have not begun. */
  want(start: number, end: number): void {
    const missing = Array.from({ length: end - start }, (_, at) => start + at).filter(
      (index) => !this.row(index),
    );
    this.wanted = [...new Set(missing.map((index) => Math.floor(index / PAGE_ROWS)))];
    if (!this.loading) void this.load();
  }

  private async load(): Promise<void> {
    this.loading = true;
    for (let page = this.wanted.shift(); page !== undefined; page = this.wanted.shift()) {
      if (this.pages.has(page)) continue;
      try {
        this.pages.set(page, await this.readPage!(this.table.tableId!, page * PAGE_ROWS, PAGE_ROWS));
        if (this.pages.size > MOST_PAGES) this.pages.delete(this.pages.keys().next().value!);
        this.state.set({});
      } catch (error) {
        this.state.set({ failure: messageOf(error) });
      }
    }
    this.loading = false;
  }
}
