// From the runs of a notebook's cells to the parts of a PySpark job.
import { expression, INDENT, WIDTH } from "./layout.ts";
import { rolledUp } from "./loops.ts";
import { JobPaths, type PathArgument } from "./paths.ts";
import type { Helper, Py, Step } from "./code.ts";
import { comment, piecesOf, replaced, word } from "./python.ts";
import { statementsOf, type Statement } from "./statements.ts";
import { OTHER_DRAWS, type CellSteps } from "./steps.ts";
import { variableNames } from "./variables.ts";

/** A cell of the notebook: its run, or its Markdown. */
export type JobCell = { run: CellSteps; markdown?: undefined } | { markdown: string; run?: undefined };

export interface Job {
  /** For each cell, its Markdown or its Python. */
  sections: { markdown?: string; code?: string }[];
  /** By module. */
  imports: Map<string, Set<string>>;
  helpers: Helper[];
  arguments: PathArgument[];
  savesTables: boolean;
  /** What does not carry over as it is, with the cells that it is in, from 1. */
  notes: Map<string, number[]>;
  /** What Kindling got for each count and metric, in the order in which the job prints them. */
  figures: { label: string; value: number; cell: number }[];
}

export function jobOf(
  cells: readonly JobCell[],
  variableOf: (argument: string) => string,
  shippedFolder: string,
): Job {
  const runs = cells.map(({ run }): CellSteps => run ?? { effects: [], names: new Map(), notes: new Set() });
  const wishes = new Map(runs.flatMap(({ names }) => [...names]).toReversed());
  const cellNotes = runs.map(({ notes }) => new Set(notes));
  const paths = new JobPaths(variableOf, shippedFolder);
  const plain = statementsOf(runs, wishes, cellNotes).map((statements) =>
    statements.map((own) => ({
      ...own,
      code: replaced(own.code, (piece) => (piece.kind === "path" ? paths.resolve(piece) : undefined)),
    })),
  );
  const uses = new Map<Step, number>();
  for (const { code } of plain.flat())
    for (const { step } of piecesOf(code)) if (step) uses.set(step, (uses.get(step) ?? 0) + 1);
  const rolled = plain.map((statements) => rolledUp(statements, uses, wishes));

  const { imports, helpers } = definitionsFor(rolled.flat());
  const taken = [
    ...[...imports.values()].flatMap((own) => [...own]),
    ...helpers.map(({ name }) => name),
    ...paths.arguments.map(({ name }) => variableOf(name)),
  ];
  const names = variableNames(rolled.flat(), wishes, taken);
  const notes = new Map<string, number[]>();
  for (const [at, statements] of rolled.entries()) {
    for (const note of new Set([...statements.flatMap((own) => own.notes), ...cellNotes[at]]))
      notes.set(note, [...(notes.get(note) ?? []), at + 1]);
  }
  return {
    sections: cells.map(({ markdown }, at) => ({
      markdown,
      code: textOf(rolled[at], names, "") || undefined,
    })),
    imports,
    helpers,
    arguments: paths.arguments,
    savesTables: paths.savesTables,
    notes,
    figures: plain.flatMap((statements, cell) =>
      statements.flatMap(({ code, result }) =>
        typeof result === "number" ? [{ label: code.parts[1].text.slice(1, -2), value: result, cell }] : [],
      ),
    ),
  };
}

function definitionsFor(statements: readonly Statement[]): Pick<Job, "imports" | "helpers"> {
  const [imports, helpers] = [new Map<string, Set<string>>(), new Map<string, Helper>()];
  const see = ({ from, text, helper }: Py) => {
    if (from && from !== "builtins") imports.set(from, (imports.get(from) ?? new Set()).add(text));
    if (helper) helpers.set(helper.name, helper);
    helper?.uses?.forEach(see);
  };
  for (const { code } of statements.flatMap((own) => [own, ...(own.body ?? [])]))
    for (const piece of piecesOf(code)) see(piece);
  return { imports, helpers: [...helpers.values()] };
}

function textOf(statements: readonly Statement[], names: ReadonlyMap<Step, string>, indent: string): string {
  const named = (code: Py) => replaced(code, ({ step }) => step && word(names.get(step)!));
  const texts = statements.map(({ targets, code, notes, result, pattern, body }) => {
    const remarks = notes
      .filter((note) => note !== OTHER_DRAWS)
      .flatMap((note) => comment(`NOTE: ${note}`, WIDTH));
    const variables = pattern && expression(named(pattern), indent, -Infinity).replace(/^\((.*)\)$/, "$1");
    const start =
      indent +
      (pattern
        ? `for ${variables} in `
        : targets.length > 0
          ? `${targets.map((own) => names.get(own)).join(", ")}${targets[0].partOf && targets.length === 1 ? "," : ""} = `
          : "");
    const figure =
      typeof result === "number"
        ? `  # Kindling: ${Number.isInteger(result) ? result : Number(result.toPrecision(4))}`
        : "";
    let text = start + expression(named(code), indent, start.length + figure.length) + figure;
    if (body) text += `:\n${textOf(body, names, indent + INDENT)}`;
    return [...remarks, text].join("\n");
  });
  // A statement of several lines stands apart.
  return texts.reduce(
    (all, text, at) =>
      at === 0 ? text : `${all}\n${`${texts[at - 1]}${text}`.includes("\n") ? "\n" : ""}${text}`,
    "",
  );
}
