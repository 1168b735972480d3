import "./learn.css";
import { ArrowRight, BookOpen, CircleCheck, Clock, RotateCcw } from "lucide-react";
import { lessons } from "../../tutorials/index.ts";
import type { Lesson } from "../../tutorials/lesson.ts";
import { Button } from "../ui/Button.tsx";
import { Page } from "../ui/Page.tsx";
import { attempt } from "../ui/toasts.tsx";
import { LessonProgress } from "./LessonProgress.tsx";
import { askToResetLesson, openLesson, useProgress } from "./lessons.ts";

export function LearnScreen() {
  return (
    <Page
      title="Learn"
      lead="Each lesson opens as a notebook of your own. Change anything: you can always reset it."
    >
      <ol className="lessons">
        {lessons.map((lesson) => (
          <LessonCard key={lesson.id} lesson={lesson} />
        ))}
      </ol>
    </Page>
  );
}

function LessonCard({ lesson }: { lesson: Lesson }) {
  const { isStarted, isFinished, passed } = useProgress(lesson);
  return (
    <li className="card lesson" aria-label={lesson.title}>
      <span className="tile">
        {isFinished ? <CircleCheck role="img" aria-label="Finished" /> : <BookOpen aria-hidden />}
      </span>
      <div>
        <h2>{lesson.title}</h2>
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
          <LessonProgress lesson={lesson} passed={passed} />
          <span className="spacer" />
          {isStarted && (
            <Button look="quiet" icon={RotateCcw} onClick={attempt(() => askToResetLesson(lesson))}>
              Reset
            </Button>
          )}
          <Button look="primary" onClick={attempt(() => openLesson(lesson))}>
            {isStarted ? "Continue" : "Start"} <ArrowRight aria-hidden />
          </Button>
        </footer>
      </div>
    </li>
  );
}
