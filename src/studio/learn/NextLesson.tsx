import { ArrowRight } from "lucide-react";
import { attempt } from "../ui/toasts.tsx";
import { type Copies, useCopies } from "./copies.ts";
import { nextLesson, openLesson } from "./lessons.ts";

/** Opens the lesson that the student has come to. */
export function NextLesson() {
  const copies: Copies = useCopies().value ?? new Map();
  const next = nextLesson(copies);
  return (
    next && (
      <button type="button" className="ui-button quiet next" onClick={attempt(() => openLesson(next))}>
        <span className="truncate">
          {copies.has(next) ? "Continue" : "Start"}: {next.title}
        </span>
        <ArrowRight aria-hidden />
      </button>
    )
  );
}
