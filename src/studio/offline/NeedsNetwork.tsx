import { CloudOff } from "lucide-react";
import { useEffect } from "react";
import { Empty, Loading } from "../ui/states.tsx";
import { Store, useStore } from "../ui/store.ts";
import { waitingParts } from "./network.ts";

const loadingScreens = new Store(0);

/** Stands in for a screen while its code arrives. */
export function LoadingScreen() {
  useEffect(() => {
    loadingScreens.set(loadingScreens.get() + 1);
    return () => loadingScreens.set(loadingScreens.get() - 1);
  }, []);
  if (useStore(waitingParts) === 0) return <Loading text="Loading…" />;
  return (
    <div className="loading" role="status">
      <Empty
        icon={CloudOff}
        title="This screen needs the network"
        text="It is not stored yet. It opens by itself once you are connected again."
      />
    </div>
  );
}

/** Speaks for whatever else waits, such as the editor, a chart or a dialog. */
export function NetworkNotice() {
  const [waiting, screens] = [useStore(waitingParts), useStore(loadingScreens)];
  if (waiting === 0 || screens > 0) return null;
  return (
    <div className="toast problem late" role="status">
      <CloudOff aria-hidden />
      <p>
        A part of Kindling is not stored yet, and needs the network. It loads once you are connected again.
      </p>
    </div>
  );
}
