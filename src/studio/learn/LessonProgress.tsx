import "./learn.css";
import { ArrowRight } from "lucide-react";
import { useMemo } from "react";
import { countOf } from "../../core/errors.ts";
import type { Notebook } from "../../notebook/document.ts";
import { lessonAfter } from "../../tutorials/index.ts";
import type { Lesson } from "../../tutorials/lesson.ts";
import { isFinished, lessonIn } from "../../tutorials/progress.ts";
import { Button } from "../ui/Button.tsx";
import { attempt } from "../ui/toasts.tsx";
import { openLesson } from "./lessons.ts";

export function LessonProgress({
  lesson: { exercises },
  passed = [],
}: {
  lesson: Lesson;
  passed?: string[];
}) {
  const done = exercises.filter((id) => passed.includes(id)).length;
  return (
    <span className="lesson-progress">
      <span className="steps" aria-hidden>
        {exercises.map((id) => (
          <i key={id} className={passed.includes(id) ? "passed" : undefined} />
        ))}
      </span>
      {done} of {countOf(exercises.length, "exercise")}
    </span>
  );
}

/** For a notebook's toolbar: its progress if it is a lesson, and the way on once that is finished. */
export function NotebookProgress({
  path,
  notebook: { cells, passedExercises },
}: {
  path: string;
  notebook: Notebook;
}) {
  const lesson = useMemo(() => lessonIn(path, { cells }), [path, cells]);
  if (!lesson) return null;
  const next = isFinished(lesson, passedExercises) && lessonAfter(lesson);
  if (!next) return <LessonProgress lesson={lesson} passed={passedExercises} />;
  return (
    <Button look="quiet" title={next.title} onClick={attempt(() => openLesson(next))}>
      Finished. Next lesson <ArrowRight aria-hidden />
    </Button>
  );
}
