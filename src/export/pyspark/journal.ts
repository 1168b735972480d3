import { KindlingError } from "../../core/errors.ts";
import { isRecord } from "../../frame/io/infer-type.ts";
import { exportJob, type ExportedJob, type JobOptions } from "./documents.ts";
import type { JobCell } from "./job.ts";
import { snakeCase } from "./python.ts";
import { recording, type CellRun } from "./steps.ts";
import { forgetResults, knownStep } from "./values.ts";

const MOST_NAMED_ITEMS = 12;
const MOST_KEPT_RUNS = 2000;
const PRINTING = "What console.log printed is left out. The job prints each count and metric itself.";

export interface JournalCell {
  language: string;
  source: string;
  foreignLanguage?: string;
}

/** What each of a notebook's cells did when it last ran. */
export class Journal {
  private runs: CellRun[] = [];

  constructor() {
    forgetResults();
  }

  begin(source: string): void {
    recording.cell = { source, effects: [], names: new Map(), notes: new Set() };
  }

  notePrinting(): void {
    recording.cell?.notes.add(PRINTING);
  }

  /** `variables` are those that the cell set, or undefined when it did not finish. */
  end(variables?: readonly [name: string, value: unknown][]): void {
    const run = recording.cell!;
    const name = (wish: string, value: unknown, depth: number): void => {
      if (Array.isArray(value) && value.length <= MOST_NAMED_ITEMS && depth < 2)
        value.forEach((item, at) => name(`${wish}_${at}`, item, depth + 1));
      else if (isRecord(value) && depth < 2)
        for (const [key, item] of Object.entries(value).slice(0, MOST_NAMED_ITEMS))
          name(key + (/_\d+$/.exec(wish)?.[0] ?? ""), item, depth + 1);
      else if (Object(value) === value) {
        const step = knownStep(value as object);
        if (step && !step.isParameter && !run.names.has(step)) run.names.set(step, snakeCase(wish));
      }
    };
    for (const [wish, value] of variables ?? []) {
      try {
        name(wish, value, 0);
      } catch {
        // A stage that is not yet complete, or an object whose getters fail, only goes without its name.
      }
    }
    recording.cell = undefined;
    this.runs = variables
      ? [...this.runs.slice(-MOST_KEPT_RUNS), run]
      : this.runs.filter(({ source }) => source !== run.source);
  }

  /** The job of these cells, each as it last ran. */
  export(cells: readonly JournalCell[], options: JobOptions): ExportedJob {
    const unused = [...this.runs];
    const jobCells = cells.toReversed().map(({ language, source, foreignLanguage }, fromEnd): JobCell => {
      if (language === "markdown") return { markdown: source };
      if (language === "foreign" || source.trim() === "") {
        const notes = source.trim()
          ? [`Kindling does not run ${foreignLanguage}, so this is left out. Paste it into the job.`]
          : [];
        return { run: { source, effects: [], names: new Map(), notes: new Set(notes) } };
      }
      const at = unused.findLastIndex((run) => run.source === source);
      if (at >= 0) return { run: unused.splice(at, 1)[0] };
      throw new KindlingError(
        `Cell ${cells.length - fromEnd} has not run to its end, so its steps are unknown. Run all the cells first.`,
      );
    });
    return exportJob(jobCells.toReversed(), options);
  }
}
