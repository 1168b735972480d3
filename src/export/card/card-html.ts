// The model card as one page that loads nothing and runs nothing.
import type { ModelVersion } from "../../tracking/registry/read-registry.ts";
import type { Fact, ModelCard } from "./model-card.ts";
import type { Snippet } from "./snippets.ts";

/** Markup. Every plain string that goes into it is escaped. */
interface Html {
  markup: string;
}
type Content = Html | string | undefined | false | Content[];

function markupOf(content: Content): string {
  if (Array.isArray(content)) return content.map(markupOf).join("");
  if (typeof content === "string")
    return content.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return content ? content.markup : "";
}

const tag = (name: string, ...content: Content[]): Html => ({
  markup: `<${name}>${markupOf(content)}</${name}>`,
});
const each = (name: string, texts: readonly string[]) => texts.map((text) => tag(name, text));
const facts = (all: readonly Fact[]) =>
  tag(
    "table",
    all.map(([name, text]) => tag("tr", tag("th", name), tag("td", text))),
  );

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2rem }
p { white-space: pre-line }
table { width: 100%; border-collapse: collapse }
th, td { padding: .3rem 1rem .3rem 0; border-bottom: 1px solid #8884; text-align: left; vertical-align: top }
th:first-child { width: 28% }
pre { padding: .8rem; border-radius: 6px; background: #8882; overflow: auto }
aside { padding: .1rem 1rem; border-left: 4px solid #d97706; background: #d9770622 }
aside h2 { margin-top: .8rem }
`;

export function cardHtml(version: ModelVersion, card: ModelCard, snippets: readonly Snippet[]): string {
  const title = `${version.name}, version ${version.version}`;
  const about: Fact[] = [...card.data, ["Registered", version.createdAt.slice(0, 10)]];
  if (version.run) about.push(["Run", version.run.name]);
  const body = [
    tag("h1", title),
    each("p", [version.description, card.task].filter(Boolean)),
    card.warnings.length > 0 && tag("aside", tag("h2", "Warnings"), each("p", card.warnings)),
    tag("h2", "Data"),
    facts([...about, ...Object.entries(version.tags)]),
    tag("h2", "Scores"),
    each("p", card.judging),
    facts(card.scores),
    tag("h2", "Inputs"),
    card.inputNote && tag("p", card.inputNote),
    tag(
      "table",
      tag("tr", each("th", ["Column", "Type", "In training"])),
      card.inputs.map(({ name, type, range }) => tag("tr", each("td", [name, type, range]))),
    ),
    card.steps.length > 0 && [
      tag("p", "The model takes these steps itself:"),
      tag("ol", each("li", card.steps)),
    ],
    tag("h2", "Output"),
    facts(card.outputs),
    tag("h2", "Use it"),
    snippets.map((way) => [tag("h3", way.title), tag("p", way.note), way.code && tag("pre", way.code)]),
  ];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${markupOf(tag("title", title))}
<style>${STYLE}</style>
${body.map(markupOf).join("\n")}
</html>
`;
}
