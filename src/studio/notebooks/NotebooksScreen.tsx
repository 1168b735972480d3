import { Download, GraduationCap, NotebookText, Plus, Power, Trash2 } from "lucide-react";
import { SampleButton } from "../home/SampleButton.tsx";
import { deleteNotebook, createNotebook, downloadNotebook } from "../notebook/notebook-files.ts";
import type { NotebookSession } from "../notebook/notebook-session.ts";
import { openSessions, sessionAt } from "../notebook/open-notebooks.ts";
import { navigate } from "../shell/routes.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { Page } from "../ui/Page.tsx";
import { Empty, Spinner } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import type { Entry } from "../workspace/entries.ts";
import { EntryRow } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { WithEntries } from "../workspace/WithEntries.tsx";

export function NotebooksScreen() {
  return (
    <Page
      title="Notebooks"
      lead="PySpark, SQL, TypeScript and Markdown cells, saved as you type."
      actions={
        <div className="actions">
          <FilePicker label="Import" accept=".ipynb,.py,.sql" />
          <Button look="primary" icon={Plus} onClick={attempt(() => createNotebook())}>
            New notebook
          </Button>
        </div>
      }
    >
      <WithEntries>
        {(entries) => <NotebookList entries={entries.filter(({ kind }) => kind === "notebook")} />}
      </WithEntries>
    </Page>
  );
}

function NotebookList({ entries }: { entries: Entry[] }) {
  useStore(openSessions);
  if (entries.length === 0) {
    return (
      <div className="card">
        <Empty
          icon={NotebookText}
          title="No notebooks yet"
          text="Start a new one, or import one from Jupyter, Colab, Synapse or Databricks. PySpark runs as it is."
        >
          <SampleButton sample="notebook" />
          <Button icon={GraduationCap} onClick={() => navigate("learn")}>
            Take the course
          </Button>
        </Empty>
      </div>
    );
  }
  return (
    <ul className="card entries">
      {entries.map((entry) => {
        const { path } = entry;
        const session = sessionAt(path);
        return (
          <EntryRow key={path} entry={entry} badge={session && <RuntimeBadge session={session} />}>
            <IconButton
              icon={Download}
              label={`Download ${path}`}
              onClick={attempt(() => downloadNotebook(path))}
            />
            <IconButton
              icon={Trash2}
              label={`Delete ${path}`}
              onClick={attempt(() => deleteNotebook(path))}
            />
          </EntryRow>
        );
      })}
    </ul>
  );
}

function RuntimeBadge({ session: { execution } }: { session: NotebookSession }) {
  const running = useStore(execution.active) !== undefined;
  if (useStore(execution.runs).size === 0) return null;
  return (
    <span className="badge" title="Its variables are in memory. Restart it to free them.">
      {running ? <Spinner /> : <Power aria-hidden />} {running ? "Running" : "In memory"}
    </span>
  );
}
