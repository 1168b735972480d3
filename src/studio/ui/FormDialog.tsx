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

/** A field with `data-first` gets the focus. */
export function FormDialog({ title, verb, onSubmit, onClose, children }: FormDialogProps) {
  const dialog = useModal();
  const running = useRef<AbortController>(null);
  const titleId = useId();
  const [{ busy, failure }, setState] = useState<{ busy?: boolean; failure?: string }>({});
  useEffect(() => () => running.current?.abort(), []);

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    if (busy) return;
    setState({ busy: true });
    running.current = new AbortController();
    try {
      await onSubmit(running.current.signal);
      dialog.current?.close();
    } catch (error) {
      setState({ failure: messageOf(error) });
    }
  }

  return (
    <dialog ref={dialog} className="dialog" aria-labelledby={titleId} onClose={onClose}>
      <form onSubmit={submit}>
        <h2 id={titleId}>{title}</h2>
        {children}
        {failure && <ErrorCallout text={failure} />}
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
