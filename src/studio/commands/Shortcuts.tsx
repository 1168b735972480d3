import "./commands.css";
import { SHORTCUTS } from "../notebook/keys.ts";
import { Button } from "../ui/Button.tsx";
import { Keys } from "../ui/Keys.tsx";
import { useModal } from "../ui/use-modal.ts";

const SECTIONS = {
  Anywhere: [
    { keys: ["Ctrl+K"], does: "Search commands and files" },
    { keys: ["?"], does: "Show this list" },
  ],
  "In a cell": [
    ...SHORTCUTS.filter(({ whileEditing }) => whileEditing),
    { keys: ["Ctrl+Space"], does: "Complete" },
    { keys: ["Ctrl+I"], does: "Explain the name or error at the cursor" },
    { keys: ["Ctrl+/"], does: "Comment out" },
    { keys: ["Esc"], does: "Leave the editor" },
  ],
  "On a cell, after Esc": SHORTCUTS.filter(({ whileEditing }) => !whileEditing),
  "On the handle of a report's tile": [
    { keys: ["Arrows"], does: "Move the tile" },
    { keys: ["Shift+Arrows"], does: "Resize it" },
    { keys: ["Enter"], does: "Change it" },
    { keys: ["Delete"], does: "Remove it" },
    { keys: ["Ctrl+Z"], does: "Undo" },
  ],
};

export function Shortcuts({ onClose }: { onClose(): void }) {
  const dialog = useModal();
  return (
    <dialog ref={dialog} className="dialog shortcuts" aria-label="Keyboard shortcuts" onClose={onClose}>
      <header>
        <h2>Keyboard shortcuts</h2>
        <Button onClick={() => dialog.current?.close()}>Close</Button>
      </header>
      {Object.entries(SECTIONS).map(([heading, shortcuts]) => (
        <section key={heading}>
          <h3>{heading}</h3>
          <dl>
            {shortcuts.map(({ keys: [keys], does }) => (
              <div key={does}>
                <dt>{does}</dt>
                <dd>
                  <Keys keys={keys} />
                </dd>
              </div>
            ))}
          </dl>
        </section>
      ))}
    </dialog>
  );
}
