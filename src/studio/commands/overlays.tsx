import { Suspense, lazy, useEffect } from "react";
import { Store, useStore } from "../ui/store.ts";

const Palette = lazy(() => import("./Palette.tsx"));
const Shortcuts = lazy(() => import("./Shortcuts.tsx"));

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
  useEffect(() => {
    // Before the editor, which takes Ctrl+K as the start of a chord.
    addEventListener("keydown", handleKey, { capture: true });
    return () => removeEventListener("keydown", handleKey, { capture: true });
  }, []);
  // A command may have opened the other one by now.
  const close = () => shown.get() === current && shown.set(undefined);
  return (
    <Suspense>
      {current === "palette" && <Palette onClose={close} showShortcuts={showShortcuts} />}
      {current === "shortcuts" && <Shortcuts onClose={close} />}
    </Suspense>
  );
}
