import type { editor } from "monaco-editor/editor";
import { type KnownSqlNames, type NamesRequest, completeSql } from "../../notebook/sql/suggestions.ts";
import { rangeOf } from "./language-features.ts";
import { monaco } from "./monaco.ts";

export type SqlNameSource = (request: NamesRequest) => Promise<KnownSqlNames>;

/** How each SQL editor reaches its notebook's runtime. */
export const namesOfModel = new WeakMap<editor.ITextModel, SqlNameSource>();

/** How long to wait for names. A runtime in a long loop cannot answer, and then only keywords are offered. */
const TIMEOUT_MILLISECONDS = 2000;
const NO_NAMES: KnownSqlNames = { tables: [], columns: [], functions: [], variables: [] };

const Kind = monaco.languages.CompletionItemKind;
const KINDS = {
  column: Kind.Field,
  table: Kind.Struct,
  variable: Kind.Variable,
  function: Kind.Function,
  keyword: Kind.Keyword,
};

monaco.languages.registerCompletionItemProvider("sql", {
  triggerCharacters: [".", "{", "`"],
  async provideCompletionItems(model, position, { triggerCharacter }) {
    const completion = completeSql(model.getValue(), model.getOffsetAt(position));
    if (!completion) return undefined;
    const { start, end, request } = completion;
    if (triggerCharacter === "{" && model.getValue().slice(start - 2, start) !== "${") return undefined;
    const range = rangeOf(model, { start, length: end - start });
    const inBackticks = model.getValueInRange(range).startsWith("`");
    if (triggerCharacter === "`" && !inBackticks) return undefined;
    const names = await Promise.race([
      namesOfModel.get(model)!(request).catch(() => NO_NAMES),
      new Promise<KnownSqlNames>((resolve) => setTimeout(resolve, TIMEOUT_MILLISECONDS, NO_NAMES)),
    ]);
    const suggestions = completion.suggest(names).map(({ kind, name, detail, text }, at) => ({
      label: { label: name, description: detail },
      kind: KINDS[kind],
      insertText: text,
      filterText: inBackticks ? text : name,
      sortText: String(at).padStart(6, "0"),
      range,
    }));
    // What fits depends on the letters typed, such as a keyword's case, so each key asks again.
    return { suggestions, incomplete: true };
  },
});
