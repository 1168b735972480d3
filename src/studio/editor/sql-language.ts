import type { languages } from "monaco-editor/editor";
import { COLOURED_KEYWORDS } from "../../notebook/sql/keywords.ts";

// Monaco's own SQL is Microsoft's: it has no backticks, and takes text in double quotes for a name.
export const SQL_TOKENS: languages.IMonarchLanguage = {
  ignoreCase: true,
  unicode: true,
  keywords: COLOURED_KEYWORDS,
  tokenizer: {
    root: [
      [/^\s*(#.*|%%\w+(\s+-.*)?|%sql\b)/, "comment"],
      [/--.*/, "comment"],
      [/\/\*/, "comment", "@comment"],
      [/r'[^']*'|r"[^"]*"/, "string"],
      [/(['"])/, "string", "@text.$1"],
      [/`[^`]*`?/, "identifier"],
      [/\$\{[^}]*\}?/, "type"],
      [/\d+\.?\d*(?:e[-+]?\d+)?(?:bd|[lsydf])?\b/, "number"],
      [/[\p{L}\d_]+/u, { cases: { "@keywords": "keyword", "@default": "identifier" } }],
      [/[-+*/%=<>!|&^~]/, "operator"],
      [/[(),.;[\]]/, "delimiter"],
    ],
    comment: [
      [/\*\//, "comment", "@pop"],
      [/./, "comment"],
    ],
    text: [
      [/[^'"\\]+|\\.?/, "string"],
      [/['"]/, { cases: { "$#==$S2": { token: "string", next: "@pop" }, "@default": "string" } }],
    ],
  },
};

const BRACKETS: languages.CharacterPair[] = [
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
];
const QUOTES = ["'", '"', "`"].map((quote) => [quote, quote]);

export const SQL_EDITING: languages.LanguageConfiguration = {
  comments: { lineComment: "--", blockComment: ["/*", "*/"] },
  brackets: BRACKETS,
  autoClosingPairs: [...BRACKETS, ...QUOTES].map(([open, close]) => ({
    open,
    close,
    notIn: ["string", "comment"],
  })),
};
