import { Copy, Download, LayoutDashboard, Plus, Trash2 } from "lucide-react";
import { useEffect, useState } from "react";
import { SampleButton } from "../home/SampleButton.tsx";
import { useTableOptions } from "../models/TablePicker.tsx";
import { hrefOf, navigate, redirect } from "../shell/routes.ts";
import { moveToBin } from "../storage/bin.ts";
import { Button } from "../ui/Button.tsx";
import { Input, Select } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { Menu } from "../ui/Menu.tsx";
import { Page } from "../ui/Page.tsx";
import { Empty } from "../ui/states.tsx";
import { attempt } from "../ui/toasts.tsx";
import type { Entry } from "../workspace/entries.ts";
import { entryName, EntryRow } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { WithEntries } from "../workspace/WithEntries.tsx";
import { download, workspace } from "../workspace/workspace.ts";
import { DRAFT, NEW } from "./pin.tsx";
import { copyReport, createReport, emptyReport, UNTITLED } from "./store/report-files.ts";
import { recoverEdits } from "./store/unsaved-edits.ts";

export function ReportList({ isAsking }: { isAsking: boolean }) {
  const close = () => location.hash === hrefOf("reports", NEW) && redirect("reports");
  useEffect(() => void recoverEdits(), []);
  return (
    <Page
      title="Reports"
      lead="Charts, tables and headline numbers on one page, ready to send, and to send again with new data."
      actions={
        <div className="actions">
          <FilePicker label="Import" accept=".json" />
          <Button look="primary" icon={Plus} onClick={() => redirect("reports", NEW)}>
            New report
          </Button>
        </div>
      }
    >
      <WithEntries>
        {(entries) => <Reports entries={entries.filter(({ kind }) => kind === "report")} />}
      </WithEntries>
      {isAsking && <NewReport onClose={close} />}
    </Page>
  );
}

function Reports({ entries }: { entries: Entry[] }) {
  if (entries.length === 0)
    return (
      <div className="card">
        <Empty
          icon={LayoutDashboard}
          title="No reports yet"
          text="New report drafts one from a table. You can also pin charts and tables from the Data screen, a notebook or a run."
        >
          <SampleButton sample="report" />
        </Empty>
      </div>
    );
  const actionsOf = ({ path }: Entry) => [
    { label: "Make a copy", icon: Copy, onSelect: attempt(() => copyReport(path)) },
    {
      label: "Download the report's file",
      icon: Download,
      onSelect: attempt(async () => download(path, await workspace.blob(path))),
    },
    { label: "Delete", icon: Trash2, onSelect: attempt(() => moveToBin(path)) },
  ];
  return (
    <ul className="card entries">
      {entries.map((entry) => (
        <EntryRow key={entry.path} entry={entry}>
          <Menu label={`Actions for ${entryName(entry)}`} items={actionsOf(entry)} />
        </EntryRow>
      ))}
    </ul>
  );
}

function NewReport({ onClose }: { onClose(): void }) {
  const options = useTableOptions();
  const [table, setTable] = useState(options[0]?.[0] ?? "");
  const [title, setTitle] = useState("");
  // Back leads to the list, and not to this question again.
  const create = async () => {
    const path = table ? DRAFT + table : await createReport(emptyReport(title.trim() || UNTITLED));
    redirect("reports");
    navigate("reports", path);
  };
  return (
    <FormDialog title="New report" verb="Create" onSubmit={create} onClose={onClose}>
      <Select label="Start from" value={table} empty="An empty page" options={options} onChange={setTable} />
      {table ? (
        <p className="muted">
          Kindling drafts headline numbers, charts and filters from this table, for you to change.
        </p>
      ) : (
        <Input label="Title" placeholder={UNTITLED} value={title} onChange={setTitle} />
      )}
    </FormDialog>
  );
}
