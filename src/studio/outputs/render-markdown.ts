import MarkdownIt from "markdown-it";
import { joinLines } from "../../notebook/plain-text.ts";

/** The pictures that Jupyter keeps with a Markdown cell, by name. */
export type Attachments = Record<string, unknown> | undefined;

/** With `html` off, markup in the source stays text, and markdown-it refuses script links. */
const markdown = new MarkdownIt({ html: false, linkify: true });
markdown.linkify.set({ fuzzyLink: false });

markdown.renderer.rules.link_open = (tokens, at, options, env, renderer) => {
  if (env?.isOutput) return "<a>";
  if (!String(tokens[at].attrGet("href")).startsWith("#")) {
    tokens[at].attrSet("target", "_blank");
    tokens[at].attrSet("rel", "noopener noreferrer");
  }
  return renderer.renderToken(tokens, at, options);
};

// Loading an image from elsewhere would tell its server that this notebook was opened.
const drawImage = markdown.renderer.rules.image!;
markdown.renderer.rules.image = (tokens, at, options, env, renderer) => {
  const written = String(tokens[at].attrGet("src"));
  const source = attached(written, env?.attachments as Attachments) ?? written;
  tokens[at].attrSet("src", source);
  if (source.startsWith("data:image/")) return drawImage(tokens, at, options, env, renderer);
  return `<span class="muted">[image not loaded: ${markdown.utils.escapeHtml(tokens[at].content || source)}]</span>`;
};

function attached(source: string, attachments: Attachments): string | undefined {
  const [, picture] =
    Object.entries(attachments ?? {}).find(
      ([name]) => markdown.normalizeLink(`attachment:${name}`) === source,
    ) ?? [];
  const [type, base64] =
    Object.entries(picture ?? {}).find(([key]) => /^image\/(png|jpeg|gif)$/.test(key)) ?? [];
  return type && `data:${type};base64,${joinLines(base64)}`;
}

/** HTML that runs nothing and loads nothing. */
export function renderMarkdown(source: string, attachments?: Attachments): string {
  return markdown.render(source, { attachments });
}

/** For text that code has made. Its links lead nowhere, since code could put the user's data into one. */
export function renderMarkdownOutput(text: string): string {
  return markdown.render(text, { isOutput: true });
}

export const escapeHtml = markdown.utils.escapeHtml;

/** The headings of a text in order, without their markup. Levels go from 1 to 6. */
export function headingsOf(source: string): { level: number; text: string }[] {
  return markdown.parse(source, {}).flatMap(({ type, tag }, at, tokens) => {
    if (type !== "heading_open") return [];
    const text = tokens[at + 1].children?.map(({ content }) => content).join("");
    return text ? [{ level: Number(tag.slice(1)), text }] : [];
  });
}
