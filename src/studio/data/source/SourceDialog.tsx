import { TriangleAlert } from "lucide-react";
import { useState } from "react";
import { countOf, KindlingError } from "../../../core/errors.ts";
import { saveReadChoices } from "../../../data/read-choices.ts";
import type { FileChange, SourceChange, SourcePlan } from "../../../recipe/source/plan-source.ts";
import { fileOfTable, tableLabel } from "../../../workspace/table-names.ts";
import { useFileOptions } from "../../models/TablePicker.tsx";
import { JobStatus } from "../../tables/JobStatus.tsx";
import type { Tables } from "../../tables/tables.ts";
import { useAnswer } from "../../tables/use-job.ts";
import { Check, Input, Select } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { reportFailure, toast } from "../../ui/toasts.tsx";
import { FilePicker } from "../../workspace/FilePicker.tsx";
import type { Picked } from "../../workspace/picked-files.ts";
import { withProgress } from "../../workspace/with-progress.ts";
import { freePath, refreshFiles, workspace } from "../../workspace/workspace.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import { ColumnMap, needsLook } from "./ColumnMap.tsx";
import { FileReadingFields } from "./FileReadingFields.tsx";
import { changeSource } from "./stored-source.ts";

const ORIGIN = "source_file";

interface SourceDialogProps {
  table: string;
  tables: Tables;
  start: SourceChange;
  /** The files that the table reads now. */
  names: string[];
  onUndo(): void;
  onClose(): void;
}

/** A taken name gets a number, since the file that has it may be the one that Undo goes back to. */
async function copyIn(picked: Picked[]): Promise<string[]> {
  const paths: string[] = [];
  for (const item of picked) {
    const path = await freePath(item.name);
    const content = "file" in item ? item.file : item.files;
    await withProgress(`Adding "${path}"…`, (onProgress) => workspace.add(path, content, onProgress, false));
    paths.push(path);
  }
  await refreshFiles();
  return paths;
}

const isPlain = ({ files, warnings }: SourcePlan) =>
  warnings.length === 0 && files.every((file) => !file.repeats && !file.choices && !needsLook(file));

