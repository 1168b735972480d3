import { type FormEvent, type ReactNode, useEffect, useId, useRef, useState } from "react";
import { messageOf } from "../../core/errors.ts";
import { Button } from "./Button.tsx";
import { ErrorCallout } from "./ErrorCallout.tsx";
import { Spinner } from "./states.tsx";
import { useModal } from "./use-modal.ts";

interface FormDialogProps {
  title: string;
  /** The main button's label. */
  verb: string;
  /** The dialog closes when it resolves, and shows its failure beside what was typed. Closing raises the signal. */
  onSubmit(signal: AbortSignal): Promise<void>;
  onClose(): void;
  children: ReactNode;
}

/** A form's submit handler and its state. It ignores a second submit, and raises the signal when the form goes. */
export function useSubmit(onSubmit: (signal: AbortSignal) => Promise<void>) {
  const running = useRef<AbortController>(null);
  const [state, setState] = useState<{ busy?: boolean; error?: unknown }>({});
  useEffect(() => () => running.current?.abort(), []);

  function submit(event: FormEvent): void {
    event.preventDefault();
    if (state.busy) return;
    setState({ busy: true });
    running.current = new AbortController();
    onSubmit(running.current.signal).catch((error) => setState({ error }));
  }
  return { ...state, submit };
}

/** A field with `data-first` gets the focus. */
export function FormDialog({ title, verb, onSubmit, onClose, children }: FormDialogProps) {
  const dialog = useModal();
  const titleId = useId();
  const { busy, error, submit } = useSubmit(async (signal) => {
    await onSubmit(signal);
    dialog.current?.close();
  });
  return (
    <dialog ref={dialog} className="dialog" aria-labelledby={titleId} onClose={onClose}>
      <form onSubmit={submit}>
        <h2 id={titleId}>{title}</h2>
        {children}
        {error !== undefined && <ErrorCallout text={messageOf(error)} />}
        <div className="actions">
          <Button onClick={() => dialog.current?.close()}>Cancel</Button>
          <Button look="primary" type="submit">
            {busy && <Spinner />}
            {verb}
          </Button>
        </div>
      </form>
    </dialog>
  );
}
