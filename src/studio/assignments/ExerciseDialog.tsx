import { useId, useState } from "react";
import {
  type Check as Rule,
  type Exercise,
  exerciseOf,
  exercisesIn,
  KEYS,
  withKey,
} from "../../assignments/format.ts";
import { defaultStarter, guessAnswer, isName } from "../../assignments/starter.ts";
import { KindlingError } from "../../core/errors.ts";
import { type Cell, newCellId } from "../../notebook/document.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { Check, Input, Select } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";

const numberOf = (text: string) => (text.trim() === "" ? undefined : Number(text));

function TextArea({
  label,
  value,
  onChange,
  isCode,
}: {
  label: string;
  value: string;
  onChange(text: string): void;
  isCode?: boolean;
}) {
  const id = useId();
  return (
    <div className="field exercise-text">
      <label htmlFor={id}>{label}</label>
      <textarea
        id={id}
        className={isCode ? "code" : undefined}
        rows={isCode ? 3 : 2}
        spellCheck={!isCode}
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
    </div>
  );
}

interface ExerciseDialogProps {
  session: NotebookSession;
  cell: Cell;
  onClose(): void;
}

export default function ExerciseDialog({ session, cell, onClose }: ExerciseDialogProps) {
  const known = exerciseOf(cell);
  const isSql = cell.language === "sql";
  const [form, setForm] = useState(() => {
    const [same, range] = [
      known?.check.kind === "same" ? known.check : undefined,
      known?.check.kind === "range" ? known.check : undefined,
    ];
    const taken = new Set(session.cells.map(({ resultName }) => resultName));
    const free = Array.from({ length: taken.size + 1 }, (_, at) => `answer${at + 1}`).find(
      (name) => !taken.has(name),
    )!;
    return {
      answer:
        (isSql ? cell.resultName : undefined) ?? known?.answer ?? (guessAnswer(cell) || (isSql ? free : "")),
      points: String(known?.points ?? 1),
      hint: known?.hint ?? "",
      starter: known?.starter,
      isHidden: known?.isHidden ?? false,
      kind: known?.check.kind ?? "same",
      ordered: same?.ordered ?? false,
      names: same?.names ?? false,
      tolerance: String(same?.tolerance ?? ""),
      least: String(range?.least ?? ""),
      most: String(range?.most ?? ""),
    };
  });
  const field =
    <Name extends keyof typeof form>(name: Name) =>
    (value: (typeof form)[Name]) =>
      setForm((now) => ({ ...now, [name]: value }));
  const answer = form.answer.trim();
  const suggested = defaultStarter(cell, answer || "answer");

  function checkOf(): Rule {
    const { kind, ordered, names } = form;
    if (kind === "same") return { kind, ordered, names, tolerance: numberOf(form.tolerance) };
    const [least, most] = [numberOf(form.least), numberOf(form.most)];
    if (least === undefined && most === undefined)
      throw new KindlingError('Fill in "At least", "At most", or both.');
    if (least! > most!) throw new KindlingError('"At least" is above "At most", so no answer could pass.');
    return { kind, least, most };
  }

  async function save(): Promise<void> {
    if (answer === "" || (isSql && !isName(answer)))
      throw new KindlingError(
        isSql
          ? "Name the query's result with one word, such as answer1."
          : "Name the variable that holds the answer.",
      );
    const others = exercisesIn(session.notebook.get());
    const id = others.find((own) => own.cell.id === cell.id)?.id ?? newCellId();
    const { hint, isHidden, starter } = form;
    const exercise: Exercise = {
      id,
      answer,
      points: Number(form.points),
      hint: hint.trim(),
      check: checkOf(),
      isHidden,
      starter: starter === suggested ? undefined : starter,
    };
    session.edits.change(cell.id, ({ metadata }) => ({ metadata: withKey(metadata, "exercise", exercise) }));
    if (isSql) session.edits.setResultName(cell.id, answer);
    // A solution that has run is tried at once.
    if (session.execution.runs.get().get(cell.id)?.status === "ok") void session.run([cell]);
  }

  function remove(): void {
    session.edits.change(cell.id, ({ metadata, outputs }) => ({
      metadata: withKey(metadata, "exercise", undefined),
      outputs: outputs.filter(({ kind }) => kind !== "verdict"),
    }));
    onClose();
  }

  const number = (name: "points" | "tolerance" | "least" | "most") => ({
    type: "number",
    step: "any",
    value: form[name],
    onChange: field(name),
  });
  return (
    <FormDialog
      title={known ? "Exercise" : "Make this an exercise"}
      verb="Save"
      onSubmit={save}
      onClose={onClose}
    >
      <p className="muted">This cell is your solution. Put the question in a Markdown cell above it.</p>
      <div className="fields exercise-answer">
        <Input
          label={isSql ? "Name of the result" : "Answer: a variable, or an expression such as [f(1), f(2)]"}
          className="code"
          data-first
          required
          value={form.answer}
          onChange={field("answer")}
        />
        <Input label="Points" required min={0} {...number("points")} />
      </div>
      <Select
        label="A right answer"
        value={form.kind}
        options={[
          ["same", "Matches my solution's, in any form"],
          ["range", "Is a number in a range"],
        ]}
        onChange={field("kind")}
      />
      {form.kind === "same" ? (
        <div className="fields">
          <Check label="Row order counts" checked={form.ordered} onChange={field("ordered")} />
          <Check label="Column names count" checked={form.names} onChange={field("names")} />
          <Input label="Tolerance" placeholder="Only rounding" min={0} {...number("tolerance")} />
        </div>
      ) : (
        <div className="fields">
          <Input label="At least" {...number("least")} />
          <Input label="At most" {...number("most")} />
        </div>
      )}
      <TextArea
        label="Students start from"
        isCode
        value={form.starter ?? suggested}
        onChange={field("starter")}
      />
      <TextArea label="Hint" value={form.hint} onChange={field("hint")} />
      <div>
        <Check
          label="Students can check their answer"
          checked={!form.isHidden}
          onChange={(on) => field("isHidden")(!on)}
        />
        <small className="muted">
          A check also confirms a guess. Turn it off for a test, or where there are few possible answers.
        </small>
      </div>
      {KEYS.exercise in cell.metadata && (
        <p>
          <button type="button" className="link" onClick={remove}>
            Make it an ordinary cell again
          </button>
        </p>
      )}
    </FormDialog>
  );
}
