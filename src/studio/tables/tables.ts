import { StoppedError } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import type { TablePreview } from "../../notebook/outputs.ts";
import { kindOfName } from "../../profile/kinds.ts";
import type { PageReader } from "../outputs/row-cache.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { Questions } from "../runtime/service.ts";
import type { TableRef } from "./table-service.ts";

export interface Job {
  signal: AbortSignal;
  report(change: ProgressChange): void;
}

export type ArgumentsOf<Name extends keyof Questions> =
  Parameters<Questions[Name]> extends [unknown, ...infer Rest] ? Rest : never;

export type AnswerOf<Name extends keyof Questions> = Awaited<ReturnType<Questions[Name]>>;

let nextJob = 1;

/** The page's way to the tables in one runtime. */
export class Tables {
  constructor(
    private readonly runtime: () => Runtime,
    /** Puts a failure's message in other words. */
    private readonly reword?: (message: string) => string,
  ) {}

  readPage: PageReader = (...page) => this.runtime().call((service) => service.page(...page));

  release({ tableId }: TablePreview): void {
    this.runtime()
      .call((service) => service.release(tableId!))
      .catch(() => {});
  }

  /** Asks the runtime a question. Raising the job's signal stops that question and no other. */
  async ask<Name extends keyof Questions>(
    { signal, report }: Partial<Job>,
    name: Name,
    ...args: ArgumentsOf<Name>
  ): Promise<AnswerOf<Name>> {
    if (signal?.aborted) throw new StoppedError();
    const [runtime, job] = [this.runtime(), nextJob++];
    const stop = () => void runtime.call((service) => service.stopJob(job)).catch(() => {});
    signal?.addEventListener("abort", stop);
    if (report) runtime.jobListeners.set(job, report);
    try {
      return (await runtime.call((service) => service.ask(job, name, ...args))) as never;
    } catch (error) {
      if (this.reword && error instanceof Error) error.message = this.reword(error.message);
      throw error;
    } finally {
      signal?.removeEventListener("abort", stop);
      runtime.jobListeners.delete(job);
    }
  }
}

/** A reference to all of a table's rows. Undefined when they are gone, and the cell must run again. */
export function refOf(table: TablePreview, isLive: boolean): TableRef | undefined {
  if (isLive && table.tableId) return table.tableId;
  const { kind, columns, rows, rowCount } = table;
  const isWhole = rows.length === rowCount && columns.every(({ type }) => kindOfName(type) !== "other");
  return isWhole ? { kind, columns, rows, rowCount } : undefined;
}
