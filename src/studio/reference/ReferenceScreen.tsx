import "./reference.css";
import { Braces } from "lucide-react";
import { useState } from "react";
import { NOTEBOOK_LANGUAGES, type NotebookLanguage } from "../../core/code-text.ts";
import { LANGUAGE_NAMES } from "../../notebook/document.ts";
import { LoadingScreen } from "../offline/NeedsNetwork.tsx";
import { navigate } from "../shell/routes.ts";
import { Select } from "../ui/fields.tsx";
import { Empty, Failure } from "../ui/states.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import type { ReferenceEntry } from "./entry.ts";
import { EntryList, EntryPage, linkTo, type Reference } from "./EntryPage.tsx";
import { findEntries } from "./find-entries.ts";
import { firstSentence, loadReference, placeAt, referencePath } from "./reference.ts";

const MOST_FOUND = 60;

function byTopic(entries: ReferenceEntry[]): [string, ReferenceEntry[]][] {
  const tops = entries.filter(({ owner }) => !owner);
  return [...new Set(tops.map(({ topic }) => topic))].map((topic) => [
    topic,
    tops.filter((entry) => entry.topic === topic),
  ]);
}

export default function ReferenceScreen({ name: path }: { name: string }) {
  const { language, name } = placeAt(path);
  const { value: all, error } = useLoaded(() => Promise.all(NOTEBOOK_LANGUAGES.map(loadReference)), []);
  if (error) return <Failure title="The reference could not be loaded" text={error} />;
  if (!all) return <LoadingScreen />;
  const entriesIn = (own: NotebookLanguage) => all[NOTEBOOK_LANGUAGES.indexOf(own)];
  const entries = entriesIn(language);
  const switchTo = (other: NotebookLanguage) =>
    navigate("reference", referencePath(other, entriesIn(other).find((own) => own.name === name)?.name));
  const entry = entries.find((other) => other.name === name);
  return (
    <div className="reference">
      <Index {...{ entries, language, switchTo }} current={entry} />
      <article key={path} tabIndex={0} aria-label={name || "Contents"}>
        {entry ? (
          <EntryPage {...{ entry, entries, language }} />
        ) : name ? (
          <Empty icon={Braces} title={`There is no "${name}"`} text="Search for it on the left." />
        ) : (
          <Contents entries={entries} language={language} />
        )}
      </article>
    </div>
  );
}

function Contents({ entries, language }: Reference) {
  return (
    <>
      <p className="muted">
        {language === "python" ? (
          <>
            In a cell, <code>spark</code>, <code>sc</code> and <code>display</code> are ready. Import the rest
            as in PySpark.
          </>
        ) : (
          <>
            Every name here is ready to use in a cell. In Node, import it from <code>kindling-studio</code>.
          </>
        )}{" "}
        The{" "}
        <a href="./notices.txt" target="_blank" rel="noopener">
          licences
        </a>{" "}
        name the work that Kindling builds on.
      </p>
      {byTopic(entries).map(([topic, inTopic]) => (
        <EntryList key={topic} heading={topic} language={language} entries={inTopic} />
      ))}
    </>
  );
}

interface IndexProps extends Reference {
  current?: ReferenceEntry;
  switchTo(language: NotebookLanguage): void;
}

function Index({ entries, language, current, switchTo }: IndexProps) {
  const [query, setQuery] = useState("");
  const found = query.trim() && findEntries(query, entries).slice(0, MOST_FOUND);
  const link = (entry: ReferenceEntry) => (
    <li key={entry.name}>
      <a href={linkTo(language, entry.name)} aria-current={entry === current || undefined}>
        <span className="name">
          {entry.owner && <span className="truncate">{entry.owner}</span>}
          <span className="truncate">{entry.name.slice(entry.owner?.length)}</span>
        </span>
        {found && <small className="muted truncate">{firstSentence(entry)}</small>}
      </a>
    </li>
  );
  return (
    <aside aria-label="Names">
      <h1>Reference</h1>
      <Select
        label="Language"
        value={language}
        options={NOTEBOOK_LANGUAGES.map((own) => [own, LANGUAGE_NAMES[own]])}
        onChange={switchTo}
      />
      <form
        role="search"
        className="field"
        onSubmit={(event) => {
          event.preventDefault();
          if (found && found[0]) navigate("reference", referencePath(language, found[0].name));
        }}
      >
        <input
          type="search"
          aria-label="Search the reference"
          placeholder="Search: left join, forest, regParam…"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
      </form>
      <div className="names">
        {found ? (
          <ul aria-label="Matches">{found.map(link)}</ul>
        ) : (
          byTopic(entries).map(([topic, inTopic]) => (
            <details key={topic} open={topic === current?.topic}>
              <summary>{topic}</summary>
              <ul>{inTopic.map(link)}</ul>
            </details>
          ))
        )}
        <p className="muted" role="status">
          {found && found.length === 0 && `Nothing matches "${query}".`}
        </p>
      </div>
    </aside>
  );
}
