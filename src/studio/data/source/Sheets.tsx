import "./source.css";
import {
  fileOfTable,
  partsOfTable,
  sheetTable,
  sheetTableOf,
  sidecarPath,
} from "../../../workspace/table-names.ts";
import { hrefOf } from "../../shell/routes.ts";
import type { Tables } from "../../tables/tables.ts";
import { useJob } from "../../tables/use-job.ts";
import { Select } from "../../ui/fields.tsx";
import { useStore } from "../../ui/store.ts";
import { workspaceFiles } from "../../workspace/workspace.ts";

/** Each table of the workbook that this table is in, with its sheet's name. Any other file has none. */
function useSheets(tables: Tables, table: string): [table: string, sheet: string][] {
  const path = fileOfTable(table);
  const files = useStore(workspaceFiles).value ?? [];
  const versions = files.flatMap((file) =>
    [path, sidecarPath(path, "read")].includes(file.path) ? file.version : [],
  );
  const { value } = useJob(
    sheetTable(path, "any") !== undefined &&
      (async (job) => ({ path, ...(await tables.ask(job, "reading", path)) })),
    [path, String(versions)],
  );
  const { sheets = [], sheet: main } = value?.path === path ? value : {};
  const found = new Map(sheets.map((sheet) => [sheet === main ? path : sheetTable(path, sheet), sheet]));
  // Steps and charts stay within reach when their sheet has gone, or has become the main one.
  for (const name of [table, ...files.map((file) => sheetTableOf(file.path))]) {
    const own = partsOfTable(name ?? "");
    if (own.path === path && own.sheet !== undefined) found.set(name, own.sheet);
  }
  const listed = [...found].filter((entry): entry is [string, string] => entry[0] !== undefined);
  return listed.length > 0 && !found.has(path) ? [[path, "Main sheet"], ...listed] : listed;
}

export function SheetLinks({ tables, table }: { tables: Tables; table: string }) {
  const sheets = useSheets(tables, table);
  if (sheets.length < 2) return null;
  return (
    <nav className="sheets" aria-label="Sheets">
      {sheets.map(([name, sheet]) => (
        <a key={name} href={hrefOf("data", name)} aria-current={name === table ? "true" : undefined}>
          {sheet}
        </a>
      ))}
    </nav>
  );
}

export function SheetSelect({
  tables,
  table,
  onChange,
}: {
  tables: Tables;
  table: string;
  onChange(table: string): void;
}) {
  const sheets = useSheets(tables, table);
  return sheets.length > 1 && <Select label="Sheet" value={table} options={sheets} onChange={onChange} />;
}
