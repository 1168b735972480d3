import { recipePath } from "../../../recipe/recipe-path.ts";
import { filesOf, loadSource, OWN_FILE, sourcePath } from "../../../recipe/source/source.ts";
import type { Step } from "../../../recipe/steps.ts";
import { readRecipe } from "../../../recipe/stored-recipe.ts";
import type { FileInfo } from "../../../workspace/file-store.ts";
import { fileOfTable, sidecarPath } from "../../../workspace/table-names.ts";
import { useStore } from "../../ui/store.ts";
import { useLoaded } from "../../ui/use-loaded.ts";
import { workspace, workspaceFiles } from "../../workspace/workspace.ts";

const joinedBy = (steps: readonly Step[]): string[] =>
  steps.flatMap((step) => ("path" in step ? [step.path, ...joinedBy(step.steps ?? [])] : []));

export interface TableInputs {
  /** The files and folders of these tables, and of those that their steps join or append. */
  files: string[];
  version: string;
}

/** A stored source or recipe that is damaged adds nothing here. Opening the table says what is wrong. */
async function inputsOf(
  names: readonly string[],
  listed: readonly FileInfo[],
  withSteps: boolean,
): Promise<TableInputs> {
  const versions = new Map(listed.map(({ path, version }) => [path, version]));
  const [tables, parts] = [new Set(names), [] as unknown[]];
  const files: string[] = [];
  for (const table of tables) {
    const stored =
      versions.has(sourcePath(table)) && (await loadSource(workspace, table).catch(() => false as const));
    const { source = OWN_FILE } = stored || {};
    // The columns that are remembered of a table's own file change no row.
    const isPlain = source.files.length === 0 && (stored || !versions.has(sourcePath(table)));
    parts.push(!isPlain && [versions.get(sourcePath(table)), versions.get(fileOfTable(table))]);
    for (const name of filesOf(table, source)) {
      const file = fileOfTable(name);
      files.push(file);
      parts.push(versions.get(sidecarPath(name, "read")), versions.get(sidecarPath(file, "read")));
      for (const { path, version } of listed) if (`${path}/`.startsWith(`${file}/`)) parts.push(version);
    }
    const recipe = recipePath(table);
    if (withSteps || !names.includes(table)) parts.push(versions.get(recipe));
    const steps = versions.has(recipe)
      ? await workspace
          .read(recipe)
          .then(readRecipe)
          .catch(() => [])
      : [];
    for (const other of joinedBy(steps)) tables.add(other);
  }
  return { files, version: JSON.stringify(parts) };
}

/** What some tables are computed from. Without `withSteps`, the version leaves their own steps out. */
export function useTableInputs(names: readonly string[], withSteps: boolean): TableInputs | undefined {
  const { value: listed } = useStore(workspaceFiles);
  const key = JSON.stringify(names);
  const { value } = useLoaded(
    async () => listed && { key, ...(await inputsOf(names, listed, withSteps)) },
    [key, listed],
  );
  return value?.key === key ? value : undefined;
}

/** Changes with the tables' files, sources and steps, and with the tables that they join. Undefined until it is known. */
export function useTableVersion(names: readonly string[]): string | undefined {
  return useTableInputs(names, true)?.version;
}
