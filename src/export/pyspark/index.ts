// The two ways to ask for a job: of a notebook's cells, and of one DataFrame or stage.
import { KindlingError } from "../../core/errors.ts";
import { requireKnownOptions, requireThat } from "../../core/options.ts";
import type { PySparkOptions } from "../../frame/boundary.ts";
import { Entry, type CellRun, type Journal, type Tracer } from "../../frame/journal.ts";
import { stepOf } from "./calls.ts";
import { exportJob, type ExportedJob, type JobOptions } from "./documents.ts";
import type { JobCell } from "./job.ts";
import { saving } from "./ml-calls.ts";
import { method, ref, snakeCase } from "./python.ts";
import { nameOfStage } from "./stages.ts";
import { newStep } from "./steps.ts";
import { choiceNote, translateEntries } from "./translate-entries.ts";

/** A cell of a notebook: its Markdown, or its latest run and what else the job should say of it. */
export interface JobSource {
  markdown?: string;
  run?: CellRun;
  note?: string;
}

export function jobOfCells(sources: readonly JobSource[], tracer: Tracer, options: JobOptions): ExportedJob {
  const roots = sources.flatMap(({ run }) => (run ? [...run.effects, ...run.names.keys()] : []));
  const { calls, leftOut } = translateEntries(roots, tracer);
  const cells = sources.map(({ markdown, run, note }): JobCell => {
    if (markdown !== undefined) return { markdown };
    const effects = run?.effects ?? [];
    const names = [...(run?.names ?? [])].flatMap(([entry, name]) => {
      const { step } = calls.get(entry)!;
      return step && !step.isParameter ? [[step, snakeCase(name)] as const] : [];
    });
    const notes = [
      effects.flatMap((entry) => leftOut.get(entry) ?? []),
      note ?? [],
      run ? tracer.choicesIn(run).map(choiceNote) : [],
    ];
    return {
      run: {
        cell: run,
        effects: effects.flatMap((entry) => calls.get(entry)!.step ?? []).filter(({ isEffect }) => isEffect),
        // The first name of a step wins.
        names: new Map([...names, ...names.toReversed()]),
        notes: new Set(notes.flat()),
      },
    };
  });
  return exportJob(cells, options);
}

export function toPySpark(
  entry: Entry = new Entry("unknown", []),
  journal: Journal,
  options: PySparkOptions,
): string {
  requireKnownOptions(options, ["format", "keepSecrets"], "toPySpark");
  const { format = "py", keepSecrets = false } = options;
  requireThat(format === "py" || format === "ipynb", "The format", '"py" or "ipynb"', format);
  const isChoice = Array.isArray(keepSecrets)
    ? keepSecrets.every(Number.isInteger)
    : typeof keepSecrets === "boolean";
  requireThat(isChoice, "keepSecrets", "true, false or a list of the secrets' numbers", keepSecrets);
  const tracer = journal.tracer?.();
  const { calls, leftOut } = translateEntries([entry], tracer);
  const step = stepOf(calls.get(entry)!);
  if (step.isUnknown) {
    let cause = step;
    while (cause.inputs.length > 0) cause = cause.inputs.find(({ isUnknown }) => isUnknown)!;
    throw new KindlingError(leftOut.get(entry) ?? cause.notes![0]);
  }
  const isFrame = entry.name !== "state";
  const title = isFrame ? "DataFrame" : nameOfStage(entry);
  const isModel = title.endsWith("Model");
  const effects = isFrame
    ? [newStep(method(ref(step), "show"), { stays: true })]
    : isModel
      ? [saving(step)]
      : [];
  const names = new Map([[step, isFrame ? "result" : isModel ? "model" : snakeCase(title)]]);
  const cells = new Set([journal.cell, ...[...calls.keys()].map(({ cell }) => cell)]);
  const notes = new Set(
    [...cells].flatMap((cell) => (cell && tracer?.choicesIn(cell)) ?? []).map(choiceNote),
  );
  return exportJob([{ run: { effects, names, notes } }], { title, format, keepSecrets }).text;
}
