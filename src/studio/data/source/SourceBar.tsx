import "./source.css";
import { Columns3, FilePlus2, FileSpreadsheet, Replace, TriangleAlert, Undo2 } from "lucide-react";
import { useState } from "react";
import type { SourceChange } from "../../../recipe/source/plan-source.ts";
import { filesOf, type Source, type SourceHistory, sourcePath } from "../../../recipe/source/source.ts";
import { baseName } from "../../../workspace/paths.ts";
import { fileOfTable, tableLabel } from "../../../workspace/table-names.ts";
import { useTables } from "../../models/TablePicker.tsx";
import type { Prepared } from "../../tables/table-service.ts";
import type { Tables } from "../../tables/tables.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import { Button, IconButton } from "../../ui/Button.tsx";
import { attempt, toast } from "../../ui/toasts.tsx";
import type { Loaded } from "../../ui/use-loaded.ts";
import { workspace } from "../../workspace/workspace.ts";
import { Chip } from "../Chip.tsx";
import { ChangedColumns } from "./ChangedColumns.tsx";
import { SourceDialog } from "./SourceDialog.tsx";
import { changeSource, undoSource } from "./stored-source.ts";

/** A longer list is folded. */
const MOST_SHOWN = 2;

interface SourceBarProps {
  table: string;
  tables: Tables;
  history: Loaded<SourceHistory>;
  /** The table before its steps, once it has been read. */
  read: Prepared["source"] | undefined;
  /** The file whose reading is described below the bar. */
  shown: string;
  onShow(file: string): void;
}

/** The files that a table's rows come from, and the ways to change them. */
export function SourceBar({ table, tables, history, read, shown, onShow }: SourceBarProps) {
  const [change, setChange] = useState<SourceChange>();
  const [showsAll, setShowsAll] = useState(false);
  const entries = useTables();
  if (history.error !== undefined)
    return (
      <section className="source" aria-label="Source">
        <Button onClick={attempt(() => workspace.remove(sourcePath(table)))}>Discard the source</Button>
      </section>
    );
  if (!history.value) return null;

  const { source, earlier } = history.value;
  const names = filesOf(table, source);
  const all = entries.flatMap((entry) => entry.files);
  const isGone = (name: string) => !all.some(({ path }) => `${path}/`.startsWith(`${fileOfTable(name)}/`));
  const open = (place: SourceChange["place"], ...files: string[]) =>
    setChange({ place, files: files.map((name) => ({ name })), origin: source.origin });
  const undo = attempt(() => undoSource(table));
  const remove = async (at: number) => {
    await changeSource(table, (now) => withoutFile(now, at));
    toast({
      text: `The table no longer reads "${tableLabel(names[at])}".`,
      action: { label: "Undo", run: undo },
    });
  };
  /** A file of the same size, if a file of the source may have been renamed to it. */
  const movedTo = (at: number) => {
    const alike = all.filter(({ path, size }) => size === source.files[at]?.size && !names.includes(path));
    const found = alike.find(({ path }) => baseName(path) === baseName(fileOfTable(names[at]))) ?? alike[0];
    return found && found.path + names[at].slice(fileOfTable(names[at]).length);
  };

  return (
    <section className="source" aria-label="Source">
      <div className="tools">
        <span className="muted">Source</span>
        <ul className="chips" aria-label="Files">
          {names.map(
            (name, at) =>
              (showsAll || names.length <= MOST_SHOWN || name === shown || isGone(name)) && (
                <Chip
                  key={name}
                  icon={FileSpreadsheet}
                  text={tableLabel(name)}
                  state={isGone(name) ? "failed" : names.length > 1 && name === shown ? "current" : undefined}
                  onEdit={names.length > 1 ? () => onShow(name) : undefined}
                  menu={
                    source.files.length > 0
                      ? [
                          {
                            label: "Map columns…",
                            icon: Columns3,
                            disabled: isGone(name),
                            onSelect: () => open(at, name),
                          },
                          { label: "Replace this file…", icon: Replace, onSelect: () => open(at) },
                        ]
                      : undefined
                  }
                  onRemove={names.length > 1 ? attempt(() => remove(at)) : undefined}
                />
              ),
          )}
        </ul>
        {names.length > MOST_SHOWN && (
          <button
            type="button"
            className="link"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Show fewer" : `All ${names.length} files`}
          </button>
        )}
        <Button look="quiet" icon={Replace} onClick={() => open("all")}>
          Replace…
        </Button>
        <Button look="quiet" icon={FilePlus2} onClick={() => open("end")}>
          Add files…
        </Button>
        {earlier.length > 0 && <IconButton icon={Undo2} label="Back to the earlier source" onClick={undo} />}
      </div>
      {names.map((name, at) => {
        const moved = isGone(name) && movedTo(at);
        return (
          moved && (
            <div key={name} className="callout question" role="group" aria-label="A file has moved">
              <TriangleAlert aria-hidden />
              <p>
                "{tableLabel(name)}" is gone, and "{tableLabel(moved)}" has its size.
              </p>
              <Button onClick={() => open(at, moved)}>Read that one…</Button>
            </div>
          )
        );
      })}
      <ChangedColumns table={table} stored={source} read={read} onMap={() => open(0, table)} />
      <Warnings texts={read?.warnings.map(inScreenWords) ?? []} />
      {change && (
        <SourceDialog
          table={table}
          tables={tables}
          start={change}
          names={names}
          onUndo={undo}
          onClose={() => setChange(undefined)}
        />
      )}
    </section>
  );
}

/** Columns that only that file filled go with it. */
function withoutFile(source: Source, at: number): Source {
  const files = source.files.toSpliced(at, 1);
  const columnsOf = (some: Source["files"]) =>
    new Set(some.flatMap(({ matches }) => matches.map(({ column }) => column)));
  const [staying, leaving] = [columnsOf(files), columnsOf([source.files[at]])];
  return {
    ...source,
    files,
    columns: source.columns.filter(({ name }) => staying.has(name) || !leaving.has(name)),
  };
}

function Warnings({ texts: [first, ...rest] }: { texts: string[] }) {
  if (first === undefined) return null;
  return (
    <div className="callout warning">
      <TriangleAlert aria-hidden />
      <div>
        <p>{first}</p>
        {rest.length > 0 && (
          <details>
            <summary>And {rest.length} more</summary>
            {rest.map((text) => (
              <p key={text}>{text}</p>
            ))}
          </details>
        )}
      </div>
    </div>
  );
}
