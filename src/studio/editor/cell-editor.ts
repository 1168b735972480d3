import type { editor, IKeyboardEvent, IRange } from "monaco-editor/editor";
import { type Cell, type Notebook, isRunnable } from "../../notebook/document.ts";
import type { PythonHelp } from "../../notebook/python/help.ts";
import type { Store } from "../ui/store.ts";
import { keepModel, takeModel } from "./kept-models.ts";
import { cellOfModel, rangeOf, showProblems } from "./language-features.ts";
import { monaco } from "./monaco.ts";
import { helpOfModel } from "./python-help.ts";
import { type SqlNameSource, namesOfModel } from "./sql-completion.ts";
import { typedCells } from "./types/typed-cells.ts";
import { type Caret, type Span, type Typing, typingIn } from "./typing-in.ts";

const CHECK_DELAY_MILLISECONDS = 400;
const MOST_MARKS = 1000;

const PLACEHOLDERS: Record<string, string | undefined> = {
  python: "Write Python, then press Shift+Enter to run it. spark, sc and display are ready.",
  typescript: "Write TypeScript, then press Shift+Enter to run it",
  sql: "Query a view or a table in Spark SQL",
  markdown: "Write in Markdown",
};

/** The sizes match `.stand-in` in editor.css, so nothing moves when the editor replaces it. */
const OPTIONS: editor.IStandaloneEditorConstructionOptions = {
  fontFamily: '"JetBrains Mono Variable", monospace',
  fontSize: 13,
  lineHeight: 20,
  padding: { top: 10, bottom: 10 },
  lineNumbersMinChars: 4,
  lineDecorationsWidth: 14,
  wordWrap: "on",
  folding: false,
  minimap: { enabled: false },
  overviewRulerLanes: 0,
  renderLineHighlight: "none",
  guides: { indentation: false },
  scrollBeyondLastLine: false,
  scrollbar: {
    vertical: "hidden",
    verticalScrollbarSize: 12,
    horizontal: "hidden",
    alwaysConsumeMouseWheel: false,
    useShadows: false,
  },
  automaticLayout: true,
  fixedOverflowWidgets: true,
  disableLayerHinting: true,
  contextmenu: false,
  editContext: false,
  matchBrackets: "near",
  // Enter accepts a suggestion only when that changes the text; otherwise it starts a line.
  acceptSuggestionOnEnter: "smart",
};

export interface CellEditorEvents {
  onChange(source: string): void;
  /** An arrow key went past the first line (-1) or the last (1). */
  onLeave(step: 1 | -1): void;
}

const languageId = ({ language }: Pick<Cell, "language">) =>
  language === "foreign" ? "plaintext" : language;
const tabSize = ({ language }: Pick<Cell, "language">) => (language === "python" ? 4 : 2);

/** Each line as HTML in which Monaco has escaped the text and coloured it as its editor would. */
export async function highlight(cell: Pick<Cell, "language" | "source">): Promise<string[]> {
  const html = await monaco.editor.colorize(cell.source, languageId(cell), { tabSize: tabSize(cell) });
  return html.replaceAll("\u00a0", " ").split("<br/>");
}

/** One cell's Monaco editor. It grows with its text, so only the notebook scrolls. */
export class CellEditor implements Typing {
  private readonly cellId: string;
  private readonly marks: editor.IEditorDecorationsCollection;
  private readonly model: editor.ITextModel;
  private readonly editor: editor.IStandaloneCodeEditor;
  private applying = false;

