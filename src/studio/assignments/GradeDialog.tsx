import { Download, FolderInput, FolderOpen, Files, RotateCcw, X } from "lucide-react";
import { useEffect, useId, useMemo, useRef, useState } from "react";
import { assignmentOf, MOST_SECONDS, withKey } from "../../assignments/format.ts";
import { duplicateNotes, resultsTable } from "../../assignments/marks.ts";
import { countOf, listNames, messageOf } from "../../core/errors.ts";
import { useScreenRuntime } from "../data/screen-runtime.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { confirmDanger } from "../ui/dialogs.tsx";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { Input } from "../ui/fields.tsx";
import { Empty, Spinner } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { useModal } from "../ui/use-modal.ts";
import { dropTarget } from "../workspace/DropOverlay.tsx";
import { pickedFromInput } from "../workspace/picked-files.ts";
import { download } from "../workspace/workspace.ts";
import { fileNameFor } from "./file-name.ts";
import { checksOf, gradingOf } from "./grading.ts";
import { type ResultRow, ResultsTable } from "./ResultsTable.tsx";

export default function GradeDialog({ session, onClose }: { session: NotebookSession; onClose(): void }) {
  const [dialog, titleId] = [useModal(), useId()];
  const [folderInput, filesInput] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const grading = gradingOf(session.file);
  const { rows, skipped, scheme, checks, doing, error } = useStore(grading.state);
  const notebook = useStore(session.notebook);
  const { title = "", seconds = 0 } = assignmentOf(notebook) ?? {};
  const { tables } = useScreenRuntime();
  const [saving, setSaving] = useState<string>();
  useEffect(() => {
    grading.open();
    dropTarget.set({ label: "Drop to grade", take: (picked) => grading.add(picked) });
    return () => dropTarget.set(undefined);
  }, [grading]);

  const shown = useMemo(() => {
    const duplicates = duplicateNotes(rows);
    return rows.map(({ file, student, result }, at): ResultRow => ({
      file,
      student,
      isWaiting: !result,
      marks: result?.marks,
      notes: [...(result?.notes ?? ["Not graded yet."]), ...duplicates[at]],
    }));
  }, [rows]);
  const waiting = rows.filter(({ result }) => !result).length;
  const graded = rows.filter(({ result }) => result?.marks).length;

  async function save(format: "xlsx" | "csv"): Promise<void> {
    if (saving) return;
    setSaving(format);
    try {
      const { content } = await tables.ask({}, "tableFile", resultsTable(shown, scheme!.exercises), format);
      download(fileNameFor(`${title} results`, `.${format}`), content);
    } catch (failure) {
      grading.state.patch({ error: messageOf(failure) });
    }
    setSaving(undefined);
  }
  function setLimit(text: string): void {
    if (!(Number(text) >= 1 && Number(text) <= MOST_SECONDS)) return;
    const assignment = { ...assignmentOf(notebook), seconds: Number(text) };
    session.notebook.patch({ metadata: withKey(notebook.metadata, "assignment", assignment) });
  }
  async function clear(): Promise<void> {
    if (
      await confirmDanger(
        "Clear the results?",
        "The files that you added stay where they are on your computer.",
        "Clear",
      )
    )
      grading.clear();
  }
  const pickers = (
    <>
      <Button
        look={rows.length > 0 ? "plain" : "primary"}
        icon={FolderOpen}
        data-first
        onClick={() => folderInput.current?.click()}
      >
        Add a folder
      </Button>
      <Button icon={Files} onClick={() => filesInput.current?.click()}>
        Add files
      </Button>
    </>
  );
  const onPicked = ({ target }: { target: HTMLInputElement }) => {
    grading.add(pickedFromInput([...target.files!]));
    target.value = "";
  };

  return (
    <dialog
      ref={dialog}
      className="dialog grading"
      aria-labelledby={titleId}
      onClose={(event) => event.target === dialog.current && onClose()}
    >
      <header>
        <h2 id={titleId}>Grade {title}</h2>
        <IconButton icon={X} label="Close" keys="Esc" onClick={() => dialog.current?.close()} />
      </header>
      <input
        ref={folderInput}
        hidden
        type="file"
        aria-label="Folder of notebooks"
        {...{ webkitdirectory: "" }}
        onChange={onPicked}
      />
      <input ref={filesInput} hidden type="file" aria-label="Notebooks" multiple onChange={onPicked} />
      {(rows.length > 0 || doing || error) && (
        <div className="grading-tools">
          <p role="status">
            {doing && <Spinner />}
            <span className={doing && "truncate"}>
              {doing ? `${doing}…` : `${graded} of ${countOf(rows.length, "notebook")} graded.`}
            </span>
          </p>
          <Input
            label="Time limit (s)"
            type="number"
            min={1}
            max={MOST_SECONDS}
            defaultValue={seconds}
            onChange={setLimit}
          />
          {doing ? (
            <Button onClick={() => grading.stop()}>Stop</Button>
          ) : waiting > 0 ? (
            <Button look="primary" onClick={() => grading.resume()}>
              Grade the rest
            </Button>
          ) : (
            <Button icon={RotateCcw} onClick={() => grading.gradeAgain()}>
              Grade again
            </Button>
          )}
          {pickers}
          <Button onClick={clear}>Clear</Button>
          {(["xlsx", "csv"] as const).map((format) => (
            <Button
              key={format}
              icon={saving === format ? undefined : Download}
              disabled={!scheme}
              onClick={() => save(format)}
            >
              {saving === format && <Spinner />}
              {format === "csv" ? "CSV" : "Excel"}
            </Button>
          ))}
        </div>
      )}
      {error && <ErrorCallout text={error} />}
      {checks && !doing && checks !== checksOf(notebook) && (
        <p className="callout warning">
          Your notebook has changed since these results. Grade again to use its present checks.
        </p>
      )}
      {skipped.length > 0 && (
        <p className="callout">Left out, since only .ipynb files are graded: {listNames(skipped, 8)}.</p>
      )}
      {rows.length > 0 ? (
        <ResultsTable rows={shown} exercises={scheme?.exercises ?? []} />
      ) : (
        !doing && (
          <Empty
            icon={FolderInput}
            title="Drop the returned notebooks here"
            text={`A folder, a zip or single files. Each runs by itself for up to ${countOf(seconds, "second")}, with only the assignment's files and no network. Its answers are compared with those of this notebook.`}
          >
            {pickers}
          </Empty>
        )
      )}
    </dialog>
  );
}
