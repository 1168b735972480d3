import { CircleAlert, CircleCheck, X } from "lucide-react";
import { messageOf } from "../../core/errors.ts";
import { Button, IconButton } from "./Button.tsx";
import { Store, useStore } from "./store.ts";

const SHOWN_MILLISECONDS = 6000;

interface Toast {
  text: string;
  /** A problem stays until it is dismissed. */
  problem?: boolean;
  action?: { label: string; run(): void };
}

const toasts = new Store<(Toast & { id: number })[]>([]);
let count = 0;

function dismiss(id: number): void {
  toasts.set(toasts.get().filter((other) => other.id !== id));
}

export function toast(message: Toast): void {
  const id = ++count;
  const kept = toasts.get().filter((other) => other.problem && other.text !== message.text);
  toasts.set([...kept.slice(-3), { ...message, id }]);
  if (!message.problem) setTimeout(() => dismiss(id), SHOWN_MILLISECONDS);
}

export function reportFailure(error: unknown): void {
  toast({ text: messageOf(error), problem: true });
}

const busyButtons = new WeakSet<object>();

/** Wraps a command for a button, so that its failure is shown and not lost. Until it ends, that button does nothing. */
export function attempt(command: () => Promise<unknown>): (event?: unknown) => void {
  return (event) => {
    const button = (event as Partial<Event> | undefined)?.currentTarget ?? {};
    if (busyButtons.has(button)) return;
    const running = command();
    busyButtons.add(button);
    void running.catch(reportFailure).finally(() => busyButtons.delete(button));
  };
}

export function Toasts() {
  return (
    <div className="toasts" aria-live="polite">
      {useStore(toasts).map(({ id, text, problem, action }) => (
        <div key={id} className={`toast ${problem ? "problem" : ""}`} role={problem ? "alert" : undefined}>
          {problem ? <CircleAlert aria-hidden /> : <CircleCheck aria-hidden />}
          <p>{text}</p>
          {action && (
            <Button
              onClick={() => {
                dismiss(id);
                action.run();
              }}
            >
              {action.label}
            </Button>
          )}
          <IconButton icon={X} label="Dismiss" onClick={() => dismiss(id)} />
        </div>
      ))}
    </div>
  );
}
