import { type RefObject, useEffect, useRef } from "react";

/** The ref of a `<dialog>` that opens when it is mounted. A field with `data-first` gets the focus. */
export function useModal(): RefObject<HTMLDialogElement | null> {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>("[data-first]")?.focus();
  }, []);
  return dialog;
}
