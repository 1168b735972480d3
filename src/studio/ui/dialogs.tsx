import { type ReactNode, useId } from "react";
import { Button } from "./Button.tsx";
import { Store, useStore } from "./store.ts";
import { useModal } from "./use-modal.ts";

interface Question<Choice extends string = string> {
  title: string;
  body: ReactNode;
  /** The buttons' labels. The last is the main one. */
  choices: readonly Choice[];
  /** The main choice destroys something. */
  danger?: boolean;
  /** The button that starts with the focus. Without it, the first thing that can take the focus does. */
  focused?: Choice;
}

const questions = new Store<(Question & { id: number; answer(choice: string): void })[]>([]);
let count = 0;

/** Resolves to the label of the button pressed, or to undefined on Escape. */
export function ask<const Choice extends string>(question: Question<Choice>): Promise<Choice | undefined> {
  return new Promise((resolve) => {
    const id = ++count;
    const answer = (label: string) => {
      questions.set(questions.get().filter((other) => other.id !== id));
      resolve(question.choices.find((choice) => choice === label));
    };
    questions.set([...questions.get(), { ...question, id, answer }]);
  });
}

export async function confirmDanger(title: string, body: string, verb: string): Promise<boolean> {
  return (await ask({ title, body, choices: ["Cancel", verb], danger: true })) === verb;
}

export function Dialogs() {
  const [first] = useStore(questions);
  return first ? <Dialog key={first.id} {...first} /> : null;
}

function Dialog({
  title,
  body,
  choices,
  danger,
  focused,
  answer,
}: Question & { answer(choice: string): void }) {
  const dialog = useModal();
  const titleId = useId();
  const mainLook = danger ? "danger" : "primary";
  return (
    <dialog
      ref={dialog}
      className="dialog"
      aria-labelledby={titleId}
      onClose={(event) => answer(event.currentTarget.returnValue)}
    >
      <h2 id={titleId}>{title}</h2>
      <div className="muted">{body}</div>
      <div className="actions">
        {choices.map((choice) => (
          <Button
            key={choice}
            look={choice === choices.at(-1) ? mainLook : "plain"}
            data-first={choice === focused || undefined}
            onClick={() => dialog.current?.close(choice)}
          >
            {choice}
          </Button>
        ))}
      </div>
    </dialog>
  );
}
