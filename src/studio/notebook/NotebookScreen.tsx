import "./notebook.css";
import { ShieldAlert, Trash2 } from "lucide-react";
import { Fragment, useEffect, useMemo, useRef, useState } from "react";
import { isRunnable } from "../../notebook/document.ts";
import { matchesIn } from "../../notebook/find.ts";
import { withFileMarks } from "../../notebook/named-files.ts";
import { staleCells } from "../../notebook/staleness.ts";
import { AssignmentBar } from "../assignments/AssignmentBar.tsx";
import { navigate } from "../shell/routes.ts";
import { Button } from "../ui/Button.tsx";
import { Failure, Loading } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { workspaceFiles } from "../workspace/workspace.ts";
import { AddCell } from "./AddCell.tsx";
import { CellView } from "./CellView.tsx";
import { FindBar } from "./FindBar.tsx";
import { HistoryDialog } from "./HistoryDialog.tsx";
import { type NotebookSession, TRUST_WARNING } from "./notebook-session.ts";
import { openNotebook, openSessions, sessionAt } from "./open-notebooks.ts";
import { SidePanel } from "./side/SidePanel.tsx";
import { Toolbar } from "./Toolbar.tsx";
import { useNotebookEvents } from "./use-notebook-events.ts";
import { usePlace } from "./use-place.ts";

export default function NotebookScreen({ path }: { path: string }) {
  useStore(openSessions);
  // A notebook that is still being added opens as soon as it arrives.
  const version = useStore(workspaceFiles).value?.find((file) => file.path === path)?.version;
  const { error } = useLoaded(() => openNotebook(path), [path, version]);
  const session = sessionAt(path);
  const [showsHistory, setShowsHistory] = useState(false);

  if (session) return <OpenNotebook key={session.key} session={session} />;
  if (!error) return <Loading text="Opening the notebook…" />;
  return (
    <>
      <Failure title="This notebook cannot be opened" text={error}>
        {version && <Button onClick={() => setShowsHistory(true)}>History</Button>}
        <Button onClick={() => navigate("notebooks")}>See all notebooks</Button>
      </Failure>
      {showsHistory && <HistoryDialog path={path} onClose={() => setShowsHistory(false)} />}
    </>
  );
}

function OpenNotebook({ session }: { session: NotebookSession }) {
  const notebook = useStore(session.notebook);
  const { cells, language } = notebook;
  const { selectedId, focus, folded, unrendered, trust } = useStore(session.view);
  const runs = useStore(session.execution.runs);
  const queue = useStore(session.execution.queue);
  const busy = useStore(session.execution.active) !== undefined;
  const isDeleted = useStore(session.file.deleted);
  const stale = staleCells(withFileMarks(notebook, useStore(workspaceFiles).value).cells);
  const scroller = useRef<HTMLDivElement>(null);
  usePlace(session, scroller);
  useNotebookEvents(session);
  const { opened, query, shown } = useStore(session.finder.state);
  const matches = useMemo(() => opened && matchesIn(cells, query), [opened, cells, query]);
  const found = useMemo(() => Map.groupBy(matches ?? [], ({ cellId }) => cellId), [matches]);
  const { selection } = session;
  useEffect(() => () => session.settle(), [session]);
  const firstUnrun = cells.findIndex((cell) => isRunnable(cell) && cell.source.trim() && !runs.has(cell.id));

  return (
    <div className="notebook" data-busy={busy}>
      <Toolbar session={session} />
      {isDeleted && <DeletedBanner session={session} />}
      {trust === "untrusted" && <TrustBanner session={session} />}
      <AssignmentBar session={session} />
      {matches && <FindBar session={session} matches={matches} />}
      <div className="notebook-panes">
        <div ref={scroller} className="notebook-scroll">
          <div className="cells">
            {cells.map((cell, index) => (
              <Fragment key={cell.id}>
                <AddCell session={session} first={language} beforeId={cell.id} />
                <CellView
                  session={session}
                  cell={cell}
                  index={index}
                  notebookLanguage={language}
                  selected={cell.id === selectedId}
                  inSelection={selection.length > 1 && selection.includes(cell)}
                  folded={folded.includes(cell.id)}
                  found={found.get(cell.id)}
                  shown={shown?.cellId === cell.id ? shown : undefined}
                  rendered={cell.language === "markdown" && !unrendered.includes(cell.id)}
                  focus={focus?.id === cell.id ? focus : undefined}
                  run={runs.get(cell.id)}
                  queued={queue.includes(cell.id)}
                  stale={stale.get(cell.id)}
                  lacksCellsAbove={
                    runs.get(cell.id)?.status === "failed" && firstUnrun >= 0 && firstUnrun < index
                  }
                />
              </Fragment>
            ))}
            <AddCell session={session} first={language} />
          </div>
        </div>
        <SidePanel session={session} />
      </div>
    </div>
  );
}

function DeletedBanner({ session }: { session: NotebookSession }) {
  return (
    <div className="banner" role="alert">
      <Trash2 aria-hidden />
      <p>
        <strong>This notebook was deleted.</strong> What you change here is kept with it in the bin, until you
        restore it.
      </p>
      <Button onClick={attempt(() => session.file.restore())}>Restore</Button>
    </div>
  );
}

function TrustBanner({ session }: { session: NotebookSession }) {
  function trustAndRun(): void {
    session.trust();
    void session.run();
  }
  return (
    <div className="banner">
      <ShieldAlert aria-hidden />
      <p>
        <strong>This notebook was imported.</strong> {TRUST_WARNING}
      </p>
      <Button onClick={trustAndRun}>Trust and run</Button>
    </div>
  );
}
