import { Trash2, X } from "lucide-react";
import { keptChanges, listKept, removeKept } from "../python/kept-packages.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { formatBytes } from "../ui/format.ts";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { useLoaded } from "../ui/use-loaded.ts";
import { Panel } from "./Panel.tsx";

/** A file's name starts with its package and version. */
const titleOf = (file: string) =>
  file
    .replace(/\.(whl|zip)$/, "")
    .split("-", 2)
    .join(" ");

export function PackagesPanel() {
  const { value: kept = [] } = useLoaded(listKept, [useStore(keptChanges)]);
  return (
    <Panel
      title="Python packages"
      actions={
        kept.length > 1 && (
          <Button icon={Trash2} onClick={attempt(() => removeKept(kept.map(({ file }) => file)))}>
            Remove all
          </Button>
        )
      }
    >
      <p className="muted">
        {kept.length === 0
          ? "None yet. NumPy, pandas and others load when a cell first imports them."
          : "These load with no network. One that you remove is fetched again when a cell needs it."}
      </p>
      <ul>
        {kept.map(({ file, size }) => (
          <li key={file}>
            <span className="truncate" title={file}>
              {titleOf(file)}
            </span>
            <span className="muted">{formatBytes(size)}</span>
            <IconButton
              icon={X}
              label={`Remove ${titleOf(file)}`}
              onClick={attempt(() => removeKept([file]))}
            />
          </li>
        ))}
      </ul>
    </Panel>
  );
}
