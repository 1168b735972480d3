import "./editor.css";
import { useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from "react";
import type { Cell, Notebook } from "../../notebook/document.ts";
import type { PythonHelp } from "../../notebook/python/help.ts";
import { type Store, useStore } from "../ui/store.ts";
import { whenCalm } from "../ui/when-calm.ts";
import type { CellEditor, CellEditorEvents } from "./cell-editor.ts";
import { type EditorModule, editorModule } from "./load-editor.ts";
import type { SqlNameSource } from "./sql-completion.ts";
import { StandIn } from "./StandIn.tsx";
import type { Caret, Span } from "./typing-in.ts";
import { useNearViewport } from "./use-near-viewport.ts";

interface CodeEditorProps extends CellEditorEvents {
  cell: Cell;
  notebook: Store<Notebook>;
  sqlNames: SqlNameSource;
  pythonHelp?: PythonHelp;
  /** Each new object moves the focus into the editor. */
  focus: { caret?: Caret } | undefined;
  errorLine: number | undefined;
  /** What a search has found. */
  found?: readonly Span[];
  /** Each new object scrolls to that part of the text. */
  shown?: Span;
}

/** Shows static, highlighted code until the cell is clicked, focused or stays in view, and then Monaco. */
export function CodeEditor(props: CodeEditorProps) {
  const { cell, notebook, sqlNames, pythonHelp, focus, errorLine, found, shown, onChange, onLeave } = props;
  const frame = useRef<HTMLDivElement>(null);
  const host = useRef<HTMLDivElement>(null);
  const module = useStore(editorModule);
  const near = useNearViewport(frame);
  const [seen, setSeen] = useState(false);
  const [click, setClick] = useState<{ x: number; y: number }>();
  const [editor, setEditor] = useState<CellEditor>();
  if ((focus || shown) && !seen) setSeen(true);
  const wanted = seen || click !== undefined;

  const change = useEffectEvent(onChange);
  const leave = useEffectEvent(onLeave);
  const create = useEffectEvent(
    (loaded: EditorModule) =>
      new loaded.CellEditor(
        host.current!,
        cell,
        notebook,
        { sqlNames, pythonHelp },
        { onChange: change, onLeave: leave },
      ),
  );

  useEffect(
    () => (near && module && !seen ? whenCalm(() => setSeen(true)) : undefined),
    [near, module, seen],
  );
  useLayoutEffect(() => {
    if (!wanted || !module) return undefined;
    const created = create(module);
    // oxlint-disable-next-line react/set-state-in-effect -- the stand-in must go before the next paint
    setEditor(created);
    return () => created.dispose();
  }, [wanted, module]);
  useLayoutEffect(() => editor?.setSource(cell.source), [editor, cell.source]);
  useLayoutEffect(() => focus && editor?.focus(focus.caret), [editor, focus]);
  useLayoutEffect(() => click && editor?.focus(click), [editor, click]);
  useEffect(() => editor?.mark(errorLine, found ?? [], shown), [editor, errorLine, found, shown]);
  useEffect(() => shown && editor?.reveal(shown.start, 5), [editor, shown]);
  useEffect(() => (near ? editor?.watchProblems() : undefined), [editor, near]);

  return (
    <div
      ref={frame}
      className="editor"
      // A click is lost when Monaco replaces the stand-in between the press and the release.
      onMouseDown={(event) => {
        if (editor || event.button !== 0) return;
        // The browser would move the focus back to the cell.
        if (module) event.preventDefault();
        setClick({ x: event.clientX, y: event.clientY });
      }}
    >
      <div ref={host} />
      {!editor && <StandIn cell={cell} errorLine={errorLine} />}
    </div>
  );
}