  constructor(
    private readonly host: HTMLElement,
    cell: Cell,
    private readonly notebook: Store<Notebook>,
    { sqlNames, pythonHelp }: { sqlNames: SqlNameSource; pythonHelp?: PythonHelp },
    private readonly events: CellEditorEvents,
  ) {
    const kept = takeModel(notebook, cell.id);
    this.cellId = cell.id;
    this.model = kept?.model ?? monaco.editor.createModel(cell.source, languageId(cell));
    if (kept) {
      monaco.editor.setModelLanguage(this.model, languageId(cell));
      monaco.editor.setModelMarkers(this.model, "kindling", []);
    }
    this.model.updateOptions({
      tabSize: tabSize(cell),
      indentSize: tabSize(cell),
      insertSpaces: true,
      bracketColorizationOptions: { enabled: false, independentColorPoolPerBracketType: false },
    });
    cellOfModel.set(this.model, () => ({ id: cell.id, cells: typedCells(notebook.get().cells) }));
    namesOfModel.set(this.model, sqlNames);
    if (pythonHelp) helpOfModel.set(this.model, { ask: pythonHelp, id: cell.id, notebook });
    this.editor = monaco.editor.create(host, {
      ...OPTIONS,
      model: this.model,
      ariaLabel: `${cell.foreignLanguage ?? cell.language} code`,
      placeholder: PLACEHOLDERS[cell.language],
      // In Python, quotes are where the names of columns go.
      quickSuggestions: cell.language === "python" ? { other: true, strings: true } : isRunnable(cell),
      wordBasedSuggestions: "off",
      "bracketPairColorization.enabled": false,
      tabIndex: -1,
    } as editor.IStandaloneEditorConstructionOptions);
    if (kept) this.editor.restoreViewState(kept.view);
    this.marks = this.editor.createDecorationsCollection();
    this.editor.onDidFocusEditorText(() => typingIn.set(this));
    this.editor.onDidBlurEditorText(() => this.stopTyping());
    this.editor.onKeyDown(({ keyCode }) => keyCode === monaco.KeyCode.Tab && this.describeCaret());
    this.editor.onDidContentSizeChange(() => this.fitHeight());
    this.editor.onKeyDown((event) => this.leaveAtEdge(event));
    this.editor.onDidChangeCursorPosition(() => this.editor.hasTextFocus() && this.reveal());
    this.editor.onDidChangeModelContent(() => this.applying || events.onChange(this.model.getValue()));
    this.fitHeight();
  }

  /** Takes text that changed elsewhere, as an edit that can be undone. */
  setSource(text: string): void {
    if (text === this.model.getValue()) return;
    this.applying = true;
    this.replace(this.model.getFullModelRange(), text);
    this.applying = false;
  }

  offset(): number {
    return this.model.getOffsetAt(this.editor.getPosition()!);
  }

  selectedText(): string {
    return this.model.getValueInRange(this.editor.getSelection()!);
  }

  insert(text: string): void {
    if (text) this.replace(this.editor.getSelection()!, text);
  }

  /** Colours the line of an error, and what a search has found. */
  mark(errorLine: number | undefined, found: readonly Span[], shown: Span | undefined): void {
    const matches = [...found.slice(0, MOST_MARKS), ...(shown ? [shown] : [])].map((span) => ({
      range: this.rangeOf(span),
      options: { className: span === shown ? "found shown" : "found" },
    }));
    const lines = errorLine === undefined ? [] : [new monaco.Range(errorLine, 1, errorLine, 1)];
    const options = { isWholeLine: true, className: "error-line", marginClassName: "error-margin" };
    this.marks.set([...matches, ...lines.map((range) => ({ range, options }))]);
  }

  /** Monaco only scrolls itself, and it is the notebook that must follow the caret, or a match. */
  reveal(offset = this.offset(), marginLines = 1): void {
    const scroller = this.host.closest(".notebook-scroll");
    const place = this.editor.getScrolledVisiblePosition(this.model.getPositionAt(offset));
    if (!scroller || !place) return;
    const top = this.host.getBoundingClientRect().top + place.top - scroller.getBoundingClientRect().top;
    const below = top + place.height - scroller.clientHeight;
    if (top < 0) scroller.scrollTop += top - marginLines * place.height;
    else if (below > -place.height) scroller.scrollTop += below + marginLines * place.height;
  }

