import type { NotebookLanguage } from "../../core/code-text.ts";
import { Markdown } from "../outputs/Markdown.tsx";
import { hrefOf } from "../shell/routes.ts";
import type { ReferenceEntry } from "./entry.ts";
import { Example } from "./Example.tsx";
import { firstSentence, referencePath } from "./reference.ts";

/** One language's names. */
export interface Reference {
  language: NotebookLanguage;
  entries: ReferenceEntry[];
}

export const linkTo = (language: NotebookLanguage, name?: string): string =>
  hrefOf("reference", referencePath(language, name));

export function EntryPage({ entry, entries, language }: Reference & { entry: ReferenceEntry }) {
  const { name, owner, topic, signature, about, options, examples } = entry;
  return (
    <>
      <header>
        <p className="muted">
          <a href={linkTo(language)}>Contents</a> / {topic}
          {owner && (
            <>
              {" / "}
              <a href={linkTo(language, owner)}>{owner}</a>
            </>
          )}
        </p>
        <h2>{name}</h2>
      </header>
      {about && <Markdown source={about} />}
      <pre className="signature">{signature}</pre>
      {examples.map((source) => (
        <Example key={source} name={name} language={language} source={source} />
      ))}
      {options.length > 0 && (
        <section>
          <h3>Options</h3>
          <dl>
            {options.map((option) => (
              <div key={option.name}>
                <dt>
                  <code>{option.name}</code>
                  {option.type && <code className="muted">{option.type}</code>}
                </dt>
                <dd>{option.about && <Markdown source={option.about} />}</dd>
              </div>
            ))}
          </dl>
        </section>
      )}
      <EntryList
        heading="Members"
        language={language}
        entries={entries.filter((other) => other.owner === name)}
      />
    </>
  );
}

/** Links to these entries, each with its first sentence. */
export function EntryList({ heading, entries, language }: Reference & { heading: string }) {
  if (entries.length === 0) return null;
  return (
    <section>
      <h3>{heading}</h3>
      <dl>
        {entries.map((entry) => (
          <div key={entry.name}>
            <dt>
              <a href={linkTo(language, entry.name)}>
                <code>{entry.owner ? entry.name.slice(entry.owner.length + 1) : entry.name}</code>
              </a>
            </dt>
            <dd>{firstSentence(entry)}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
