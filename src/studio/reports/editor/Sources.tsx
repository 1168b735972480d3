import { CircleAlert } from "lucide-react";
import { useState } from "react";
import { listNames } from "../../../core/errors.ts";
import { withTableReplaced } from "../../../reports/references.ts";
import type { Results } from "../../../reports/results.ts";
import { fileOfTable, tableLabel } from "../../../workspace/table-names.ts";
import { useTableOptions } from "../../models/TablePicker.tsx";
import { hrefOf } from "../../shell/routes.ts";
import { Button } from "../../ui/Button.tsx";
import { Select } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { useStore } from "../../ui/store.ts";
import { workspaceFiles } from "../../workspace/workspace.ts";
import type { OpenReport } from "../store/open-report.ts";

/** Each table, with the files that its rows now come from. */
export function Sources({ results }: { results: Results }) {
  return results.tables.map(({ path, files }) => (
    <p key={path} className="report-source">
      Data: <a href={hrefOf("data", path)}>{tableLabel(path)}</a>
      {files.some((name) => name !== fileOfTable(path)) && `, now read from ${listNames(files, 3)}`}. For new
      data, open it and replace its source.
    </p>
  ));
}

/** Says which of the report's tables are gone, and lets another take the place of each. */
export function MissingTables({ file, used }: { file: OpenReport; used: string[] }) {
  const files = useStore(workspaceFiles).value;
  const [replaced, setReplaced] = useState<string>();
  const isGone = (table: string) =>
    files?.every(({ path }) => !`${path}/`.startsWith(`${fileOfTable(table)}/`));
  return (
    <>
      {used.filter(isGone).map((table) => (
        <div key={table} className="callout warning" role="alert">
          <CircleAlert aria-hidden />
          <p>
            The table "{tableLabel(table)}" is no longer in the workspace. Restore it from{" "}
            <a href={hrefOf("storage")}>the bin</a>, add its file again, or use another.
          </p>
          <Button onClick={() => setReplaced(table)}>Use another table</Button>
        </div>
      ))}
      {replaced !== undefined && (
        <OtherTable file={file} table={replaced} onClose={() => setReplaced(undefined)} />
      )}
    </>
  );
}

function OtherTable({ file, table, onClose }: { file: OpenReport; table: string; onClose(): void }) {
  const [other, setOther] = useState("");
  const replace = async () => file.change((report) => withTableReplaced(report, table, other));
  return (
    <FormDialog title="Use another table" verb="Use it" onSubmit={replace} onClose={onClose}>
      <Select
        label="Table"
        required
        empty="Choose…"
        value={other}
        options={useTableOptions()}
        onChange={setOther}
      />
      <p className="muted">
        Every tile and filter of "{tableLabel(table)}" will read it. A tile whose column it lacks says so.
      </p>
    </FormDialog>
  );
}
