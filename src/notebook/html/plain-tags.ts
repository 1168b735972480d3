// HTML in Markdown stays text, but for three tags that notebooks use where Markdown has no way of its own.
import type { MarkdownIt, StateInline } from "markdown-it";

const BREAK = /^<\/?br\s*\/?>/i;
const ANCHOR = /^<a(?:\s+(?:id|name|class)\s*=\s*(?:"[^"]*"|'[^']*'|[\w-]+))+\s*(?:\/>|>\s*<\/a>)/i;
const PICTURE = /^<img\s[^<>]*>/i;

function attribute(tag: string, name: string): string | undefined {
  const found = new RegExp(`\\s(?:${name})\\s*=\\s*(?:"([^"]*)"|'([^']*)'|([^\\s>]+))`, "i").exec(tag);
  return found?.slice(1).find(Boolean);
}

function rule(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== "<") return false;
  const text = state.src.slice(state.pos, state.posMax);
  const tag = (BREAK.exec(text) ?? ANCHOR.exec(text) ?? PICTURE.exec(text))?.[0];
  if (!tag) return false;
  const source = attribute(tag, "src");
  if (PICTURE.test(tag) && !source?.startsWith("attachment:")) return false;
  state.pos += tag.length;
  if (silent) return true;
  if (BREAK.test(tag)) state.push("hardbreak", "br", 0);
  else if (!source) state.push("anchor", "a", 0).info = attribute(tag, "id|name") ?? "";
  else {
    const picture = Object.assign(state.push("image", "img", 0), { children: [] });
    picture.attrs = Object.entries({ src: state.md.normalizeLink(source), alt: "" });
    const width = /^\d+%?/.exec(attribute(tag, "width") ?? "")?.[0];
    if (width) picture.attrSet("width", width);
  }
  return true;
}

/** Reads `<br>`, `<a id="name"></a>` and `<img src="attachment:…" width="300">`. None of their text reaches the page as markup. */
export function plainTags(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("autolink", "plain_tags", rule);
}