  focus(caret?: Caret | { x: number; y: number }): void {
    const whole = this.model.getFullModelRange();
    if (typeof caret === "object" && "start" in caret) this.editor.setSelection(this.rangeOf(caret));
    else if (typeof caret === "object") {
      this.editor.render();
      this.editor.setPosition(
        this.editor.getTargetAtClientPoint(caret.x, caret.y)?.position ?? whole.getEndPosition(),
      );
    } else if (caret)
      this.editor.setPosition(caret === "start" ? whole.getStartPosition() : whole.getEndPosition());
    this.editor.focus();
    this.reveal();
  }

  /** Keeps the type errors current as any cell changes, until the returned function is called. */
  watchProblems(): () => void {
    if (this.model.getLanguageId() !== "typescript") return () => {};
    const check = () => void showProblems(this.model);
    let seen = typedCells(this.notebook.get().cells);
    let timer = setTimeout(check);
    const unsubscribe = this.notebook.subscribe(() => {
      const now = typedCells(this.notebook.get().cells);
      // New outputs change the notebook too, many times a second during a fit.
      if (now.length === seen.length && now.every(({ source }, at) => source === seen[at].source)) return;
      seen = now;
      clearTimeout(timer);
      timer = setTimeout(check, CHECK_DELAY_MILLISECONDS);
    });
    return () => {
      clearTimeout(timer);
      unsubscribe();
    };
  }

  dispose(): void {
    const view = this.editor.saveViewState();
    this.stopTyping();
    this.editor.dispose();
    helpOfModel.delete(this.model);
    namesOfModel.delete(this.model);
    keepModel(this.notebook, { cellId: this.cellId, model: this.model, view });
  }

  private stopTyping(): void {
    if (typingIn.get() === this) typingIn.set(undefined);
  }

  private rangeOf({ start, end }: Span): IRange {
    return rangeOf(this.model, { start, length: end - start });
  }

  /** As a step of its own for undo. */
  private replace(range: IRange, text: string): void {
    this.editor.pushUndoStop();
    this.editor.executeEdits("", [{ range, text, forceMoveMarkers: true }]);
    this.editor.pushUndoStop();
  }

  private fitHeight(): void {
    const lastLineEnd = this.editor.getBottomForLineNumber(this.model.getLineCount());
    this.host.style.height = `${lastLineEnd + OPTIONS.padding!.bottom!}px`;
    this.editor.layout();
  }

  /** The rules for Tab in monaco.ts depend on what stands before the caret. */
  private describeCaret(): void {
    const { lineNumber, column } = this.editor.getPosition()!;
    const isCode = this.model.getLanguageId() !== "markdown" && this.editor.getSelection()!.isEmpty();
    const before = isCode ? this.model.getLineContent(lineNumber).slice(0, column - 1) : "";
    this.editor.createContextKey("afterCode", /\S/.test(before));
    this.editor.createContextKey("afterName", /[\p{L}\d_]$/u.test(before));
    this.editor.createContextKey("afterOpening", /[."'[]$/.test(before));
  }

  private leaveAtEdge(event: IKeyboardEvent): void {
    const step = event.equals(monaco.KeyCode.UpArrow) ? -1 : event.equals(monaco.KeyCode.DownArrow) ? 1 : 0;
    if (
      step === 0 ||
      this.host.querySelector(".suggest-widget.visible, .parameter-hints-widget.multiple.visible")
    )
      return;
    const whole = this.model.getFullModelRange();
    const [edge, caret] = [
      step < 0 ? whole.getStartPosition() : whole.getEndPosition(),
      this.editor.getPosition()!,
    ];
    const topOf = (at: typeof caret) => this.editor.getTopForPosition(at.lineNumber, at.column);
    if (topOf(edge) !== topOf(caret)) return;
    event.preventDefault();
    event.stopPropagation();
    this.events.onLeave(step);
  }
}
