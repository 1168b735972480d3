import { HardDrive, TriangleAlert } from "lucide-react";
import { hrefOf } from "../shell/routes.ts";
import { formatBytes } from "../ui/format.ts";
import { useStore } from "../ui/store.ts";
import { workspaceFiles } from "../workspace/workspace.ts";
import { backup, isStalled } from "./backup.ts";
import { PRIVATE_WINDOW, isPrivate } from "./private-window.ts";
import { space } from "./space.ts";

/** The status bar's item on storage: its use, or the worst threat to it. */
export function StorageStatus() {
  const [room, copy] = [useStore(space), useStore(backup)];
  const hasFiles = Boolean(useStore(workspaceFiles).value?.length);
  if (useStore(isPrivate)) {
    return (
      <a href={hrefOf("storage")} className="caution" title={PRIVATE_WINDOW} data-testid="storage-state">
        <TriangleAlert aria-hidden /> Erased when this window closes
      </a>
    );
  }
  if (!room) return null;
  const warning = room.isNearlyFull
    ? "Storage nearly full"
    : isStalled(copy)
      ? "Backup paused"
      : hasFiles && !room.isPersistent && !copy && "The browser may clear your work";
  return (
    <a href={hrefOf("storage")} className={warning ? "caution" : undefined} data-testid="storage-state">
      {warning ? <TriangleAlert aria-hidden /> : <HardDrive aria-hidden />}
      {warning || `${formatBytes(room.usage)} stored`}
    </a>
  );
}
