import "./data.css";
import { Database, FileSearch, MousePointerClick } from "lucide-react";
import { useEffect } from "react";
import { fileOfTable } from "../../workspace/table-names.ts";
import { hrefOf } from "../shell/routes.ts";
import { Page } from "../ui/Page.tsx";
import { Empty } from "../ui/states.tsx";
import { type Entry, isDocument } from "../workspace/entries.ts";
import { EntryRow } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { OtherSources } from "../workspace/OtherSources.tsx";
import { WithEntries } from "../workspace/WithEntries.tsx";
import { EntryDetail } from "./EntryDetail.tsx";
import { useScreenRuntime } from "./screen-runtime.ts";
import { describeSource, useSource } from "./source/stored-source.ts";

export default function DataScreen({ path }: { path: string }) {
  return (
    <WithEntries>
      {(all) => {
        const entries = all.filter((entry) => !isDocument(entry));
        return entries.length > 0 ? <Browser entries={entries} path={path} /> : <NoData />;
      }}
    </WithEntries>
  );
}

function Browser({ entries, path }: { entries: Entry[]; path: string }) {
  const file = fileOfTable(path);
  const chosen = entries.find((entry) => entry.path === file) ?? partAt(entries, file);
  const runtime = useScreenRuntime();
  useEffect(() => void runtime.start(), [runtime]);
  return (
    <div className="data-screen">
      <aside>
        <header>
          <h1>Data</h1>
          <a className="all-files" href={hrefOf("data")}>
            All files
          </a>
          <FilePicker label="Add files" />
        </header>
        <ul className="entries stacked">
          {entries
            .toSorted((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }))
            .map((entry) => (
              <EntryRow
                key={entry.path}
                entry={entry}
                current={entry === chosen}
                badge={<SourceBadge table={entry.path} />}
              />
            ))}
        </ul>
        <footer>
          <OtherSources />
        </footer>
      </aside>
      {chosen ? (
        <EntryDetail key={chosen.path} entry={chosen} table={path} runtime={runtime} />
      ) : path ? (
        <Empty icon={FileSearch} title="There is no such file" text={`"${path}" is not in the workspace.`} />
      ) : (
        <Empty icon={MousePointerClick} title="Choose a file" text="Its rows and columns are shown here." />
      )}
    </div>
  );
}

function SourceBadge({ table }: { table: string }) {
  const text = describeSource(table, useSource(table).value?.source);
  return (
    text && (
      <span className="reads truncate" title={text}>
        {text}
      </span>
    )
  );
}

/** One file inside a folder, as an entry of its own. */
function partAt(entries: Entry[], path: string): Entry | undefined {
  const file = entries.flatMap((entry) => entry.files).find((part) => part.path === path);
  return file && { ...file, kind: "file", files: [file] };
}

function NoData() {
  return (
    <Page title="Data" lead="Your files, saved tables and models. They are kept in this browser.">
      <div className="card">
        <Empty
          icon={Database}
          title="No data yet"
          text="Drop CSV, Excel, Parquet or JSON files anywhere in this window, or paste a table."
        >
          <FilePicker label="Add files" look="primary" />
          <FilePicker label="Add a folder" folder />
          <OtherSources />
        </Empty>
      </div>
    </Page>
  );
}
