// Completion, hover help and signatures in Python cells. The notebook's own Python answers.
import type { IMarkdownString, IPosition, editor, languages } from "monaco-editor/editor";
import type { Notebook } from "../../notebook/document.ts";
import type { HelpAnswers, PythonHelp } from "../../notebook/python/help.ts";
import type { Store } from "../ui/store.ts";
import { rangeOf } from "./language-features.ts";
import { monaco } from "./monaco.ts";

/** How each Python editor reaches its notebook. */
export const helpOfModel = new WeakMap<
  editor.ITextModel,
  { ask: PythonHelp; id: string; notebook: Store<Notebook> }
>();

const Kind = monaco.languages.CompletionItemKind;
/** In the order in which they are listed. */
const KINDS = {
  parameter: Kind.TypeParameter,
  column: Kind.Field,
  variable: Kind.Variable,
  property: Kind.Property,
  function: Kind.Function,
  class: Kind.Class,
  module: Kind.Module,
  keyword: Kind.Keyword,
};

/** `inserted` is taken to stand at the caret. */
async function ask<Name extends keyof HelpAnswers>(
  kind: Name,
  model: editor.ITextModel,
  position: IPosition,
  inserted = "",
) {
  const help = helpOfModel.get(model);
  if (!help || model.isDisposed()) return undefined;
  const { cells } = help.notebook.get();
  const above = cells
    .slice(
      0,
      cells.findIndex(({ id }) => id === help.id),
    )
    .flatMap(({ language, source }) => (language === "python" ? source : []));
  const [text, offset] = [model.getValue(), model.getOffsetAt(position)];
  const [before, after] = [text.slice(0, offset) + inserted, inserted ? "" : text.slice(offset)];
  return help.ask({ kind, before, after, above }).catch(() => undefined);
}

/** A docstring is plain text. Only what stands in backticks is marked, as code. */
function prose(documentation: string): IMarkdownString {
  const parts = documentation
    .split(/(`[^`\n]+`)/)
    .map((part, at) =>
      at % 2
        ? part
        : part
            .replace(/[!-/:-@[-`{-~]/g, "\\$&")
            .replace(/(?<=\n) +/g, (indent) => "&nbsp;".repeat(indent.length)),
    );
  // Other libraries' docstrings are laid out in lines.
  const isLaidOut = /^( {2}|-{3})/m.test(documentation);
  return { value: isLaidOut ? parts.join("").replaceAll("\n", "  \n") : parts.join("") };
}

type Suggestion = languages.CompletionItem & { explain(): Promise<HelpAnswers["hover"] | undefined> };

monaco.languages.registerCompletionItemProvider("python", {
  triggerCharacters: ["."],
  async provideCompletionItems(model, position) {
    const { word, startColumn } = model.getWordUntilPosition(position);
    const range = rangeOf(model, { start: model.getOffsetAt(position) - word.length, length: word.length });
    const start = { lineNumber: position.lineNumber, column: startColumn };
    const found = (await ask("complete", model, position)) ?? [];
    const suggestions = found.map(({ name, kind }): Suggestion => ({
      label: name,
      insertText: name,
      kind: KINDS[kind],
      sortText: `${Object.keys(KINDS).indexOf(kind)}${name}`,
      range,
      explain: async () =>
        /parameter|keyword|column/.test(kind) ? undefined : ask("hover", model, start, name),
    }));
    return { suggestions };
  },
  async resolveCompletionItem(item) {
    const found = await (item as Suggestion).explain();
    return found ? { ...item, detail: found.signature, documentation: prose(found.documentation) } : item;
  },
});

monaco.languages.registerHoverProvider("python", {
  async provideHover(model, position) {
    const found = model.getWordAtPosition(position) && (await ask("hover", model, position));
    if (!found) return undefined;
    return {
      contents: [
        { value: `\`\`\`python\n${found.signature.replaceAll("`", "'")}\n\`\`\`` },
        prose(found.documentation),
      ],
    };
  },
});

monaco.languages.registerSignatureHelpProvider("python", {
  signatureHelpTriggerCharacters: ["(", ","],
  async provideSignatureHelp(model, position) {
    const found = await ask("signature", model, position);
    if (!found) return undefined;
    let end = found.signature.indexOf("(");
    const parameters = found.parameters.map((text): languages.ParameterInformation => {
      const start = found.signature.indexOf(text, end);
      return { label: [start, (end = start + text.length)] };
    });
    const documentation = prose(found.documentation.split("\n\n")[0]);
    const signatures = [{ label: found.signature, parameters, documentation }];
    return { value: { signatures, activeSignature: 0, activeParameter: found.active }, dispose() {} };
  },
});
