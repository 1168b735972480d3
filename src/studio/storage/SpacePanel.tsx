import { ShieldCheck } from "lucide-react";
import { useEffect } from "react";
import { KindlingError } from "../../core/errors.ts";
import { Button } from "../ui/Button.tsx";
import { formatBytes } from "../ui/format.ts";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";
import { Panel, Warning } from "./Panel.tsx";
import { PRIVATE_WINDOW, isPrivate } from "./private-window.ts";
import { askToPersist, measureSpace, space } from "./space.ts";

async function persist(): Promise<void> {
  if (await askToPersist()) return;
  throw new KindlingError(
    "The browser said no. It usually agrees once Kindling is installed or bookmarked. Until then, keep an export or a backup.",
  );
}

export function SpacePanel() {
  const [room, isErased] = [useStore(space), useStore(isPrivate)];
  const own = (useStore(workspaceFiles).value ?? []).reduce(
    (sum, file) => sum + (file.linked ? 0 : file.size),
    0,
  );
  useEffect(() => void measureSpace(), []);
  return (
    <Panel
      title="Space"
      actions={
        !room?.isPersistent &&
        !isErased && (
          <Button icon={ShieldCheck} onClick={attempt(persist)}>
            Ask the browser to keep it
          </Button>
        )
      }
    >
      {room && (
        <div>
          <strong>{formatBytes(room.usage)}</strong>{" "}
          {room.quota === undefined ? (
            <span className="muted">used. This browser does not tell its limit.</span>
          ) : (
            <>
              <span className="muted">of {formatBytes(room.quota)} used</span>
              <progress value={room.usage} max={room.quota} aria-label="Storage in use" />
            </>
          )}
        </div>
      )}
      <p className="muted">
        Your files take {formatBytes(own)}. History, the bin and Kindling's own files take the rest.
      </p>
      {room?.isNearlyFull && (
        <Warning>Little room is left. Empty the bin, delete files, or free disk space.</Warning>
      )}
      {isErased ? (
        <Warning>{PRIVATE_WINDOW}</Warning>
      ) : room?.isPersistent ? (
        <p className="callout success">
          The browser keeps this workspace until you clear the site's data yourself.
        </p>
      ) : (
        <Warning>
          The browser may clear this workspace when the disk runs low, and Safari does after a week of use
          without a visit. A private window erases it when it closes.
        </Warning>
      )}
    </Panel>
  );
}
