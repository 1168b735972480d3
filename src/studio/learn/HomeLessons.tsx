import { ArrowRight } from "lucide-react";
import { lessons } from "../../tutorials/index.ts";
import { isFinished } from "../../tutorials/progress.ts";
import { navigate } from "../shell/routes.ts";
import { attempt } from "../ui/toasts.tsx";
import { type Copies, useCopies } from "./copies.ts";
import { LessonProgress } from "./LessonProgress.tsx";
import { nextLesson, openLesson } from "./lessons.ts";

const SHOWN = 5;

/** The part of the course that the student has come to. */
export function HomeLessons() {
  const copies: Copies = useCopies().value ?? new Map();
  const next = nextLesson(copies);
  const from = Math.min(next ? lessons.indexOf(next) : Infinity, lessons.length - SHOWN);
  return (
    <section className="card tutorials">
      <h2>Learn Spark</h2>
      {lessons.slice(from, from + SHOWN).map((lesson) => {
        const passed = copies.get(lesson)?.passed;
        return (
          <button key={lesson.id} type="button" onClick={attempt(() => openLesson(lesson))}>
            <span>
              <strong>{lesson.title}</strong>
              {passed ? (
                <LessonProgress lesson={lesson} passed={passed} />
              ) : (
                <span className="muted">{lesson.summary}</span>
              )}
            </span>
            <span className="minutes">
              {isFinished(lesson, passed) ? "Finished" : passed ? "Continue" : `${lesson.minutes} min`}
            </span>
            <ArrowRight aria-hidden />
          </button>
        );
      })}
      <button type="button" onClick={() => navigate("learn")}>
        <span>All {lessons.length} lessons</span>
        <ArrowRight aria-hidden />
      </button>
    </section>
  );
}
