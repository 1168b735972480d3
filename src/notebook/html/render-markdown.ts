import MarkdownIt, { type Token } from "markdown-it";
import { type Attachments, pictureAddress } from "../pictures.ts";
import { type Anchor, isAnchorLink } from "./anchors.ts";
import { mathsSyntax } from "./maths-syntax.ts";
import { plainTags } from "./plain-tags.ts";

/** TeX as HTML. */
export type Typeset = (tex: string, isDisplay: boolean) => string;

export type MarkdownOptions = {
  attachments?: Attachments;
  /** Code made the text. Its links then lead nowhere, since code could put the user's data into one. */
  isOutput?: boolean;
  /** Without it, a formula shows as its TeX. */
  typeset?: Typeset;
  /** For a page that stands alone: the id of the text's nth anchor, and where a link that starts with `#` leads. */
  page?: { idOf(place: number): string; targetOf(href: string): string | undefined };
};

/** With `html` off, markup in the source stays text, and markdown-it refuses script links. */
const markdown = new MarkdownIt({ html: false, linkify: true }).use(mathsSyntax).use(plainTags);
markdown.linkify.set({ fuzzyLink: false });
markdown.core.ruler.before("inline", "task_lists", ({ tokens }) => {
  for (const [at, token] of tokens.entries())
    if (token.type === "inline" && tokens[at - 2]?.type === "list_item_open")
      token.content = token.content.replace(/^\[([ x])\] /i, (_, tick) => (tick === " " ? "☐ " : "☑ "));
});
const { rules } = markdown.renderer;

export const escapeHtml = markdown.utils.escapeHtml;

rules.link_open = (tokens, at, options, env, renderer) => {
  const { isOutput, page } = env as MarkdownOptions;
  const [link, href] = [tokens[at], String(tokens[at].attrGet("href"))];
  if (isOutput) return "<a>";
  if (!href.startsWith("#")) {
    link.attrSet("target", "_blank");
    link.attrSet("rel", "noopener noreferrer");
  } else if (page) {
    const target = isAnchorLink(href) && page.targetOf(href);
    if (!target) return "<a>";
    link.attrSet("href", `#${target}`);
  }
  return renderer.renderToken(tokens, at, options);
};

// Loading an image from elsewhere would tell its server that this notebook was opened.
const drawImage = rules.image!;
rules.image = (tokens, at, options, env, renderer) => {
  const written = String(tokens[at].attrGet("src"));
  const pictures = Object.entries((env as MarkdownOptions).attachments ?? {});
  const attached = pictures.find(([name]) => markdown.normalizeLink(`attachment:${name}`) === written);
  const source = pictureAddress(attached?.[1]) ?? written;
  tokens[at].attrSet("src", source);
  if (source.startsWith("data:image/")) return drawImage(tokens, at, options, env, renderer);
  return `<span class="muted">[image not loaded: ${escapeHtml(tokens[at].content || source)}]</span>`;
};

rules.maths = (tokens, at, _, env) => {
  const { content, block } = tokens[at];
  return (env as MarkdownOptions).typeset?.(content, block) ?? `<code>${escapeHtml(content)}</code>`;
};

rules.anchor = (tokens, at, _, __, renderer) => `<span${renderer.renderAttrs(tokens[at])}></span>`;

const withChildren = (tokens: Token[]) => tokens.flatMap((token) => [token, ...(token.children ?? [])]);

function anchorsAmong(tokens: Token[]): (Anchor & { token: Token })[] {
  return withChildren(tokens).flatMap((token, at, all) => {
    if (token.type === "anchor") return { token, level: 0, text: token.info };
    if (token.type !== "heading_open") return [];
    const text = all[at + 1].children!.map(({ content }) => content).join("");
    return { token, level: Number(token.tag.slice(1)), text: text.trim() };
  });
}

/** HTML that runs nothing and loads nothing. The elements of `anchorsOf` have `data-anchor`. */
export function renderMarkdown(source: string, options: MarkdownOptions = {}): string {
  const tokens = markdown.parse(source, {});
  for (const [place, { token }] of anchorsAmong(tokens).entries()) {
    if (options.page) token.attrSet("id", options.page.idOf(place));
    else token.attrSet("data-anchor", "");
  }
  return markdown.renderer.render(tokens, markdown.options, options);
}

/** A text's headings, without their markup, and its other anchors, in order. */
export function anchorsOf(source: string): Anchor[] {
  return anchorsAmong(markdown.parse(source, {})).map(({ level, text }) => ({ level, text }));
}

export function hasMaths(source: string): boolean {
  return (
    /[$\\]/.test(source) && withChildren(markdown.parse(source, {})).some(({ type }) => type === "maths")
  );
}
