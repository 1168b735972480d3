import { useMemo, useState } from "react";
import { recipePath } from "../../recipe/recipe-path.ts";
import { choicesPath } from "../../workspace/paths.ts";
import { RecipeFile } from "../data/steps/recipe-file.ts";
import { Select, type Option } from "../ui/fields.tsx";
import { useStore } from "../ui/store.ts";
import { type Entry, entriesOf } from "../workspace/entries.ts";
import { entryName } from "../workspace/EntryRow.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";

/** The workspace's tables, the latest first. */
export function useTables(): Entry[] {
  const files = useStore(workspaceFiles).value;
  return useMemo(
    () => entriesOf(files ?? []).filter(({ kind }) => kind !== "notebook" && kind !== "model"),
    [files],
  );
}

export const useTableOptions = () => useTables().map((entry): Option => [entry.path, entryName(entry)]);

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
  return { steps, problem, version: useVersionOf([path]) };
}

/** Changes with the tables' files, and with the recipes of all but the first. */
export function useVersionOf(paths: string[]): string {
  const files = useStore(workspaceFiles).value ?? [];
  const isOf = (table: string, path: string) =>
    `${path}/`.startsWith(`${table}/`) ||
    path === choicesPath(table) ||
    (table !== paths[0] && path === recipePath(table));
  return files
    .flatMap(({ path, version }) => (paths.some((table) => isOf(table, path)) ? version : []))
    .join();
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
