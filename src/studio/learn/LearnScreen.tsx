import "./learn.css";
import { ArrowRight, CircleCheck, Clock, RotateCcw } from "lucide-react";
import { course, lessons } from "../../tutorials/index.ts";
import type { Lesson } from "../../tutorials/lesson.ts";
import { isFinished } from "../../tutorials/progress.ts";
import { Button } from "../ui/Button.tsx";
import { ErrorCallout } from "../ui/ErrorCallout.tsx";
import { Page } from "../ui/Page.tsx";
import { attempt } from "../ui/toasts.tsx";
import { type Copies, type Copy, useCopies } from "./copies.ts";
import { LessonProgress } from "./LessonProgress.tsx";
import { askToReset, askToSwitch, FORM_NAMES, nextLesson, openLesson } from "./lessons.ts";

export function LearnScreen() {
  const { value, error } = useCopies();
  const copies: Copies = value ?? new Map();
  const next = nextLesson(copies);
  return (
    <Page
      title="Learn"
      lead="A course in PySpark, from your first cell to a cluster. Each lesson is a notebook of your own."
    >
      {error !== undefined && <ErrorCallout text={`Your progress cannot be read: ${error}`} />}
      {course.map((part) => (
        <section key={part.title} className="course-part">
          <header>
            <h2>{part.title}</h2>
            <span className="muted">
              {part.lessons.filter((lesson) => isFinished(lesson, copies.get(lesson)?.passed)).length} of{" "}
              {part.lessons.length} finished
            </span>
          </header>
          <ol className="lessons">
            {part.lessons.map((lesson) => (
              <LessonCard
                key={lesson.id}
                lesson={lesson}
                copy={copies.get(lesson)}
                isNext={lesson === next}
              />
            ))}
          </ol>
        </section>
      ))}
    </Page>
  );
}

function LessonCard({ lesson, copy, isNext }: { lesson: Lesson; copy?: Copy; isNext: boolean }) {
  const other = copy?.language === "typescript" ? "python" : "typescript";
  return (
    <li className="card lesson" aria-label={lesson.title}>
      <span className="tile">
        {isFinished(lesson, copy?.passed) ? (
          <CircleCheck role="img" aria-label="Finished" />
        ) : (
          lessons.indexOf(lesson) + 1
        )}
      </span>
      <div>
        <h3>{lesson.title}</h3>
        <p className="muted">{lesson.summary}</p>
        <ul className="topics" aria-label="Topics">
          {lesson.topics.map((topic) => (
            <li key={topic}>{topic}</li>
          ))}
        </ul>
        <footer>
          <span className="minutes">
            <Clock aria-hidden /> {lesson.minutes} min
          </span>
          <LessonProgress lesson={lesson} passed={copy?.passed} />
          <span className="spacer" />
          {lesson.hasTypeScript && (
            <Button
              look="quiet"
              onClick={attempt(() => (copy ? askToSwitch(copy, other) : openLesson(lesson, other)))}
            >
              {copy ? "Switch to" : "Take it in"} {FORM_NAMES[other]}
            </Button>
          )}
          {copy && (
            <Button look="quiet" icon={RotateCcw} onClick={attempt(() => askToReset(copy))}>
              Reset
            </Button>
          )}
          <Button look={isNext ? "primary" : "plain"} onClick={attempt(() => openLesson(lesson))}>
            {copy ? "Continue" : "Start"} <ArrowRight aria-hidden />
          </Button>
        </footer>
      </div>
    </li>
  );
}
