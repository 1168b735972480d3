import { Check, CircleAlert, Cpu, Lock, MemoryStick } from "lucide-react";
import { countOf } from "../../core/errors.ts";
import { engineStatus } from "../engines/engines.ts";
import { OfflineStatus } from "../offline/OfflineStatus.tsx";
import { StorageStatus } from "../storage/StorageStatus.tsx";
import { formatBytes } from "../ui/format.ts";
import { Spinner } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { saveStates } from "../workspace/save-states.ts";

const NOT_ISOLATED = "Not cross-origin isolated: one worker gives the same answers, more slowly.";

export function StatusBar() {
  return (
    <footer className="studio-status">
      <EngineItems />
      <span className="spacer" />
      <span className="optional">
        <Lock aria-hidden /> Your data stays in this browser
      </span>
      <StorageStatus />
      <OfflineStatus />
      <SavedItem />
    </footer>
  );
}

function EngineItems() {
  const status = useStore(engineStatus);
  if (status.state === "starting") {
    return (
      <span>
        <Spinner />{" "}
        <span className="truncate">
          Starting engines… {status.fraction > 0 && `${Math.floor(status.fraction * 100)}%`}
        </span>
      </span>
    );
  }
  if (status.state === "failed") return <Problem text={`The engines could not start: ${status.message}`} />;
  return (
    <>
      <span className="minor" title="Threads that train and score">
        <Cpu aria-hidden /> {countOf(status.workers, "worker")}
      </span>
      <span className="minor" title="Memory held by the engines">
        <MemoryStick aria-hidden /> {formatBytes(status.memoryBytes)}
      </span>
      {!status.isolated && (
        <span className="caution" role="status" title={NOT_ISOLATED}>
          <CircleAlert aria-hidden /> <span className="truncate">{NOT_ISOLATED}</span>
        </span>
      )}
    </>
  );
}

function SavedItem() {
  const states = [...useStore(saveStates).values()];
  const failure = states.find((state) => state.failure)?.failure;
  return (
    <span data-testid="save-state">
      {failure ? (
        <Problem text={`Not saved: ${failure}`} />
      ) : states.length > 0 ? (
        <>
          <Spinner /> Saving…
        </>
      ) : (
        <>
          <Check aria-hidden /> Saved
        </>
      )}
    </span>
  );
}

function Problem({ text }: { text: string }) {
  return (
    <span className="problem" role="alert" title={text}>
      <CircleAlert aria-hidden /> <span className="truncate">{text}</span>
    </span>
  );
}
