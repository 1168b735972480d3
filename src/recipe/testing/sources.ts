import { saveReadChoices } from "../../data/read-choices.ts";
import { activeSession } from "../../frame/session-state.ts";
import { sessionOpener } from "../open-table.ts";
import { planSource, type SourceChange, type SourcePlan } from "../source/plan-source.ts";
import { saveSource } from "../source/source.ts";

type Change = Omit<SourceChange, "files"> & { files: (string | SourceChange["files"][number])[] };

export function plan(table: string, { files, ...rest }: Change): Promise<SourcePlan> {
  const change = { ...rest, files: files.map((file) => (typeof file === "string" ? { name: file } : file)) };
  return activeSession().aside((run) => planSource(table, change, sessionOpener(run), run));
}

/** Stores the plan, as the dialog's button does. */
export async function accept(table: string, change: Change): Promise<SourcePlan> {
  const planned = await plan(table, change);
  if (planned.problem !== undefined) throw new Error(planned.problem);
  await activeSession().aside(async ({ files }) => {
    for (const { name, choices } of planned.files) if (choices) await saveReadChoices(files, name, choices);
    await saveSource(files, table, { source: planned.source, earlier: [] });
  });
  return planned;
}

/** The matches between other names, as "column<from", with a "?" after a guess. */
export function renamings({ files: [{ matches }] }: SourcePlan): string[] {
  return matches.flatMap(({ column, from, isGuess }) =>
    column === from ? [] : `${column}<${from}${isGuess ? "?" : ""}`,
  );
}