/** Chooses the files that replace or extend a table's source, and maps their columns to the table's. */
export function SourceDialog({ table, tables, start, names, onUndo, onClose }: SourceDialogProps) {
  const { place } = start;
  const [draft, setDraft] = useState(start);
  const [wantsOrigin, setWantsOrigin] = useState<boolean>();
  const [takesRepeats, setTakesRepeats] = useState(false);
  const options = useFileOptions();
  const count =
    draft.files.length + (place === "all" ? 0 : place === "end" ? names.length : names.length - 1);
  const hasOrigin =
    wantsOrigin ?? (start.origin !== undefined || (count > 1 && (place === "all" || names.length === 1)));
  const change = { ...draft, origin: hasOrigin ? (draft.origin ?? ORIGIN) : undefined };
  const job = useAnswer(draft.files.length > 0 && tables, "planSource", table, change);
  const plan = draft.files.length > 0 ? job.value : undefined;
  const isMapping = typeof place === "number" && start.files[0]?.name === names[place];
  const [title, verb] = isMapping
    ? ["Map columns", "Apply"]
    : place === "end"
      ? ["Add files to the source", "Add"]
      : [place === "all" ? "Replace the source" : `Replace "${tableLabel(names[place])}"`, "Replace"];

  const setFiles = (edit: (files: FileChange[]) => FileChange[]) => {
    setDraft((now) => ({ ...now, files: edit(now.files) }));
    setTakesRepeats(false);
  };
  const append = (added: string[]) => setFiles((files) => [...files, ...added.map((name) => ({ name }))]);

  async function submit(signal: AbortSignal): Promise<void> {
    if (draft.files.length === 0) throw new KindlingError("Choose a file.");
    const final = await tables.ask({ signal }, "planSource", table, change);
    if (final.problem !== undefined) throw new KindlingError(inScreenWords(final.problem));
    const isSeen =
      plan &&
      plan.files.length === final.files.length &&
      (job.fresh || JSON.stringify(plan.files) === JSON.stringify(final.files));
    if (!isSeen && !isPlain(final))
      throw new KindlingError(`Look over the differences above, then press "${verb}" again.`);
    const repeated = final.files.find(({ repeats }) => repeats?.isWhole);
    if (repeated && !takesRepeats)
      throw new KindlingError(
        `"${tableLabel(repeated.name)}" seems to be in the table already. Choose another file, or tick "Count these rows twice".`,
      );
    if (signal.aborted) return;
    for (const { name, choices } of final.files) if (choices) await saveReadChoices(workspace, name, choices);
    await changeSource(table, () => final.source);
    const what =
      final.files.length === 1 ? `"${tableLabel(final.files[0].name)}"` : countOf(final.files.length, "file");
    const text = isMapping
      ? `Mapped the columns of ${what}.`
      : place === "end"
        ? `Added ${what} to the table.`
        : `The table now reads ${what}.`;
    toast({ text, action: { label: "Undo", run: onUndo } });
  }

  return (
    <FormDialog title={title} verb={verb} onSubmit={submit} onClose={onClose}>
      <div className="source-form" aria-busy={job.busy}>
        {!isMapping && (
          <p className="muted">The table keeps its name, steps, charts and reports. No file is changed.</p>
        )}
        {/* The empty place becomes the chosen file's, so that the keyboard stays in its list. */}
        {[...draft.files, ...(isMapping ? [] : [undefined])].map((file, at) => {
          const answer = plan?.files[at];
          const planned = file && answer && fileOfTable(answer.name) === fileOfTable(file.name) && answer;
          const set = (...next: FileChange[]) => setFiles((files) => files.toSpliced(at, 1, ...next));
          return (
            <div key={at} className="source-file">
              {!isMapping && (
                <div className="fields">
                  <Select
                    label={at > 0 ? "Another file" : "File"}
                    value={file && fileOfTable(file.name)}
                    empty={file ? "None" : "Choose from the workspace…"}
                    options={options}
                    onChange={(name) => (name ? set({ name }) : set())}
                  />
                  {!file && (
                    <FilePicker
                      label="From your computer"
                      onPick={(picked) => copyIn(picked).then(append, reportFailure)}
                    />
                  )}
                </div>
              )}
              {planned && <FileReadingFields planned={planned} given={file} onChange={set} />}
              {planned && planned.repeats && <Warning text={planned.repeats.text} />}
              {planned && planned.reading && (
                <ColumnMap
                  {...{ planned, change }}
                  given={file}
                  source={plan!.source}
                  onFile={set}
                  onTable={(edit) => setDraft((now) => ({ ...now, ...edit }))}
                />
              )}
            </div>
          );
        })}
      </div>
      <div className="source-outcome">
        {plan?.warnings.map((text) => (
          <Warning key={text} text={text} />
        ))}
        {plan?.files.some(({ repeats }) => repeats?.isWhole) && (
          <Check label="Count these rows twice" checked={takesRepeats} onChange={setTakesRepeats} />
        )}
        {draft.files.length > 0 && (
          <div className="fields origin-column">
            <Check label="Name each row's file in a column" checked={hasOrigin} onChange={setWantsOrigin} />
            {hasOrigin && (
              <Input
                label="Its name"
                defaultValue={change.origin}
                onBlur={({ target: { value: origin } }) => setDraft((now) => ({ ...now, origin }))}
                onKeyDown={(event) =>
                  event.key === "Enter" && (event.preventDefault(), event.currentTarget.blur())
                }
              />
            )}
          </div>
        )}
        <JobStatus job={job} label="Comparing the columns" />
      </div>
    </FormDialog>
  );
}

function Warning({ text }: { text: string }) {
  return (
    <div className="callout warning">
      <TriangleAlert aria-hidden />
      <p>{text}</p>
    </div>
  );
}
