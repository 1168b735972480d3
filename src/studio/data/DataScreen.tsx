import "./data.css";
import { Database, FileSearch, MousePointerClick } from "lucide-react";
import { useEffect } from "react";
import { Page } from "../ui/Page.tsx";
import { Empty } from "../ui/states.tsx";
import type { Entry } from "../workspace/entries.ts";
import { EntryRow } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { OtherSources } from "../workspace/OtherSources.tsx";
import { WithEntries } from "../workspace/WithEntries.tsx";
import { EntryDetail } from "./EntryDetail.tsx";
import { useScreenRuntime } from "./screen-runtime.ts";

export default function DataScreen({ path }: { path: string }) {
  return (
    <WithEntries>
      {(all) => {
        const entries = all.filter(({ kind }) => kind !== "notebook");
        return entries.length > 0 ? <Browser entries={entries} path={path} /> : <NoData />;
      }}
    </WithEntries>
  );
}

function Browser({ entries, path }: { entries: Entry[]; path: string }) {
  const chosen = entries.find((entry) => entry.path === path) ?? partAt(entries, path);
  const runtime = useScreenRuntime();
  useEffect(() => void runtime.start(), [runtime]);
  return (
    <div className="data-screen">
      <aside>
        <header>
          <h1>Data</h1>
          <FilePicker label="Add files" />
        </header>
        <ul className="entries stacked">
          {entries
            .toSorted((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }))
            .map((entry) => (
              <EntryRow key={entry.path} entry={entry} current={entry === chosen} />
            ))}
        </ul>
        <footer>
          <OtherSources />
        </footer>
      </aside>
      {chosen ? (
        <EntryDetail key={chosen.path} entry={chosen} runtime={runtime} />
      ) : path ? (
        <Empty icon={FileSearch} title="There is no such file" text={`"${path}" is not in the workspace.`} />
      ) : (
        <Empty icon={MousePointerClick} title="Choose a file" text="Its rows and columns are shown here." />
      )}
    </div>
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
