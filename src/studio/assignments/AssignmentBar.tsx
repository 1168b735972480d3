import "./assignments.css";
import { ClipboardCheck, Eye, GraduationCap, Send } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { assignmentOf, exercisesIn, type Handout, handoutOf, questionOf } from "../../assignments/format.ts";
import { countOf, listNames } from "../../core/errors.ts";
import type { Notebook } from "../../notebook/document.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { Button } from "../ui/Button.tsx";
import { useStore } from "../ui/store.ts";

const HandOutDialog = lazy(() => import("./HandOutDialog.tsx"));
const HandInDialog = lazy(() => import("./HandInDialog.tsx"));
const GradeDialog = lazy(() => import("./GradeDialog.tsx"));

/** What a teacher or a student does with the whole assignment. Other notebooks have no bar. */
export function AssignmentBar({ session }: { session: NotebookSession }) {
  const notebook = useStore(session.notebook);
  const [open, setOpen] = useState<"try" | "out" | "grade" | "in">();
  const [handout, exercises] = [handoutOf(notebook), exercisesIn(notebook)];
  if (!handout && exercises.length === 0) return null;
  const dialog = { session, onClose: () => setOpen(undefined) };
  const points = Number(exercises.reduce((sum, own) => sum + own.points, 0).toPrecision(12));
  return (
    <section className="assignment-bar" aria-label="Assignment">
      <GraduationCap aria-hidden />
      {handout ? (
        <>
          <StudentStatus {...{ notebook, handout }} />
          <Button icon={Send} onClick={() => setOpen("in")}>
            Hand in
          </Button>
        </>
      ) : (
        <>
          <p>
            <strong>Teacher's copy, with solutions.</strong> {countOf(exercises.length, "exercise")},{" "}
            {countOf(points, "point")}.
          </p>
          <Button icon={Eye} onClick={() => setOpen("try")}>
            Try as a student
          </Button>
          <Button icon={Send} onClick={() => setOpen("out")}>
            Hand out
          </Button>
          {assignmentOf(notebook) && (
            <Button icon={ClipboardCheck} onClick={() => setOpen("grade")}>
              Grade
            </Button>
          )}
        </>
      )}
      <Suspense>
        {(open === "try" || open === "out") && <HandOutDialog {...dialog} isTrial={open === "try"} />}
        {open === "in" && <HandInDialog {...dialog} />}
        {open === "grade" && <GradeDialog {...dialog} />}
      </Suspense>
    </section>
  );
}

function StudentStatus({ notebook: { cells }, handout }: { notebook: Notebook; handout: Handout }) {
  const checked = new Set(cells.flatMap((cell) => (questionOf(cell)?.check ? questionOf(cell)!.id : [])));
  const passed = new Set(
    cells.flatMap(({ outputs }) =>
      outputs.flatMap((own) =>
        own.kind === "verdict" && own.passed && checked.has(own.exercise) ? own.exercise : [],
      ),
    ),
  );
  const later = handout.exercises.length - checked.size;
  return (
    <p>
      <strong>{handout.title}</strong>{" "}
      <span>
        {checked.size > 0 && `${passed.size} of ${checked.size} right. `}
        {later > 0 &&
          `${countOf(later, checked.size > 0 ? "more exercise" : "exercise")} to be checked after you hand in. `}
        {handout.data !== undefined &&
          `Your first run adds ${listNames(handout.files, 3)} to your workspace.`}
      </span>
    </p>
  );
}
