import "./side.css";
import { ListTree, Variable, X } from "lucide-react";
import { IconButton } from "../../ui/Button.tsx";
import { preferences } from "../../ui/preferences.ts";
import { Store, useStore } from "../../ui/store.ts";
import type { NotebookSession } from "../notebook-session.ts";
import { Outline } from "./Outline.tsx";
import { Variables } from "./Variables.tsx";

export const PANELS = [
  { label: "Outline", icon: ListTree, Content: Outline },
  { label: "Variables and tables", icon: Variable, Content: Variables },
];

/** The label of the panel that is open beside every notebook. */
export const openPanel = new Store(preferences.get("panel"));

export function togglePanel(label: string): void {
  openPanel.set(openPanel.get() === label ? null : label);
  preferences.set("panel", openPanel.get());
}

export function SidePanel({ session }: { session: NotebookSession }) {
  const open = useStore(openPanel);
  const panel = PANELS.find(({ label }) => label === open);
  if (!panel) return null;
  return (
    <aside className="side-panel" aria-label={panel.label}>
      <header>
        <strong>{panel.label}</strong>
        <IconButton icon={X} label="Close the panel" onClick={() => togglePanel(panel.label)} />
      </header>
      <panel.Content session={session} />
    </aside>
  );
}
