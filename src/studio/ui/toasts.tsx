import { CircleAlert, CircleCheck, X } from "lucide-react";
import { useEffect, useState } from "react";
import { messageOf } from "../../core/errors.ts";
import { route } from "../shell/routes.ts";
import { Button, IconButton } from "./Button.tsx";
import { Store, useStore } from "./store.ts";

const SHOWN_MILLISECONDS = 6000;

/** What a toast is about. It calls `gone` when that is over, and returns a function that stops watching. */
export type Subject = (gone: () => void) => () => void;

/** What is on screen, until the user goes elsewhere. */
export const thisView: Subject = (gone) => {
  // The address changes before the route does, so a toast may be about a view that is still opening.
  const { hash } = location;
  return route.subscribe(() => location.hash !== hash && gone());
};

interface Toast {
  text: string;
  /** A problem has no time limit. */
  problem?: boolean;
  /** Without it, news is about this view, and a problem is about the whole studio and stays until it is dismissed. */
  about?: Subject;
  action?: { label: string; run(): void };
}

type Shown = Toast & { id: number; dismiss(): void };

const toasts = new Store<Shown[]>([]);
let count = 0;

/** Returns a function that takes it away. */
function show({ problem, about = problem ? undefined : thisView, ...rest }: Toast): () => void {
  const kept = toasts
    .get()
    .filter((other) => other.problem && other.text !== rest.text)
    .slice(-3);
  for (const other of toasts.get()) if (!kept.includes(other)) other.dismiss();
  const id = ++count;
  const stopWatching = about?.(dismiss);
  function dismiss(): void {
    stopWatching?.();
    toasts.set(toasts.get().filter((other) => other.id !== id));
  }
  toasts.set([...kept, { ...rest, problem, id, dismiss }]);
  return dismiss;
}

export function toast(message: Toast): void {
  show(message);
}

/** Shows a failure for as long as the user stays on this view. */
export function reportFailure(error: unknown): void {
  failureToast(error);
}

const failureToast = (error: unknown) => show({ text: messageOf(error), problem: true, about: thisView });

const busyButtons = new WeakSet<object>();
const lastFailures = new WeakMap<object, () => void>();

/**
 * Wraps a command for a button, so that its failure is shown and not lost. Until it ends, that button does nothing.
 * Pressing it again takes the last failure away.
 */
export function attempt(command: () => Promise<unknown>): (event?: unknown) => void {
  return (event) => {
    const button = (event as Partial<Event> | undefined)?.currentTarget ?? {};
    if (busyButtons.has(button)) return;
    lastFailures.get(button)?.();
    const running = command();
    busyButtons.add(button);
    void running
      .catch((error) => lastFailures.set(button, failureToast(error)))
      .finally(() => busyButtons.delete(button));
  };
}

export function Toasts() {
  return (
    <div className="toasts" aria-live="polite">
      {useStore(toasts).map((shown) => (
        <ToastView key={shown.id} {...shown} />
      ))}
    </div>
  );
}

function ToastView({ text, problem, action, dismiss }: Shown) {
  // It waits for someone who is on the way to its button.
  const [hasFocus, setFocus] = useState(false);
  useEffect(() => {
    if (problem || hasFocus) return undefined;
    const timer = setTimeout(dismiss, SHOWN_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [problem, hasFocus, dismiss]);
  return (
    <div
      className={`toast ${problem ? "problem" : ""}`}
      role={problem ? "alert" : undefined}
      onFocus={() => setFocus(true)}
      onBlur={() => setFocus(false)}
    >
      {problem ? <CircleAlert aria-hidden /> : <CircleCheck aria-hidden />}
      <p>{text}</p>
      {action && (
        <Button
          onClick={() => {
            dismiss();
            action.run();
          }}
        >
          {action.label}
        </Button>
      )}
      <IconButton icon={X} label="Dismiss" onClick={dismiss} />
    </div>
  );
}
