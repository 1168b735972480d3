import { useState } from "react";
import { countOf, KindlingError } from "../../../core/errors.ts";
import { copiedSteps } from "../../../recipe/rearrange.ts";
import { namesColumn } from "../../../recipe/renames.ts";
import { guessMatches } from "../../../recipe/source/match-columns.ts";
import type { Match } from "../../../recipe/source/source.ts";
import { describeStep, type Step } from "../../../recipe/steps.ts";
import { tableLabel } from "../../../workspace/table-names.ts";
import { navigate } from "../../shell/routes.ts";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { ErrorCallout } from "../../ui/ErrorCallout.tsx";
import { Checks, Select } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { useStore } from "../../ui/store.ts";
import { toast } from "../../ui/toasts.tsx";
import { viewOf } from "../view.ts";
import { TableAndSheet } from "./OtherTableFields.tsx";
import { RecipeFile } from "./recipe-file.ts";

interface CopyStepsProps {
  path: string;
  steps: Step[];
  /** The places of the steps that are ticked at first. */
  places: number[];
  tables: Tables;
  onClose(): void;
}

/** Adds some of a table's steps to the end of another's, under the other's names for the columns. */
export function CopySteps({ path, steps, places, tables, onClose }: CopyStepsProps) {
  const labels = steps.map((step, at) => `${at + 1}. ${describeStep(step)}`);
  const [ticked, setTicked] = useState(places.map((at) => labels[at]));
  const [target, setTarget] = useState("");
  const [picks, setPicks] = useState<Match[]>([]);
  const recipe = RecipeFile.of(target || path);
  const { steps: theirSteps, problem } = useStore(recipe.state);
  const ours = useAnswer(tables, "columnsAfter", path, []);
  const theirs = useAnswer(
    target !== "" && theirSteps !== undefined && tables,
    "columnsAfter",
    target,
    theirSteps ?? [],
  );
  const chosen = labels.flatMap((label, at) => (ticked.includes(label) ? at : []));
  const [from, to] = ours.fresh && theirs.fresh ? [ours.value!, theirs.value!] : [];
  const matches = from && to ? guessMatches(from, to, picks) : [];
  const unnamed = copiedSteps(steps, chosen, []);
  const needed = (from ?? []).filter(
    ({ name }) =>
      !to?.some((other) => other.name === name) && unnamed.some((step) => namesColumn(step, name)),
  );

  async function submit(signal: AbortSignal): Promise<void> {
    if (chosen.length === 0) throw new KindlingError("Tick the steps to copy.");
    if (!to || !theirSteps)
      throw new KindlingError(
        problem ??
          theirs.error ??
          ours.error ??
          'The table is still being read. Press "Copy" again in a moment.',
      );
    const all = [...theirSteps, ...copiedSteps(steps, chosen, matches)];
    await tables.ask({ signal }, "columnsAfter", target, all);
    if (signal.aborted) return;
    // The view is what makes the other table's charts follow a renaming.
    viewOf(target);
    recipe.change(all);
    toast({
      text: `Copied ${countOf(chosen.length, "step")} to "${tableLabel(target)}".`,
      action: { label: "Open", run: () => navigate("data", target) },
    });
  }

  return (
    <FormDialog title="Copy steps to another table" verb="Copy" onSubmit={submit} onClose={onClose}>
      <TableAndSheet tables={tables} table={target} onChange={(table) => (setTarget(table), setPicks([]))} />
      <div className="step-checks">
        <Checks label="Steps" options={labels} chosen={ticked} onChange={setTicked} />
      </div>
      {problem && <ErrorCallout text={problem} />}
      <JobStatus job={theirs} label="Reading its columns" />
      {needed.map(({ name }) => (
        <Select
          key={name}
          label={`Its column for ${name}`}
          value={matches.find(({ column }) => column === name)?.from}
          empty="None"
          options={to!.map((column) => column.name)}
          onChange={(picked) =>
            setPicks([
              ...picks.filter((pick) => pick.column !== name && (!picked || pick.from !== picked)),
              { column: name, from: picked },
            ])
          }
        />
      ))}
    </FormDialog>
  );
}
