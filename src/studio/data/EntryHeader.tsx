import { Download, Sparkles, Trash2 } from "lucide-react";
import type { NotebookLanguage } from "../../core/code-text.ts";
import type { CellCode } from "../../notebook/document.ts";
import { baseName } from "../../workspace/paths.ts";
import { createNotebook } from "../notebook/notebook-files.ts";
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
import { forgetView } from "./view.ts";

/** The entry's name without its folder and ending. */
export function stemOf({ path }: Pick<Entry, "path">): string {
  return baseName(path).replace(/(?<=.)\.[^.]*(\.gz)?$/, "");
}

interface EntryHeaderProps {
  entry: Entry;
  /** A notebook about it. Missing while that is not known. */
  cellsIn: ((language: NotebookLanguage) => CellCode[]) | undefined;
}

export function EntryHeader({ entry, cellsIn }: EntryHeaderProps) {
  return (
    <>
      <header>
        <div>
          <h2 className="truncate">{entryName(entry)}</h2>
          <p className="muted">{describeEntry(entry)}</p>
        </div>
        {entry.kind !== "model" && (
          <Button icon={Sparkles} onClick={() => navigate("automl", `table/${entry.path}`)}>
            Train a model
          </Button>
        )}
        <OpenAsNotebook
          look="primary"
          disabled={!cellsIn}
          open={(language) => createNotebook(stemOf(entry), cellsIn!(language))}
        />
        <IconButton
          icon={Download}
          label={entry.kind === "file" ? "Download" : "Download as zip"}
          onClick={attempt(() => downloadEntry(entry))}
        />
        <IconButton icon={Trash2} label="Delete" onClick={attempt(() => askToDelete(entry))} />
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
  if (
    !(await confirmDanger(
      `Delete "${entryName(entry)}"?`,
      `${extent} You can restore it on the Storage screen.`,
      "Delete",
    ))
  )
    return;
  await moveToBin(entry.path);
  forgetView(entry.path);
  navigate("data");
}
