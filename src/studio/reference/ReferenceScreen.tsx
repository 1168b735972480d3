import "./reference.css";
import { Braces } from "lucide-react";
import { useState } from "react";
import { hrefOf, navigate } from "../shell/routes.ts";
import { bestMatches } from "../ui/best-matches.ts";
import { Empty, Failure, Loading } from "../ui/states.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import type { ReferenceEntry } from "./entry.ts";
import { EntryList, EntryPage } from "./EntryPage.tsx";
import { firstSentence, loadReference } from "./reference.ts";

const MOST_FOUND = 60;

function byTopic(entries: ReferenceEntry[]): [string, ReferenceEntry[]][] {
  const tops = entries.filter(({ owner }) => !owner);
  return [...new Set(tops.map(({ topic }) => topic))].map((topic) => [
    topic,
    tops.filter((entry) => entry.topic === topic),
  ]);
}

export default function ReferenceScreen({ name }: { name: string }) {
  const { value: entries, error } = useLoaded(loadReference, []);
  if (error) return <Failure title="The reference could not be loaded" text={error} />;
  if (!entries) return <Loading text="Loading…" />;
  const entry = entries.find((other) => other.name === name);
  return (
    <div className="reference">
      <Index entries={entries} current={entry} />
      <article key={name} tabIndex={0} aria-label={name || "Contents"}>
        {entry ? (
          <EntryPage entry={entry} entries={entries} />
        ) : name ? (
          <Empty icon={Braces} title={`There is no "${name}"`} text="Search for it on the left." />
        ) : (
          <Contents entries={entries} />
        )}
      </article>
    </div>
  );
}

function Contents({ entries }: { entries: ReferenceEntry[] }) {
  return (
    <>
      <p className="muted">
        Every name here is ready to use in a cell. In Node, import it from <code>kindling-studio</code>. The{" "}
        <a href="./notices.txt" target="_blank" rel="noopener">
          licences
        </a>{" "}
        name the work that Kindling builds on.
      </p>
      {byTopic(entries).map(([topic, inTopic]) => (
        <EntryList key={topic} heading={topic} entries={inTopic} />
      ))}
    </>
  );
}

function Index({ entries, current }: { entries: ReferenceEntry[]; current?: ReferenceEntry }) {
  const [query, setQuery] = useState("");
  const found =
    query.trim() &&
    bestMatches(query, entries, ({ name, about, options }) => [
      name,
      [about, ...options.map((option) => option.name)].join(" "),
    ]).slice(0, MOST_FOUND);
  const link = (entry: ReferenceEntry) => (
    <li key={entry.name}>
      <a href={hrefOf("reference", entry.name)} aria-current={entry === current || undefined}>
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
      <form
        role="search"
        className="field"
        onSubmit={(event) => {
          event.preventDefault();
          if (found && found[0]) navigate("reference", found[0].name);
        }}
      >
        <input
          type="search"
          aria-label="Search the reference"
          placeholder="Search: join, forest, regParam…"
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
