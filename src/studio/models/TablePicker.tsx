import { useMemo, useState } from "react";
import { fileOfTable, sheetTableOf, tableLabel } from "../../workspace/table-names.ts";
import { useTableInputs } from "../data/source/table-version.ts";
import { RecipeFile } from "../data/steps/recipe-file.ts";
import { Select, type Option } from "../ui/fields.tsx";
import { useStore } from "../ui/store.ts";
import { type Entry, entriesOf, isTable } from "../workspace/entries.ts";
import { entryName } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";

/** The workspace's tables, the latest first. */
export function useTables(): Entry[] {
  const files = useStore(workspaceFiles).value;
  return useMemo(() => entriesOf(files ?? []).filter(isTable), [files]);
}

export const useFileOptions = () => useTables().map((entry): Option => [entry.path, entryName(entry)]);

/** The files, each followed by those of its further sheets that have been worked on. */
export function useTableOptions(): Option[] {
  const files = useStore(workspaceFiles).value ?? [];
  const sheets = [...new Set(files.flatMap(({ path }) => sheetTableOf(path) ?? []))];
  return useTables().flatMap((entry): Option[] => [
    [entry.path, entryName(entry)],
    ...sheets
      .filter((name) => fileOfTable(name) === entry.path)
      .map((name): Option => [name, tableLabel(name)]),
  ]);
}

/** The chosen table. One that is added, as by a drop, becomes the choice. */
export function useChosenTable(first: (tables: Entry[]) => string): [string, (path: string) => void] {
  const tables = useTables();
  const latest = tables[0]?.modified ?? 0;
  const [choice, setChoice] = useState(() => ({ path: first(tables), latest }));
  if (latest > choice.latest) setChoice({ path: tables[0].path, latest });
  return [choice.path, (path) => setChoice({ path, latest })];
}

/** A table's steps from the Data screen, and a value that changes with its files. */
export function useRecipeOf(path: string) {
  const { steps, problem } = useStore(RecipeFile.of(path).state);
  const version = useTableInputs([path], false)?.version;
  return { steps: version === undefined ? undefined : steps, problem, version };
}

interface TablePickerProps {
  label: string;
  path: string;
  onChange(path: string): void;
}

export function TablePicker({ label, path, onChange }: TablePickerProps) {
  return (
    <>
      <Select label={label} value={path} options={useTableOptions()} onChange={onChange} />
      <FilePicker label="Add a file" />
    </>
  );
}
