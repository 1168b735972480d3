import { NotebookText, Play, Square } from "lucide-react";
import { useEffect, useState } from "react";
import { newNotebook, type NotebookLanguage } from "../../notebook/document.ts";
import { CodeEditor } from "../editor/CodeEditor.tsx";
import { CellEdits } from "../notebook/cell-edits.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import { Outputs } from "../outputs/Outputs.tsx";
import { Button } from "../ui/Button.tsx";
import { Store, useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import type { FocusRequest } from "../notebook/notebook-session.ts";
import { Execution } from "../notebook/execution.ts";

function scratchNotebook(language: NotebookLanguage, source: string) {
  const notebook = new Store(newNotebook([{ language, source }]));
  return { notebook, edits: new CellEdits(notebook), execution: new Execution(notebook, { isApart: true }) };
}

/** One cell that can be changed and run. It is not saved, and cannot reach the user's files. */
export function Example({
  name,
  language,
  source,
}: {
  name: string;
  language: NotebookLanguage;
  source: string;
}) {
  const [{ notebook, edits, execution }] = useState(() => scratchNotebook(language, source));
  const [cell] = useStore(notebook).cells;
  const isRunning = useStore(execution.active) !== undefined;
  const [focus, setFocus] = useState<Pick<FocusRequest, "caret">>();
  useEffect(() => () => execution.restart(), [execution]);
  const run = () => execution.run([cell.id]);

  return (
    <section className="example" aria-label="Example">
      <header>
        <h3>Example</h3>
        <span className="muted">It runs apart from your files.</span>
        <Button look="quiet" onClick={() => setFocus({ caret: "end" })}>
          Edit
        </Button>
        <Button look="quiet" icon={NotebookText} onClick={attempt(() => createNotebook(name, [cell]))}>
          Open as a notebook
        </Button>
        <Button
          look="primary"
          icon={isRunning ? Square : Play}
          onClick={isRunning ? () => execution.stop() : run}
        >
          {isRunning ? "Stop" : "Run"}
        </Button>
      </header>
      <div
        className="code-frame"
        onKeyDownCapture={(event) => {
          if (event.key !== "Enter" || !(event.shiftKey || event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          event.stopPropagation();
          run();
        }}
        // Tab indents in the editor, so Escape is the way out.
        onKeyDown={({ key, currentTarget }) =>
          key === "Escape" && currentTarget.parentElement?.querySelector<HTMLElement>(".primary")?.focus()
        }
      >
        <CodeEditor
          cell={cell}
          notebook={notebook}
          sqlNames={execution.sqlNames}
          pythonHelp={execution.pythonHelp}
          focus={focus}
          errorLine={cell.outputs.find((output) => output.kind === "error")?.line}
          onChange={(text) => edits.setSource(cell.id, text)}
          onLeave={() => {}}
        />
      </div>
      {cell.outputs.length > 0 && <Outputs edits={edits} tables={execution.tables} cell={cell} isLive />}
    </section>
  );
}
