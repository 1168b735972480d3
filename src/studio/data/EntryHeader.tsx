import { Download, LayoutDashboard, Sparkles, Trash2, TrendingUp } from "lucide-react";
import type { ReactNode } from "react";
import { listNames } from "../../core/errors.ts";
import type { NotebookLanguage } from "../../core/code-text.ts";
import type { CellCode } from "../../notebook/document.ts";
import { loadSource } from "../../recipe/source/source.ts";
import { fileOfTable, partsOfTable, tableLabel } from "../../workspace/table-names.ts";
import { baseName } from "../../workspace/paths.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
import { makeReport } from "../reports/pin.tsx";
import { hrefOf, navigate } from "../shell/routes.ts";
import { moveToBin } from "../storage/bin.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { confirmDanger } from "../ui/dialogs.tsx";
import { formatBytes } from "../ui/format.ts";
import { OpenAsNotebook } from "../ui/OpenAsNotebook.tsx";
import { attempt } from "../ui/toasts.tsx";
import type { Entry } from "../workspace/entries.ts";
import { describeEntry, entryName } from "../workspace/EntryRow.tsx";
import { download, workspace } from "../workspace/workspace.ts";
import { describeSource, readersOf, useSource } from "./source/stored-source.ts";
import { forgetView } from "./view.ts";

/** A table's name without its folder and ending. */
export function stemOf({ path: table }: Pick<Entry, "path">): string {
  const { path, sheet } = partsOfTable(table);
  return baseName(path).replace(/(?<=.)\.[^.]*(\.gz)?$/, "") + (sheet === undefined ? "" : ` ${sheet}`);
}

interface EntryHeaderProps {
  entry: Entry;
  /** The table that is shown, if it is one of the entry's sheets. */
  table?: string;
  /** A notebook about it. Missing while that is not known. */
  cellsIn: ((language: NotebookLanguage) => CellCode[]) | undefined;
}

export function EntryHeader({ entry, table = entry.path, cellsIn }: EntryHeaderProps) {
  return (
    <FileHeader entry={entry} source={describeSource(table, useSource(table).value?.source)}>
      {entry.kind !== "model" && (
        <>
          <Button icon={LayoutDashboard} onClick={() => makeReport(table)}>
            Make a report
          </Button>
          <Button icon={TrendingUp} onClick={() => navigate("automl", `forecast/${table}`)}>
            Forecast
          </Button>
          <Button icon={Sparkles} onClick={() => navigate("automl", `table/${table}`)}>
            Train a model
          </Button>
        </>
      )}
      <OpenAsNotebook
        look="primary"
        disabled={!cellsIn}
        open={(language) => createNotebook(stemOf({ path: table }), cellsIn!(language))}
      />
    </FileHeader>
  );
}

interface FileHeaderProps {
  entry: Entry;
  /** The files that its table reads, if those are others. */
  source?: string;
  /** What can be done with this kind of file. */
  children: ReactNode;
}

export function FileHeader({ entry, source, children }: FileHeaderProps) {
  return (
    <>
      <header>
        <div>
          <h2 className="truncate">{entryName(entry)}</h2>
          <p className="muted truncate">{source ?? describeEntry(entry)}</p>
        </div>
        <div className="actions">
          {children}
          <IconButton
            icon={Download}
            label={`Download${source ? ` ${baseName(entry.path)}` : ""}${entry.kind === "file" ? "" : " as zip"}`}
            onClick={attempt(() => downloadEntry(entry))}
          />
          <IconButton icon={Trash2} label="Delete" onClick={attempt(() => askToDelete(entry))} />
        </div>
      </header>
      {entry.kind !== "file" && <Parts entry={entry} />}
    </>
  );
}

function Parts({ entry }: { entry: Entry }) {
  return (
    <details className="parts">
      <summary>Files inside</summary>
      <ul>
        {entry.files.map(({ path, size }) => (
          <li key={path}>
            <a href={hrefOf("data", path)}>{path.slice(entry.path.length + 1)}</a>
            <span className="muted">{formatBytes(size)}</span>
          </li>
        ))}
      </ul>
    </details>
  );
}

async function downloadEntry({ kind, path, files }: Entry): Promise<void> {
  if (kind === "file") return download(path, await workspace.blob(path));
  const parts = files.map(async (file) => ({
    name: baseName(path) + file.path.slice(path.length),
    content: await workspace.blob(file.path),
    modified: file.modified,
  }));
  const { zipBlob } = await import("../../data/packing/write-zip.ts");
  download(`${path}.zip`, await zipBlob(await Promise.all(parts)));
}

async function askToDelete(entry: Entry): Promise<void> {
  // A folder may also hold notebooks, models or folders that are listed on their own.
  const others = (await workspace.list(entry.path)).length - entry.files.length;
  const extent =
    others > 0
      ? "It goes to the bin, with every notebook and folder inside it."
      : entry.files[0]?.linked
        ? "The link goes to the bin. The original stays on your disk."
        : "It goes to the bin.";
  const readers = (await readersOf(entry.path))
    .filter((table) => fileOfTable(table) !== entry.path)
    .map(tableLabel);
  const { source } = await loadSource(workspace, entry.path).catch(() => ({ source: undefined }));
  const effects = [
    extent,
    describeSource(entry.path, source) &&
      "The table's steps and charts go with it, and the other files of its source stay.",
    readers.length > 0 && `It is a source of ${listNames(readers, 3)}, which cannot be shown without it.`,
    "You can restore it on the Storage screen.",
  ];
  if (!(await confirmDanger(`Delete "${entryName(entry)}"?`, effects.filter(Boolean).join(" "), "Delete")))
    return;
  await moveToBin(entry.path);
  forgetView(entry.path);
  navigate("data");
}
