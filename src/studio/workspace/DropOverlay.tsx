import { Upload } from "lucide-react";
import { useEffect, useState } from "react";
import { Store } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { addFiles } from "./add-files.ts";
import { addPasted } from "./paste.ts";
import { type Picked, pickedFromDrop } from "./picked-files.ts";

/** While it is set, dropped files go there and not into the workspace. */
export const dropTarget = new Store<{ label: string; take(picked: Picked[]): void } | undefined>(undefined);

/** Takes files dropped anywhere in the window, and what is pasted. */
export function DropOverlay() {
  // Every element that the drag crosses reports an enter and a leave.
  const [depth, setDepth] = useState(0);
  useEffect(() => {
    const abort = new AbortController();
    const listen = (
      type: "dragenter" | "dragleave" | "dragover" | "drop",
      act?: (data: DataTransfer) => void,
    ) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        event.stopPropagation();
        act?.(event.dataTransfer);
      };
      addEventListener(type, listener, { signal: abort.signal, capture: true });
    };
    listen("dragenter", () => setDepth((now) => now + 1));
    listen("dragleave", () => setDepth((now) => Math.max(0, now - 1)));
    listen("dragover");
    listen("drop", (data) => {
      setDepth(0);
      pickedFromDrop(data).then<unknown, void>(dropTarget.get()?.take ?? addFiles, reportFailure);
    });
    addEventListener("paste", addPasted, { signal: abort.signal });
    return () => abort.abort();
  }, []);

  if (depth === 0) return null;
  return (
    <div className="drop-overlay">
      <Upload aria-hidden />
      {dropTarget.get()?.label ?? "Drop to add to your workspace"}
    </div>
  );
}
