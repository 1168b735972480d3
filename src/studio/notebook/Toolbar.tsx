import { FastForward, RotateCcw, Square, Undo2 } from "lucide-react";
import { useState } from "react";
import { LANGUAGE_NAMES, type NotebookLanguage } from "../../notebook/document.ts";
import { useScreenCommands } from "../commands/commands.ts";
import { NotebookProgress } from "../learn/LessonProgress.tsx";
import { Button, IconButton } from "../ui/Button.tsx";
import { Menu } from "../ui/Menu.tsx";
import { Spinner } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { HistoryDialog } from "./HistoryDialog.tsx";
import { editingCommands, menuCommands } from "./notebook-commands.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { NotebookName } from "./NotebookName.tsx";
import { askToRestart } from "./restart.ts";
import { PANELS, openPanel, togglePanel } from "./side/SidePanel.tsx";

export function Toolbar({ session }: { session: NotebookSession }) {
  const { execution, file } = session;
  const path = useStore(file.path);
  const notebook = useStore(session.notebook);
  const activeId = useStore(execution.active);
  const [showsHistory, setShowsHistory] = useState(false);
  const panel = useStore(openPanel);
  const menu = menuCommands(session, () => setShowsHistory(true));
  useScreenCommands({ heading: "This notebook", commands: [...editingCommands(session), ...menu] });

  return (
    <header className="toolbar">
      <NotebookName file={file} />
      <NotebookProgress path={path} notebook={notebook} />
      <span className="spacer" />
      {activeId !== undefined && (
        <Button look="quiet" title="Go to it" onClick={() => session.focus({ id: activeId, editing: false })}>
          <Spinner /> Cell {session.indexOf(activeId) + 1} of {session.cells.length}
        </Button>
      )}
      <select
        className="notebook-language"
        aria-label="Notebook language"
        title="The language of new cells"
        value={notebook.language}
        onChange={(event) => session.setDefaultLanguage(event.target.value as NotebookLanguage)}
      >
        <option value="python">{LANGUAGE_NAMES.python}</option>
        <option value="typescript">{LANGUAGE_NAMES.typescript}</option>
      </select>
      <Button look="primary" icon={FastForward} onClick={() => session.run()}>
        Run all
      </Button>
      <Button icon={Square} disabled={activeId === undefined} onClick={() => execution.stop()}>
        Stop
      </Button>
      <Button icon={RotateCcw} onClick={() => askToRestart(session)}>
        Restart
      </Button>
      <IconButton
        icon={Undo2}
        label="Undo cell change"
        keys="Z"
        data-repeats
        disabled={!session.history.canUndo}
        onClick={() => session.undo()}
      />
      {PANELS.map(({ label, icon }) => (
        <IconButton
          key={label}
          {...{ label, icon }}
          aria-pressed={panel === label}
          onClick={() => togglePanel(label)}
        />
      ))}
      <Menu label="More notebook actions" items={menu} />
      {showsHistory && <HistoryDialog path={path} onClose={() => setShowsHistory(false)} />}
    </header>
  );
}
