import "./editor.css";
import { useEffect, useState } from "react";
import { tableLabel } from "../../../workspace/table-names.ts";
import { useScreenRuntime } from "../../data/screen-runtime.ts";
import { navigate, redirect } from "../../shell/routes.ts";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { Failure, Loading } from "../../ui/states.tsx";
import { useStore } from "../../ui/store.ts";
import { DRAFT } from "../pin.tsx";
import { OpenReport } from "../store/open-report.ts";
import { createReport } from "../store/report-files.ts";
import { Editor } from "./Editor.tsx";
import { HistoryDialog } from "./HistoryDialog.tsx";

export default function ReportScreen({ path }: { path: string }) {
  // One runtime serves the draft and its editor, so that the table is read once.
  const { tables } = useScreenRuntime();
  return path.startsWith(DRAFT) ? (
    <Drafting table={path.slice(DRAFT.length)} tables={tables} />
  ) : (
    <Opening path={path} tables={tables} />
  );
}

function Drafting({ table, tables }: { table: string; tables: Tables }) {
  const job = useJob(
    async (running) => {
      const draft = await tables.ask(running, "draftReport", table);
      if (!running.signal.aborted) redirect("reports", await createReport(draft));
    },
    [table],
  );
  if (job.error !== undefined)
    return (
      <Failure title="No report was made" text={job.error}>
        <Button onClick={job.retry}>Try again</Button>
        <Button onClick={() => navigate("data", table)}>Open the table</Button>
      </Failure>
    );
  return (
    <Loading text={`Drafting a report on ${tableLabel(table)}…`}>
      <Button onClick={job.stop}>Stop</Button>
    </Loading>
  );
}

function Opening({ path, tables }: { path: string; tables: Tables }) {
  const [{ file, key }, setOpen] = useState(() => ({ file: new OpenReport(path), key: path }));
  // A rename changes the file's path and the address together. Any other new address is another report.
  if (file.state.get().path !== path) setOpen({ file: new OpenReport(path), key: crypto.randomUUID() });
  useEffect(() => file.follow((renamed) => redirect("reports", renamed)), [file]);
  const { report, problem } = useStore(file.state);
  const [showsHistory, setShowsHistory] = useState(false);
  return (
    <>
      {problem !== undefined ? (
        <Failure title="This report cannot be opened" text={problem}>
          <Button onClick={() => navigate("reports")}>All reports</Button>
          <Button onClick={() => setShowsHistory(true)}>History</Button>
        </Failure>
      ) : report ? (
        <Editor
          key={key}
          file={file}
          report={report}
          tables={tables}
          onHistory={() => setShowsHistory(true)}
        />
      ) : (
        <Loading text="Opening the report…" />
      )}
      {showsHistory && <HistoryDialog file={file} onClose={() => setShowsHistory(false)} />}
    </>
  );
}
