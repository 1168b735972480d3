import { ArrowUpToLine, ChevronRight, Play } from "lucide-react";
import { type MouseEvent, memo, useEffect, useRef } from "react";
import { type Cell, type NotebookLanguage, isRunnable } from "../../notebook/document.ts";
import type { Match } from "../../notebook/find.ts";
import type { Staleness } from "../../notebook/staleness.ts";
import { ExerciseLabel } from "../assignments/ExerciseControls.tsx";
import { CodeEditor } from "../editor/CodeEditor.tsx";
import { Markdown } from "../outputs/Markdown.tsx";
import { Outputs } from "../outputs/Outputs.tsx";
import { Button, IconButton } from "../ui/Button.tsx";
import { Spinner } from "../ui/states.tsx";
import { CellActions } from "./CellActions.tsx";
import { toggleOutputs } from "./cell-commands.ts";
import { CellStatus } from "./CellStatus.tsx";
import type { CellRun } from "./execution.ts";
import { followLink } from "./follow-link.ts";
import type { FocusRequest, NotebookSession } from "./notebook-session.ts";
import { PathOffer } from "./PathOffer.tsx";
import { ResultName } from "./ResultName.tsx";

interface CellViewProps {
  session: NotebookSession;
  cell: Cell;
  index: number;
  notebookLanguage: NotebookLanguage;
  selected: boolean;
  /** It is one of several selected cells. */
  inSelection: boolean;
  folded: boolean;
  found: Match[] | undefined;
  /** The match that the search has gone to, if it is in this cell. */
  shown: Match | undefined;
  /** A Markdown cell that shows its text and not its source. */
  rendered: boolean;
  focus: FocusRequest | undefined;
  run: CellRun | undefined;
  queued: boolean;
  stale: Staleness | undefined;
  /** Whether it failed while a cell above it has not run. */
  lacksCellsAbove: boolean;
}

export const CellView = memo(function CellView(props: CellViewProps) {
  const { session, cell, index, selected, rendered, focus, run } = props;
  const { id } = cell;
  const element = useRef<HTMLElement>(null);
  const running = run?.status === "running" || run?.status === "stopping";
  const waiting = props.queued && !running;
  const busy = running || waiting;
  const stale =
    busy || (!run && cell.executionCount === null && cell.outputs.length === 0) ? undefined : props.stale;
  const error = cell.outputs.findLast((output) => output.kind === "error");

  useEffect(() => {
    if (!focus || focus.editing) return;
    element.current?.focus({ preventScroll: true });
    if (focus.inPlace) return;
    const anchor = element.current?.querySelectorAll("[data-anchor]")[focus.anchor ?? -1];
    if (anchor) anchor.scrollIntoView({ block: "start" });
    else element.current?.querySelector(".cell-input")?.scrollIntoView({ block: "nearest" });
  }, [focus]);

  function select(event: MouseEvent): void {
    const { selectedId, anchorId } = session.view.get();
    if (event.shiftKey && !selected) {
      // The browser would select the text between the two.
      event.preventDefault();
      event.stopPropagation();
      session.focus({ id, editing: false, inPlace: true }, anchorId ?? selectedId);
    } else if (anchorId && !(event.target as Element).closest(".cell-actions, .menu"))
      session.view.patch({ anchorId: undefined });
  }

  return (
    <section
      ref={element}
      className="notebook-cell"
      aria-label={`Cell ${index + 1}`}
      aria-current={selected}
      tabIndex={selected ? 0 : -1}
      data-cell-id={id}
      data-in-selection={props.inSelection || undefined}
      data-language={cell.language}
      data-status={waiting ? "queued" : (run?.status ?? "idle")}
      data-stale={stale}
      onFocus={() =>
        selected || session.view.patch({ selectedId: id, anchorId: undefined, focus: undefined })
      }
      onMouseDownCapture={select}
      // The editor keeps an Escape that closes one of its own pop-ups.
      onKeyDown={(event) => event.key === "Escape" && session.focus({ id, editing: false })}
    >
      <div className="gutter">
        {isRunnable(cell) && (
          <>
            {running ? (
              <Spinner />
            ) : (
              <IconButton
                icon={Play}
                label="Run cell"
                keys="Ctrl+Enter"
                onClick={() => session.run([cell])}
              />
            )}
            {run && !busy && cell.executionCount && (
              <span title="Order of running">{cell.executionCount}</span>
            )}
          </>
        )}
      </div>
      <div className="cell-body">
        <ExerciseLabel session={session} cell={cell} />
        {rendered ? (
          <div className="cell-input" onDoubleClick={() => session.focus({ id, editing: true })}>
            <Markdown
              source={cell.source}
              attachments={cell.attachments}
              onAnchor={(href) => followLink(session, href)}
            />
          </div>
        ) : (
          <div className="cell-input code-frame">
            {cell.language === "sql" && <ResultName session={session} cell={cell} selected={selected} />}
            <CodeEditor
              key={cell.language}
              cell={cell}
              notebook={session.notebook}
              sqlNames={session.execution.sqlNames}
              pythonHelp={session.execution.pythonHelp}
              focus={focus?.editing ? focus : undefined}
              errorLine={run && stale !== "edited" ? error?.line : undefined}
              found={props.found}
              shown={props.shown}
              onChange={(source) => session.edits.setSource(id, source)}
              onLeave={(step) => session.editNeighbour(id, step)}
            />
            <CellStatus
              cell={cell}
              notebookLanguage={props.notebookLanguage}
              waiting={waiting}
              run={run}
              stale={stale}
            />
          </div>
        )}
        {selected && <CellActions session={session} cell={cell} rendered={rendered} />}
        {cell.outputs.length > 0 && props.folded && (
          <p className="catch-up">
            <Button look="quiet" icon={ChevronRight} onClick={() => toggleOutputs(session, [cell])}>
              Show the output
            </Button>
          </p>
        )}
        {cell.outputs.length > 0 && !props.folded && (
          <Outputs
            cell={cell}
            edits={session.edits}
            tables={session.execution.tables}
            isLive={run !== undefined}
          />
        )}
        {error && !busy && <PathOffer session={session} cell={cell} error={error} />}
        {props.lacksCellsAbove && !busy && (
          <p className="catch-up">
            <Button icon={ArrowUpToLine} onClick={() => session.catchUp(id)}>
              Run the cells above, then this one
            </Button>
            <span className="muted">Some have not run since the notebook was opened or restarted.</span>
          </p>
        )}
      </div>
    </section>
  );
});
