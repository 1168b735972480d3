import { CircleHelp } from "lucide-react";
import type { Question, ReadChoices } from "../../../data/reading.ts";
import { Button } from "../../ui/Button.tsx";

interface QuestionsProps {
  questions: readonly Question[];
  /** What happens without an answer. */
  hint: string;
  onAnswer(choices: ReadChoices): void;
}

/** What the file does not settle, with each way to read it. */
export function Questions({ questions, hint, onAnswer }: QuestionsProps) {
  return questions.map(({ text, answers }) => (
    <div key={text} className="callout question" role="group" aria-label={text}>
      <CircleHelp aria-hidden />
      <p>
        <strong>{text}</strong> <span className="muted">{hint}</span>
      </p>
      {answers.map(({ label, choices }) => (
        <Button key={label} onClick={() => onAnswer(choices)}>
          {label}
        </Button>
      ))}
    </div>
  ));
}
