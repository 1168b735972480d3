import { hasMaths, renderMarkdown } from "./render-markdown.ts";

/** Each text that has formulas, with their MathML in order. Browsers draw that with no script or font of ours. */
export type PageFormulas = [markdown: string, formulas: string[]][];

export async function formulasOf(texts: string[]): Promise<PageFormulas> {
  const withMaths = texts.filter(hasMaths);
  if (withMaths.length === 0) return [];
  const { typesetter } = await import("./typeset.ts");
  return withMaths.map((markdown) => {
    const [typeset, formulas] = [typesetter("mathml"), [] as string[]];
    renderMarkdown(markdown, { typeset: (...formula) => formulas[formulas.push(typeset(...formula)) - 1] });
    return [markdown, formulas];
  });
}
