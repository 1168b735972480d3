import { KindlingError } from "../../core/errors.ts";
import type { ExportedJob, JobOptions } from "../../export/pyspark/documents.ts";
import { jobOfCells, type JobSource } from "../../export/pyspark/index.ts";
import { entryOf } from "../../frame/boundary.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { nextEntryNumber, type Journal } from "../../frame/journal.ts";
import type { Cell } from "../document.ts";
import { type PlainPython, pythonJob } from "../python/job.ts";
import { CallSites, type TracedRun } from "./call-sites.ts";
import { CellTracer } from "./cell-tracer.ts";

const MOST_NAMED_ITEMS = 12;
const MOST_KEPT_RUNS = 2000;
const PRINTING = "What console.log printed is left out. The job prints each count and metric itself.";

type JournalCell = Pick<Cell, "language" | "source" | "foreignLanguage" | "resultName">;

/** The session's journal, divided among a notebook's cells. */
export class CellJournal {
  readonly callSites = new CallSites();
  private runs: TracedRun[] = [];
  /** By source. */
  private readonly pythonRuns = new Map<string, PlainPython | undefined>();

  constructor(
    private readonly journal: Journal,
    private readonly library: object,
  ) {
    journal.tracer = () => this.tracer();
  }

  begin(source: string): TracedRun {
    const run: TracedRun = {
      source,
      script: "",
      from: nextEntryNumber(),
      effects: [],
      names: new Map(),
      onEntry: this.callSites.onEntry,
      failed: false,
      lazySites: new Set(),
    };
    this.runs = [...this.runs.slice(-MOST_KEPT_RUNS), run];
    return (this.journal.cell = run);
  }

  /** `plain` is undefined when the cell did not finish. */
  notePython(source: string, plain: PlainPython | undefined): void {
    this.pythonRuns.set(source, plain);
  }

  notePrinting(): void {
    if (this.journal.cell) this.runs.at(-1)!.prints = true;
  }

  /** `variables` are those that the cell set, or undefined when it did not finish. */
  end(variables?: readonly [name: string, value: unknown][]): void {
    const run = this.runs.at(-1)!;
    const name = (wish: string, value: unknown, depth: number): void => {
      if (Array.isArray(value) && value.length <= MOST_NAMED_ITEMS && depth < 2)
        value.forEach((item, at) => name(`${wish}_${at}`, item, depth + 1));
      else if (isRecord(value) && depth < 2) {
        // Descriptors, so that no getter runs.
        for (const key of Object.keys(value).slice(0, MOST_NAMED_ITEMS))
          name(
            key + (/_\d+$/.exec(wish)?.[0] ?? ""),
            Object.getOwnPropertyDescriptor(value, key)?.value,
            depth + 1,
          );
      } else if (Object(value) === value && !(value instanceof Promise)) {
        const entry = entryOf(value as object);
        if (entry && !run.names.has(entry)) run.names.set(entry, wish);
      }
    };
    for (const [wish, value] of variables ?? []) name(wish, value, 0);
    run.failed = !variables;
    this.journal.cell = undefined;
    this.callSites.endCell();
  }

  /** The job of these cells, each as it last ran. It is made from the language of the first that has code. */
  export(cells: readonly JournalCell[], options: JobOptions): ExportedJob {
    const first = cells.find(
      ({ language, source }) => /^(python|typescript)$/.test(language) && source.trim(),
    );
    if (first?.language === "python") return pythonJob(cells, this.pythonRuns, options);
    const unused = [...this.runs];
    const sources = cells.toReversed().map(({ language, source, foreignLanguage }, fromEnd): JobSource => {
      if (language === "markdown") return { markdown: source };
      if (source.trim() === "") return {};
      if (language === "python")
        return {
          note: "This job is written from the TypeScript cells, so this Python is left out. Paste it in.",
        };
      if (language === "foreign")
        return {
          note: `Kindling does not run ${foreignLanguage}, so this is left out. Paste it into the job.`,
        };
      const at = unused.findLastIndex((run) => run.source === source);
      const run = unused[at];
      if (!run || run.failed) {
        throw new KindlingError(
          `Cell ${cells.length - fromEnd} has not run to its end, so its steps are unknown. Run all the cells first.`,
        );
      }
      unused.splice(at, 1);
      return { run, note: run.prints ? PRINTING : undefined };
    });
    return jobOfCells(sources.toReversed(), this.tracer(), options);
  }

  private tracer(): CellTracer {
    return new CellTracer(this.runs, this.callSites, this.library);
  }
}
