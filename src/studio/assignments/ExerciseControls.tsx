import "./assignments.css";
import { EyeOff, GraduationCap } from "lucide-react";
import { lazy, Suspense, useState, useSyncExternalStore } from "react";
import { createPortal } from "react-dom";
import { exerciseOf, exercisesIn, isPrivate, KEYS, questionOf, withKey } from "../../assignments/format.ts";
import { countOf } from "../../core/errors.ts";
import { type Cell, isRunnable } from "../../notebook/document.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { IconButton } from "../ui/Button.tsx";

const ExerciseDialog = lazy(() => import("./ExerciseDialog.tsx"));

interface Props {
  session: NotebookSession;
  cell: Cell;
}

/** The line above an exercise's cell, or a private one. */
export function ExerciseLabel({ session, cell }: Props) {
  const question = questionOf(cell);
  if (question)
    return (
      <p className="exercise-label">
        <strong>Exercise {question.number}</strong> {countOf(question.points, "point")}
      </p>
    );
  if (isPrivate(cell))
    return (
      <p className="exercise-label">
        <EyeOff aria-hidden /> Private: not handed out
      </p>
    );
  return KEYS.exercise in cell.metadata ? <TeacherLabel {...{ session, cell }} /> : null;
}

function TeacherLabel({ session, cell }: Props) {
  const number = useSyncExternalStore(
    session.notebook.subscribe,
    () => exercisesIn(session.notebook.get()).find((own) => own.cell.id === cell.id)?.number,
  );
  const [open, dialog] = useExerciseDialog({ session, cell });
  const exercise = exerciseOf(cell);
  return (
    <p className="exercise-label">
      <strong>Exercise {number}</strong>
      {exercise && `${countOf(exercise.points, "point")}. Students do not get this solution.`}
      <button
        type="button"
        className="link"
        aria-label={`Settings of exercise ${number ?? ""}`}
        onClick={open}
      >
        Settings
      </button>
      {dialog}
    </p>
  );
}

function useExerciseDialog(props: Props) {
  const [isOpen, setOpen] = useState(false);
  // It is outside the cell, whose styles and keys are not meant for it.
  const dialog =
    isOpen &&
    createPortal(
      <div onKeyDown={(event) => event.stopPropagation()}>
        <Suspense>
          <ExerciseDialog {...props} onClose={() => setOpen(false)} />
        </Suspense>
      </div>,
      document.body,
    );
  return [() => setOpen(true), dialog] as const;
}

/** The buttons among a cell's actions. */
export function ExerciseButtons({ session, cell }: Props) {
  const [open, dialog] = useExerciseDialog({ session, cell });
  const isTeachers = useSyncExternalStore(session.notebook.subscribe, () =>
    session.cells.some(({ metadata }) => KEYS.exercise in metadata),
  );
  if (KEYS.handout in session.notebook.get().metadata) return null;
  const togglePrivate = () =>
    session.edits.change(cell.id, ({ metadata }) => ({
      metadata: withKey(metadata, "private", !isPrivate(cell) || undefined),
    }));
  return (
    <>
      {isRunnable(cell) && !isPrivate(cell) && (
        <IconButton
          icon={GraduationCap}
          label={KEYS.exercise in cell.metadata ? "Exercise settings" : "Make this an exercise"}
          onClick={open}
        />
      )}
      {(isTeachers || isPrivate(cell)) && (
        <IconButton
          icon={EyeOff}
          label="Leave out of the hand-out"
          aria-pressed={isPrivate(cell)}
          onClick={togglePrivate}
        />
      )}
      {dialog}
    </>
  );
}
