import { useState } from "react";
import { filesNamedBy } from "../../assignments/files.ts";
import {
  ASSIGNMENT_VERSION,
  type Assignment,
  assignmentOf,
  DEFAULT_SECONDS,
  MOST_SECONDS,
  requireReadable,
  withKey,
} from "../../assignments/format.ts";
import { KindlingError } from "../../core/errors.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { baseName } from "../../workspace/paths.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { saveOrCopy } from "../notebook/save-or-copy.ts";
import { navigate } from "../shell/routes.ts";
import { Checks, Input } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { useStore } from "../ui/store.ts";
import { toast } from "../ui/toasts.tsx";
import { entriesOf, isDocument } from "../workspace/entries.ts";
import { download, freePath, refreshFiles, workspaceFiles } from "../workspace/workspace.ts";
import { fileNameFor } from "./file-name.ts";
import { makeHandout } from "./hand-out.ts";

interface HandOutDialogProps {
  session: NotebookSession;
  /** The students' copy opens here, and is not downloaded. */
  isTrial: boolean;
  onClose(): void;
}

export default function HandOutDialog({ session, isTrial, onClose }: HandOutDialogProps) {
  const all = useStore(workspaceFiles).value ?? [];
  const [form, setForm] = useState(() => {
    const known = assignmentOf(session.notebook.get());
    return {
      title: known?.title ?? baseName(session.file.path.get()).replace(/\.ipynb$/i, ""),
      seconds: String(known?.seconds ?? DEFAULT_SECONDS),
      files: known?.files ?? filesNamedBy(session.notebook.get(), all),
    };
  });
  const [doing, setDoing] = useState<string>();
  const options = entriesOf(all).flatMap((entry) => (isDocument(entry) ? [] : entry.path));

  async function submit(signal: AbortSignal): Promise<void> {
    const notebook = session.notebook.get();
    requireReadable(notebook);
    const assignment: Assignment = {
      version: ASSIGNMENT_VERSION,
      title: form.title.trim(),
      seconds: Number(form.seconds),
      files: form.files,
    };
    if (assignment.title === "") throw new KindlingError("Give the assignment a title.");
    const handout = await makeHandout(notebook, assignment, signal, setDoing).finally(() =>
      setDoing(undefined),
    );
    if (!handout || signal.aborted) return;
    session.notebook.patch({ metadata: withKey(session.notebook.get().metadata, "assignment", assignment) });
    const text = writeIpynb(handout);
    if (!isTrial) {
      const name = fileNameFor(`${assignment.title} (assignment)`);
      download(name, new Blob([text], { type: "application/x-ipynb+json" }));
      return toast({
        text: `Give "${name}" to your students. Keep this notebook: it grades what they hand in.`,
      });
    }
    const path = await freePath(fileNameFor(`${assignment.title} (as a student)`));
    const saved = await saveOrCopy(path, text, { base: null, trusted: session.file.trusted.get() });
    await refreshFiles();
    navigate("notebooks", saved.path);
  }

  return (
    <FormDialog
      title={isTrial ? "Try as a student" : "Hand out"}
      verb={isTrial ? "Open their copy" : "Download"}
      onSubmit={submit}
      onClose={onClose}
    >
      <p className="muted">
        Students get one file with your text, the other cells, the hints and the data. It has no solutions,
        outputs or private cells.
      </p>
      <div className="fields exercise-answer">
        <Input
          label="Title"
          data-first
          required
          maxLength={100}
          value={form.title}
          onChange={(title) => setForm({ ...form, title })}
        />
        <Input
          label="Time limit (s)"
          title="How long each returned notebook may run"
          type="number"
          required
          min={1}
          max={MOST_SECONDS}
          value={form.seconds}
          onChange={(seconds) => setForm({ ...form, seconds })}
        />
      </div>
      {options.length + form.files.length > 0 && (
        <Checks
          label="Files that go with it"
          options={options}
          chosen={form.files}
          onChange={(files) => setForm({ ...form, files })}
        />
      )}
      <p className="muted" role="status" hidden={!doing}>
        {doing}…
      </p>
    </FormDialog>
  );
}
