import { useEffect } from "react";
import { Store, useStore } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";

const maths = new Store<typeof import("./maths.ts") | undefined>(undefined);

/** KaTeX, once it has loaded. It is first asked for when a text needs it. */
export function useMaths(isNeeded: boolean) {
  useEffect(() => {
    if (!isNeeded) return;
    import("./maths.ts").then(
      (loaded) => maths.set(loaded),
      () => reportFailure("Formulas cannot be drawn. Check that Kindling's server is running, then reload."),
    );
  }, [isNeeded]);
  const loaded = useStore(maths);
  return isNeeded ? loaded : undefined;
}
