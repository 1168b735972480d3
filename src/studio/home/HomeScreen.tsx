import "./home.css";
import { Plus, Upload } from "lucide-react";
import { createNotebook } from "../notebook/notebook-files.ts";
import { Button } from "../ui/Button.tsx";
import { Page } from "../ui/Page.tsx";
import { attempt } from "../ui/toasts.tsx";
import type { Entry } from "../workspace/entries.ts";
import { EntryRow } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { OtherSources } from "../workspace/OtherSources.tsx";
import { WithEntries } from "../workspace/WithEntries.tsx";
import { Ways } from "./Ways.tsx";

const RECENT_ENTRIES = 8;
/** One run of a notebook may save many models, which would push every notebook off the list. */
const RECENT_MODELS = 2;

export function HomeScreen() {
  return (
    <Page
      title="Data science, right in your browser"
      lead="PySpark, reports, forecasts and models on your own machine. No cluster, and no upload."
      actions={
        <Button icon={Plus} onClick={attempt(() => createNotebook())}>
          New notebook
        </Button>
      }
    >
      <div className="starts">
        <section className="drop-zone">
          <span className="tile">
            <Upload aria-hidden />
          </span>
          <h2>Drop a file to begin</h2>
          <p className="muted">CSV, Excel, Parquet, JSON or code. Or paste a table.</p>
          <div className="actions">
            <FilePicker label="Add files" look="primary" />
            <FilePicker label="Add a folder" folder />
          </div>
          <div className="actions others">
            <OtherSources />
          </div>
        </section>
        <Ways />
        <section className="recent">
          <h2>Recent work</h2>
          <WithEntries>{(entries) => <Recent entries={entries} />}</WithEntries>
        </section>
      </div>
    </Page>
  );
}

function Recent({ entries }: { entries: Entry[] }) {
  if (entries.length === 0) {
    return (
      <p className="card nothing-yet">
        Your notebooks, reports and files will be listed here. They are kept in this browser.
      </p>
    );
  }
  const olderModels = new Set(entries.filter(({ kind }) => kind === "model").slice(RECENT_MODELS));
  const recent = entries.filter((entry) => !olderModels.has(entry)).slice(0, RECENT_ENTRIES);
  return (
    <ul className="card entries">
      {recent.map((entry) => (
        <EntryRow key={entry.path} entry={entry} />
      ))}
    </ul>
  );
}
