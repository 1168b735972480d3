import { type Remote, wrap } from "comlink";
import type { editor, IRange, languages } from "monaco-editor/editor";
import { monaco } from "./monaco.ts";
import type { CellInNotebook, Checker } from "./types/checker.ts";

let started: Remote<Checker> | undefined;
/** A notebook without TypeScript never loads the checker. */
const checker = () => (started ??= startChecker());

function startChecker(): Remote<Checker> {
  const worker = new Worker(new URL("../../../workers/types.worker.ts", import.meta.url), { type: "module" });
  // It does not load while it is not stored and there is no network, so the next question tries again.
  worker.addEventListener("error", () => {
    worker.terminate();
    started = undefined;
  });
  return wrap<Checker>(worker);
}

/** How each TypeScript editor finds its place in its notebook. */
export const cellOfModel = new WeakMap<editor.ITextModel, () => CellInNotebook>();
const cellOf = (model: editor.ITextModel) => cellOfModel.get(model)!();

const Kind = monaco.languages.CompletionItemKind;
const KINDS: Record<string, languages.CompletionItemKind | undefined> = {
  method: Kind.Method,
  function: Kind.Function,
  property: Kind.Field,
  getter: Kind.Field,
  class: Kind.Class,
  interface: Kind.Interface,
  type: Kind.Interface,
  keyword: Kind.Keyword,
  string: Kind.Constant,
};

export function rangeOf(
  model: editor.ITextModel,
  { start, length }: { start: number; length: number },
): IRange {
  return monaco.Range.fromPositions(model.getPositionAt(start), model.getPositionAt(start + length)).toJSON();
}

export async function showProblems(model: editor.ITextModel): Promise<void> {
  const version = model.getVersionId();
  const problems = await checker().problems(cellOf(model));
  if (model.isDisposed() || model.getVersionId() !== version) return;
  const markers = problems.map((problem) => {
    return { ...rangeOf(model, problem), message: problem.message, severity: monaco.MarkerSeverity.Error };
  });
  monaco.editor.setModelMarkers(model, "kindling", markers);
}

type Suggestion = languages.CompletionItem & { detailOf(): ReturnType<Remote<Checker>["completionDetail"]> };

monaco.languages.registerCompletionItemProvider("typescript", {
  triggerCharacters: ["."],
  async provideCompletionItems(model, position) {
    const [cell, offset] = [cellOf(model), model.getOffsetAt(position)];
    const { word } = model.getWordUntilPosition(position);
    const typed = rangeOf(model, { start: offset - word.length, length: word.length });
    const entries = await checker().completions(cell, offset);
    const suggestions = entries.map(({ name, kind, sortText, span }): Suggestion => ({
      label: name,
      insertText: name,
      sortText,
      kind: KINDS[kind] ?? Kind.Variable,
      range: span && !model.isDisposed() ? rangeOf(model, span) : typed,
      detailOf: () => checker().completionDetail(cell, offset, name),
    }));
    return { suggestions };
  },
  async resolveCompletionItem(item) {
    const found = await (item as Suggestion).detailOf();
    return found ? { ...item, detail: found.signature, documentation: { value: found.documentation } } : item;
  },
});

monaco.languages.registerHoverProvider("typescript", {
  async provideHover(model, position) {
    const found = await checker().hover(cellOf(model), model.getOffsetAt(position));
    if (!found || model.isDisposed()) return undefined;
    const contents = [
      { value: `\`\`\`typescript\n${found.signature}\n\`\`\`` },
      { value: found.documentation },
    ];
    return { range: rangeOf(model, found.span), contents };
  },
});

monaco.languages.registerSignatureHelpProvider("typescript", {
  signatureHelpTriggerCharacters: ["(", ","],
  async provideSignatureHelp(model, position) {
    const value = await checker().signatureHelp(cellOf(model), model.getOffsetAt(position));
    return value && { value, dispose() {} };
  },
});
