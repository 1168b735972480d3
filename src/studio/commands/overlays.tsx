import { useEffect } from "react";
import { Store, useStore } from "../ui/store.ts";
import { useLoaded } from "../ui/use-loaded.ts";

/** Each opening has an id, since a dialog tells of its closing only after the next may have opened. */
const shown = new Store<{ name: "palette" | "shortcuts"; id: number } | undefined>(undefined);
let count = 0;
export const showPalette = () => shown.set({ name: "palette", id: ++count });
export const showShortcuts = () => shown.set({ name: "shortcuts", id: ++count });

function handleKey(event: KeyboardEvent): void {
  const hasControl = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isTyping = event.target instanceof Element && event.target.closest("input, textarea, select");
  const isPalette = hasControl && !event.shiftKey && event.key.toLowerCase() === "k";
  if (!isPalette && (event.key !== "?" || hasControl || isTyping)) return;
  event.preventDefault();
  event.stopPropagation();
  if (!document.querySelector("dialog[open]")) (isPalette ? showPalette : showShortcuts)();
}

/** The command palette and the list of shortcuts, which open from every screen. */
export function Overlays() {
  const current = useStore(shown);
  // Preloaded, or the first letters typed for the palette would reach a cell as shortcuts.
  const { value: modules } = useLoaded(
    () => Promise.all([import("./Palette.tsx"), import("./Shortcuts.tsx")]),
    [],
  );
  useEffect(() => {
    // Captured before the editor, which treats Ctrl+K as the start of a chord.
    addEventListener("keydown", handleKey, { capture: true });
    return () => removeEventListener("keydown", handleKey, { capture: true });
  }, []);
  const close = () => shown.get() === current && shown.set(undefined);
  if (!modules || !current) return null;
  const [{ Palette }, { Shortcuts }] = modules;
  return current.name === "palette" ? (
    <Palette key={current.id} onClose={close} showShortcuts={showShortcuts} />
  ) : (
    <Shortcuts key={current.id} onClose={close} />
  );
}
