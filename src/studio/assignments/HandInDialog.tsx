import { useState } from "react";
import { handoutOf, questionOf, withKey } from "../../assignments/format.ts";
import { KindlingError } from "../../core/errors.ts";
import { writeIpynb } from "../../notebook/ipynb/write.ts";
import { staleCells } from "../../notebook/staleness.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { downloadIpynb } from "../share/share-notebook.ts";
import { Input } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { fileNameFor } from "./file-name.ts";

export default function HandInDialog({ session, onClose }: { session: NotebookSession; onClose(): void }) {
  const notebook = session.notebook.get();
  const handout = handoutOf(notebook)!;
  const [name, setName] = useState(handout.student ?? "");
  const stale = staleCells(notebook.cells);
  const open = notebook.cells.flatMap((cell) => {
    const question = questionOf(cell);
    const isRight = !stale.has(cell.id) && cell.outputs.some((own) => own.kind === "verdict" && own.passed);
    return question?.check && !isRight ? question.number : [];
  });

  async function handIn(): Promise<void> {
    const student = name.trim();
    if (student === "")
      throw new KindlingError("Type your name, so that your teacher knows whose notebook it is.");
    const { metadata } = session.notebook.get();
    session.notebook.patch({ metadata: withKey(metadata, "handout", { ...handout, student }) });
    const copy = {
      ...session.notebook.get(),
      metadata: withKey(metadata, "handout", { ...handout, student, data: undefined }),
    };
    await downloadIpynb(fileNameFor(`${handout.title} - ${student}`), writeIpynb(copy));
  }

  return (
    <FormDialog title="Hand in" verb="Download" onSubmit={handIn} onClose={onClose}>
      <p className="muted">
        Send the downloaded file to your teacher. It is run again from the top with only the assignment's
        data, so try Restart and Run all first.
      </p>
      {open.length > 0 && (
        <p className="callout warning">
          {open.length > 1
            ? `Exercises ${open.join(", ")} have not passed their checks`
            : `Exercise ${open[0]} has not passed its check`}{" "}
          yet.
        </p>
      )}
      <Input
        label="Your name"
        data-first
        required
        maxLength={100}
        autoComplete="name"
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}
