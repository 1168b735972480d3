import type { editor, IKeyboardEvent } from "monaco-editor/editor";
import { type Cell, type Notebook, isRunnable } from "../../notebook/document.ts";
import type { PythonHelp } from "../../notebook/python/help.ts";
import type { Store } from "../ui/store.ts";
import { cellOfModel, showProblems } from "./language-features.ts";
import { monaco } from "./monaco.ts";
import { helpOfModel } from "./python-help.ts";
import { type SqlNameSource, namesOfModel } from "./sql-completion.ts";
import { typedCells } from "./types/typed-cells.ts";

const CHECK_DELAY_MILLISECONDS = 400;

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
  folding: false,
  minimap: { enabled: false },
  overviewRulerLanes: 0,
  renderLineHighlight: "none",
  guides: { indentation: false },
  scrollBeyondLastLine: false,
  scrollbar: {
    vertical: "hidden",
    horizontal: "visible",
    horizontalScrollbarSize: 8,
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

/** HTML in which Monaco has escaped the text and coloured it as its editor would. */
export function highlight(cell: Pick<Cell, "language" | "source">): Promise<string> {
  return monaco.editor.colorize(cell.source, languageId(cell), { tabSize: tabSize(cell) });
}

/** One cell's Monaco editor. It grows with its text, so only the notebook scrolls. */
export class CellEditor {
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
    const prose = cell.language === "markdown";
    this.model = monaco.editor.createModel(cell.source, languageId(cell));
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
      wordWrap: prose ? "on" : "off",
      // In Python, quotes are where the names of columns go.
      quickSuggestions: cell.language === "python" ? { other: true, strings: true } : isRunnable(cell),
      wordBasedSuggestions: "off",
      "bracketPairColorization.enabled": false,
      tabIndex: -1,
    } as editor.IStandaloneEditorConstructionOptions);
    this.editor.onDidContentSizeChange(() => this.fitHeight());
    this.editor.onKeyDown((event) => this.leaveAtEdge(event));
    this.editor.onDidChangeCursorPosition(() => this.editor.hasTextFocus() && this.revealCaret());
    this.model.onDidChangeContent(() => this.applying || events.onChange(this.model.getValue()));
    this.fitHeight();
  }

  /** Takes text that changed elsewhere, as an edit that can be undone. */
  setSource(text: string): void {
    if (text === this.model.getValue()) return;
    this.applying = true;
    this.model.pushEditOperations([], [{ range: this.model.getFullModelRange(), text }], () => null);
    this.applying = false;
  }

  focus(caret?: "start" | "end" | { x: number; y: number }): void {
    const whole = this.model.getFullModelRange();
    if (typeof caret === "object") {
      this.editor.render();
      this.editor.setPosition(
        this.editor.getTargetAtClientPoint(caret.x, caret.y)?.position ?? whole.getEndPosition(),
      );
    } else if (caret)
      this.editor.setPosition(caret === "start" ? whole.getStartPosition() : whole.getEndPosition());
    this.editor.focus();
    this.revealCaret();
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
    this.editor.dispose();
    this.model.dispose();
  }

  private fitHeight(): void {
    const lastLineEnd = this.editor.getBottomForLineNumber(this.model.getLineCount());
    this.host.style.height = `${lastLineEnd + OPTIONS.padding!.bottom!}px`;
    this.editor.layout();
  }

  /** Monaco only scrolls itself, and it is the notebook that must follow the caret. */
  private revealCaret(): void {
    const scroller = this.host.closest(".notebook-scroll");
    const caret = this.editor.getScrolledVisiblePosition(this.editor.getPosition()!);
    if (!scroller || !caret) return;
    const top = this.host.getBoundingClientRect().top + caret.top - scroller.getBoundingClientRect().top;
    const below = top + 2 * caret.height - scroller.clientHeight;
    if (top < 0) scroller.scrollTop += top - caret.height;
    else if (below > 0) scroller.scrollTop += below;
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
