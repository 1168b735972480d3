// Each import adds one feature to the editor. All of Monaco would be several times larger.
import "monaco-editor/editor/browser/coreCommands";
import "monaco-editor/editor/contrib/suggest/browser/suggestController";
import "monaco-editor/features/bracketMatching/register";
import "monaco-editor/features/clipboard/register";
import "monaco-editor/features/codeEditor/register";
import "monaco-editor/features/codicon/register";
import "monaco-editor/features/comment/register";
import "monaco-editor/features/hover/register";
import "monaco-editor/features/linesOperations/register";
import "monaco-editor/features/multicursor/register";
import "monaco-editor/features/parameterHints/register";
import "monaco-editor/features/placeholderText/register";
import "monaco-editor/features/snippet/register";
import "monaco-editor/features/wordOperations/register";
import "monaco-editor/languages/definitions/markdown/register";
import "monaco-editor/languages/definitions/python/register";
import "monaco-editor/languages/definitions/typescript/register";
import * as monaco from "monaco-editor/editor";
// oxlint-disable-next-line import/default -- Vite makes this module
import EditorWorker from "monaco-editor/editor/editor.worker?worker";
import { theme, themeColor } from "../shell/theme.ts";
import { SQL_EDITING, SQL_TOKENS } from "./sql-language.ts";

self.MonacoEnvironment = { getWorker: () => new EditorWorker() };

monaco.languages.register({ id: "sql" });
monaco.languages.setMonarchTokensProvider("sql", SQL_TOKENS);
monaco.languages.setLanguageConfiguration("sql", SQL_EDITING);

// Monaco's own keys for this start with Ctrl+K, which opens the studio's palette.
monaco.editor.addKeybindingRule({
  keybinding: monaco.KeyMod.CtrlCmd | monaco.KeyCode.KeyI,
  command: "editor.action.showHover",
  when: "editorTextFocus",
});

// As in Jupyter, Tab after a name completes it, and Shift+Tab after code explains it. Elsewhere they indent.
const SHIFT_TAB = monaco.KeyMod.Shift | monaco.KeyCode.Tab;
monaco.editor.addKeybindingRules([
  {
    keybinding: monaco.KeyCode.Tab,
    command: "editor.action.triggerSuggest",
    when: "editorTextFocus && (afterName || afterOpening) && !(suggestWidgetVisible && suggestWidgetHasFocusedSuggestion) && !inSnippetMode",
  },
  {
    keybinding: SHIFT_TAB,
    command: "editor.action.triggerParameterHints",
    when: "editorTextFocus && afterCode",
  },
  { keybinding: SHIFT_TAB, command: "editor.action.showHover", when: "editorTextFocus && afterName" },
]);

// As in Jupyter, one Esc leaves the editor, even if some text is selected.
monaco.editor.addKeybindingRule({ keybinding: monaco.KeyCode.Escape, command: "-cancelSelection" });

const TOKEN_COLORS = {
  "": "text",
  identifier: "text",
  delimiter: "muted",
  comment: "code-comment",
  keyword: "code-keyword",
  operator: "code-keyword",
  string: "code-string",
  regexp: "code-string",
  number: "code-number",
  type: "code-type",
  predefined: "code-type",
};

const WIDGET_COLORS = {
  "editor.background": "surface",
  "editor.foreground": "text",
  "editor.selectionBackground": "selection",
  "editorCursor.foreground": "accent",
  "editorLineNumber.foreground": "faint",
  "editorLineNumber.activeForeground": "faint",
  "editorError.foreground": "danger",
  "editorBracketMatch.background": "hover",
  "editorBracketMatch.border": "border-strong",
  "editorWidget.background": "surface",
  "editorWidget.border": "border-strong",
  "editorSuggestWidget.selectedBackground": "accent-soft",
  "editorSuggestWidget.selectedForeground": "text",
  "editorSuggestWidget.selectedIconForeground": "text",
  "list.highlightForeground": "accent-text",
  "list.focusHighlightForeground": "accent-text",
  "list.hoverBackground": "hover",
  "scrollbarSlider.background": "border-strong",
  "textLink.foreground": "accent-text",
};

function applyTheme(): void {
  monaco.editor.defineTheme("kindling", {
    base: theme.get() === "dark" ? "vs-dark" : "vs",
    inherit: false,
    rules: Object.entries(TOKEN_COLORS).map(([token, name]) => ({ token, foreground: themeColor(name) })),
    colors: Object.fromEntries(Object.entries(WIDGET_COLORS).map(([key, name]) => [key, themeColor(name)])),
  });
  monaco.editor.setTheme("kindling");
}

applyTheme();
theme.subscribe(applyTheme);

export { monaco };
