// KaTeX is large, so this file is only ever imported on demand.
import katex from "katex";
import STYLE from "katex/dist/katex.min.css?raw";
import type { Typeset } from "./render-markdown.ts";

/** What MathJax, and so Jupyter, knows and KaTeX does not. */
const MACROS = { "\\mbox": "\\text{#1}", "\\label": "\\hphantom{}\\@firstoftwo{}{#1}" };

/** Jupyter numbers no equation. */
const unnumbered = (tex: string) =>
  tex.replace(
    /(\\(?:begin|end)\{)(equation|align|gather|eqnarray)\*?\}/g,
    (_, command, name) => `${command}${name === "eqnarray" ? "align" : name}*}`,
  );

/** For the formulas of one text, which share its macros. TeX that cannot be read shows as it is, with the reason. */
export function typesetter(output: "htmlAndMathml" | "mathml" = "htmlAndMathml"): Typeset {
  const macros = { ...MACROS };
  return (tex, displayMode) =>
    katex.renderToString(unnumbered(tex), {
      displayMode,
      macros,
      output,
      globalGroup: true,
      throwOnError: false,
      errorColor: "var(--danger, #bd2433)",
      strict: "ignore",
      maxSize: 50,
    });
}

/** KaTeX's style sheet, with the addresses of its fonts by their paths. Of each font's three formats, one is enough. */
export function mathsStyle(fonts: Record<string, string>): string {
  return STYLE.replace(/src:url\((fonts\/[^)]+)\)[^}]*/g, (_, file: string) => {
    const path = Object.keys(fonts).find((other) => other.endsWith(file))!;
    return `src:url(${fonts[path]})`;
  });
}
