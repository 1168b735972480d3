// Puts a page's figures into the template that the build made of the viewer.
import type { TileResult } from "../results.ts";

export interface Page {
  title: string;
  /** The report in plain words, for a mail program's preview, which runs no script. */
  outline: { heading: string; lines: string[] }[];
  /** The Markdown of its text tiles. */
  texts: string[];
  /** See `pack`. */
  data: string;
}

/** The viewer is held under this size by its build, so that a page's size can be told without it. */
export const VIEWER_BYTES = 750_000;

const escaped = (text: string) => text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** `formulas` are those of the page's texts, typeset. */
export function pageHtml(template: string, { title, outline, data }: Page, formulas: unknown[] = []): string {
  const sections = outline.map(
    ({ heading, lines }) =>
      (heading && `<h2>${escaped(heading)}</h2>`) + lines.map((line) => `<p>${escaped(line)}</p>`).join(""),
  );
  const json = JSON.stringify(formulas).replaceAll("<", "\\u003c");
  const parts: Record<string, string> = {
    title: escaped(title),
    outline: sections.join(""),
    formulas: json,
    data,
  };
  // In one pass, so that a title which spells a placeholder stays as it is.
  return template.replace(/\{\{(title|outline|formulas|data)\}\}/g, (_, name: string) => parts[name]);
}

export function linesOf(result: TileResult): string[] {
  switch (result.kind) {
    case "number": {
      const { text, period, change, note } = result;
      const against = change && `${change.text} against ${change.earlierText} in ${change.earlierPeriod}`;
      return [[text, period, against, note].filter(Boolean).join(" · ")];
    }
    case "table": {
      const { columns, rows, total, note } = result;
      const lines = [columns.map(({ name }) => name), ...rows, ...(total ? [total] : [])];
      return [...lines.map((cells) => cells.join(" · ")), ...(note ? [note] : [])];
    }
    case "chart":
      return [[result.chart.description, result.chart.note].filter(Boolean).join(" ")];
    case "image":
      return [result.description];
    case "text":
      return [result.markdown];
    default:
      return [result.message];
  }
}
