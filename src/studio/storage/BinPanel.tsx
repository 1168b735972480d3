import { Trash2, Undo2, X } from "lucide-react";
import { countOf } from "../../core/errors.ts";
import { BIN_DAYS, type Binned, CODE_SHARE_GIGABYTES } from "../../workspace/bin-rules.ts";
import { REGISTRY_FOLDER, RUNS_FOLDER, WAREHOUSE_FOLDER } from "../../workspace/paths.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { formatAge, formatBytes } from "../ui/format.ts";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { workspace, workspaceFiles } from "../workspace/workspace.ts";
import { askToErase, askToRestore } from "./bin.ts";
import { Panel, Warning } from "./Panel.tsx";

function nameOf({ path, isPart }: Binned): string {
  const [top, name, version] = path.split("/");
  if (top === RUNS_FOLDER && name) return `Run ${name}`;
  if (top === REGISTRY_FOLDER && name) return `Model ${name}${version ? `, version ${version}` : ""}`;
  if (top === WAREHOUSE_FOLDER && name && !version) return `Table ${name}`;
  return isPart ? `Files of ${path}` : path;
}

const causeOf = ({ wasReplaced, byCode }: Binned) =>
  (wasReplaced ? "replaced" : "deleted") + (byCode ? " by code" : "");

export function BinPanel() {
  const { value: items = [], error } = useLoaded(() => workspace.listBin(), [useStore(workspaceFiles)]);
  const empty = () =>
    askToErase(
      items.map(({ id }) => id),
      countOf(items.length, "item"),
    );
  return (
    <Panel
      title="Bin"
      actions={
        items.length > 0 && (
          <Button icon={Trash2} onClick={attempt(empty)}>
            Empty the bin
          </Button>
        )
      }
    >
      <p className="muted">
        {items.length === 0 && "The bin is empty. "}What you delete or replace stays here for {BIN_DAYS} days.
        So does what code overwrites or deletes, up to {CODE_SHARE_GIGABYTES} GB or half of the free room.
      </p>
      {error && <Warning>{error}</Warning>}
      <ul>
        {items.map((item) => (
          <li key={item.id}>
            <span className="truncate" title={item.path}>
              {nameOf(item)}
            </span>
            <span className="muted">
              {formatBytes(item.size)} · {causeOf(item)} {formatAge(item.deleted)}
            </span>
            <Button
              look="quiet"
              icon={Undo2}
              aria-label={`Restore ${item.path}`}
              onClick={attempt(() => askToRestore(item))}
            >
              Restore
            </Button>
            <IconButton
              icon={X}
              label={`Erase ${item.path}`}
              onClick={attempt(() => askToErase([item.id], `"${item.path}"`))}
            />
          </li>
        ))}
      </ul>
    </Panel>
  );
}
