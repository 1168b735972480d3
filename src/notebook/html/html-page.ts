import { columnText } from "../../charts/column-text.ts";
import { messageOf } from "../../core/errors.ts";
import type { ChartOutput } from "../../core/output.ts";
import type { Attachments } from "../pictures.ts";
import { shownRowsNote } from "../plain-text.ts";
import { findAnchor } from "./anchors.ts";
import STYLE from "./html-page.css?raw";
import { anchorsOf, escapeHtml, hasMaths, renderMarkdown } from "./render-markdown.ts";

const CHART_WIDTH = 800;
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; base-uri 'none'; form-action 'none'";

/** Only `markdown` is read as Markdown, so names and values from data belong in the other kinds. */
export type Block =
  | MarkdownBlock
  | { kind: "paragraph" | "notice" | "warning" | "error"; text: string }
  /** A notice with code between backticks. */
  | { kind: "verdict"; text: string }
  /** Fixed-width text. */
  | { kind: "text"; text: string }
  | { kind: "code"; source: string; label: string }
  | { kind: "picture"; type: "image/png" | "image/jpeg"; base64: string; description: string }
  | TableBlock
  | ChartOutput;

interface MarkdownBlock {
  kind: "markdown";
  source: string;
  attachments?: Attachments;
  isOutput?: boolean;
}

interface TableBlock {
  kind: "table";
  columns: readonly { name: string; type?: string; numeric?: boolean }[];
  rows: readonly (readonly (string | number | null)[])[];
  /** How many rows there are, when these are only the first. */
  rowCount?: number;
}

export interface SharedPage {
  title: string;
  subtitle?: string;
  /** The first section opens with a title of its own. */
  hasOwnTitle?: boolean;
  /** What the page was made from and does not show. A secret in the page may only be recognisable there. */
  leftOut?: unknown;
  /** `place` names a section without a heading in the list of secrets. */
  sections: { heading?: string; place?: string; blocks: Block[] }[];
}

/** One HTML file that holds all that it shows. It has no scripts, and its policy lets it load nothing. */
export async function htmlPage({ title, subtitle, hasOwnTitle, sections }: SharedPage): Promise<string> {
  const texts = await textsOf(
    sections.flatMap(({ blocks }) => blocks).filter((block) => block.kind === "markdown"),
  );
  const body = [hasOwnTitle ? "" : element("h1", title), subtitle ? element("p", subtitle, "muted") : ""];
  for (const { heading, blocks } of sections) {
    body.push("<section>", heading ? element("h2", heading) : "");
    for (const block of blocks) {
      if (block.kind === "markdown") body.push(`<div class="markdown">${texts.html(block)}</div>`);
      else body.push(block.kind === "chart" ? await chartHtml(block) : blockHtml(block));
    }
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
<style>${texts.style}${STYLE}</style>
</head>
<body>
${body.filter(Boolean).join("\n")}
</body>
</html>
`;
}

/** Draws a page's Markdown, whose links lead to each other's headings. Only a page with maths carries its fonts. */
async function textsOf(blocks: MarkdownBlock[]) {
  const idOf = (block: MarkdownBlock, place: number) => `place-${blocks.indexOf(block)}-${place}`;
  const anchors = blocks.flatMap((block) =>
    anchorsOf(block.source).map((anchor, place) => ({ ...anchor, id: idOf(block, place) })),
  );
  const targetOf = (href: string) => findAnchor(anchors, href)?.id;
  const maths = blocks.some(({ source }) => hasMaths(source)) ? await import("./typeset.ts") : undefined;
  return {
    style: maths?.mathsStyle((await import("./embedded-fonts.ts")).EMBEDDED_FONTS) ?? "",
    html: (block: MarkdownBlock) =>
      renderMarkdown(block.source, {
        ...block,
        typeset: maths?.typesetter(),
        page: { idOf: (place) => idOf(block, place), targetOf },
      }),
  };
}

function element(tag: string, text: string, className?: string, title?: string): string {
  return `<${tag}${className ? ` class="${className}"` : ""}${title ? ` title="${escapeHtml(title)}"` : ""}>${escapeHtml(text)}</${tag}>`;
}

function picture(source: string, description: string): string {
  return `<img src="${escapeHtml(source)}" alt="${escapeHtml(description)}">`;
}

function blockHtml(block: Exclude<Block, MarkdownBlock | ChartOutput>): string {
  switch (block.kind) {
    case "paragraph":
    case "notice":
    case "warning":
    case "error":
      return element("p", block.text, block.kind);
    case "verdict":
      return element("p", block.text, "notice").replace(/`([^`]+)`/g, "<code>$1</code>");
    case "text":
      return element("pre", block.text);
    case "code":
      return `<div class="code">${element("span", block.label)}${element("pre", block.source)}</div>`;
    case "picture":
      return picture(`data:${block.type};base64,${block.base64}`, block.description);
    case "table":
      return tableHtml(block);
  }
}

function tableHtml({ columns, rows, rowCount = rows.length }: TableBlock): string {
  const align = (at: number) => (columns[at]?.numeric ? "number" : undefined);
  const head = columns.map(({ name }, at) => element("th", name, align(at)));
  const texts = rows.map((row) => row.map((value) => (value === null ? null : String(value))));
  const forms = columns.map(({ name, type = "" }, at) =>
    columnText(
      { name, type },
      texts.map((row) => row[at]),
    ),
  );
  const body = texts.map((row) =>
    row.map((exact, at) => {
      const text = exact === null ? "NULL" : forms[at](exact);
      return element("td", text, align(at), exact === null || exact === text ? undefined : exact);
    }),
  );
  const lines = [head, ...body].map((cells) => `<tr>${cells.join("")}</tr>`);
  const rest = shownRowsNote(rows.length, rowCount);
  return `<div class="table" tabindex="0"><table>${lines.join("\n")}</table></div>${rest ? element("p", rest, "muted") : ""}`;
}

/** As a picture, an SVG can neither run nor load anything. */
async function chartHtml({ spec, description, note }: ChartOutput): Promise<string> {
  try {
    const { chartSvg } = await import("../../charts/render/view.ts");
    const svg = await chartSvg({ spec }, CHART_WIDTH);
    const source = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    return `<figure>${picture(source, description)}${note ? element("figcaption", note, "muted") : ""}</figure>`;
  } catch (error) {
    return element("p", `${description} This chart could not be drawn: ${messageOf(error)}`, "error");
  }
}
