import { useEffect } from "react";
import { Store, useStore } from "../ui/store.ts";
import { useLoaded } from "../ui/use-loaded.ts";

const shown = new Store<"palette" | "shortcuts" | undefined>(undefined);
export const showPalette = () => shown.set("palette");
export const showShortcuts = () => shown.set("shortcuts");

function handleKey(event: KeyboardEvent): void {
  const hasControl = (event.ctrlKey || event.metaKey) && !event.altKey;
  const isTyping = event.target instanceof Element && event.target.closest("input, textarea, select");
  const isPalette = hasControl && !event.shiftKey && event.key.toLowerCase() === "k";
  if (!isPalette && (event.key !== "?" || hasControl || isTyping)) return;
  event.preventDefault();
  event.stopPropagation();
  if (!document.querySelector("dialog[open]")) shown.set(isPalette ? "palette" : "shortcuts");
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
  // A command may have opened the other one by now.
  const close = () => shown.get() === current && shown.set(undefined);
  if (!modules || !current) return null;
  const [{ Palette }, { Shortcuts }] = modules;
  return current === "palette" ? (
    <Palette onClose={close} showShortcuts={showShortcuts} />
  ) : (
    <Shortcuts onClose={close} />
  );
}
