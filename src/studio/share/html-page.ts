import { messageOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import { shownRowsNote } from "../../notebook/plain-text.ts";
import {
  type Attachments,
  escapeHtml,
  renderMarkdown,
  renderMarkdownOutput,
} from "../outputs/render-markdown.ts";
import STYLE from "./html-page.css?raw";

const CHART_WIDTH = 800;
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

/** Only `markdown` is read as Markdown, so names and values from data belong in the other kinds. */
export type Block =
  | { kind: "markdown"; source: string; attachments?: Attachments; isOutput?: boolean }
  | { kind: "paragraph" | "notice" | "warning" | "error"; text: string }
  /** Fixed-width text. */
  | { kind: "text"; text: string }
  | { kind: "code"; source: string; label: string }
  | { kind: "picture"; type: "image/png" | "image/jpeg"; base64: string; description: string }
  | TableBlock
  | ChartOutput;

interface TableBlock {
  kind: "table";
  columns: readonly { name: string; numeric?: boolean }[];
  rows: readonly (readonly (string | number | null)[])[];
  /** How many rows there are, when these are only the first. */
  rowCount?: number;
}

export interface SharedPage {
  title: string;
  subtitle?: string;
  /** `place` names a section without a heading in the list of secrets. */
  sections: { heading?: string; place?: string; blocks: Block[] }[];
}

/** One HTML file that holds all that it shows. It has no scripts, and its policy lets it load nothing. */
export async function htmlPage({ title, subtitle, sections }: SharedPage): Promise<string> {
  const body = [element("h1", title), subtitle ? element("p", subtitle, "muted") : ""];
  for (const { heading, blocks } of sections) {
    body.push("<section>", heading ? element("h2", heading) : "");
    for (const block of blocks) body.push(await blockHtml(block));
    body.push("</section>");
  }
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Kindling">
${element("title", title)}
<style>${STYLE}</style>
</head>
<body>
${body.filter(Boolean).join("\n")}
</body>
</html>
`;
}

function element(tag: string, text: string, className?: string): string {
  return `<${tag}${className ? ` class="${className}"` : ""}>${escapeHtml(text)}</${tag}>`;
}

function picture(source: string, description: string): string {
  return `<img src="${escapeHtml(source)}" alt="${escapeHtml(description)}">`;
}

async function blockHtml(block: Block): Promise<string> {
  switch (block.kind) {
    case "markdown":
      return `<div class="markdown">${block.isOutput ? renderMarkdownOutput(block.source) : renderMarkdown(block.source, block.attachments)}</div>`;
    case "paragraph":
    case "notice":
    case "warning":
    case "error":
      return element("p", block.text, block.kind);
    case "text":
      return element("pre", block.text);
    case "code":
      return `<div class="code">${element("span", block.label)}${element("pre", block.source)}</div>`;
    case "picture":
      return picture(`data:${block.type};base64,${block.base64}`, block.description);
    case "table":
      return tableHtml(block);
    case "chart":
      return chartHtml(block);
  }
}

function tableHtml({ columns, rows, rowCount = rows.length }: TableBlock): string {
  const align = (at: number) => (columns[at]?.numeric ? "number" : undefined);
  const head = columns.map(({ name }, at) => element("th", name, align(at)));
  const body = rows.map((row) => row.map((value, at) => element("td", String(value ?? "NULL"), align(at))));
  const lines = [head, ...body].map((cells) => `<tr>${cells.join("")}</tr>`);
  const rest = shownRowsNote(rows.length, rowCount);
  return `<div class="table" tabindex="0"><table>${lines.join("\n")}</table></div>${rest ? element("p", rest, "muted") : ""}`;
}

/** As a picture, an SVG can neither run nor load anything. */
async function chartHtml({ spec, description, note }: ChartOutput): Promise<string> {
  try {
    const { drawForPaper } = await import("../outputs/draw-chart.ts");
    const svg = await drawForPaper(spec, CHART_WIDTH, (view) => view.toSVG());
    const source = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    return `<figure>${picture(source, description)}${note ? element("figcaption", note, "muted") : ""}</figure>`;
  } catch (error) {
    return element("p", `${description} This chart could not be drawn: ${messageOf(error)}`, "error");
  }
}
