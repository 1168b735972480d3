import { Store } from "../ui/store.ts";
import { reportFailure } from "../ui/toasts.tsx";

export type EditorModule = typeof import("./cell-editor.ts");

/** Undefined until Monaco has loaded. Meanwhile the notebook can be read and run. */
export const editorModule = new Store<EditorModule | undefined>(undefined);

// Monaco measures the font once, so it must have loaded.
const font = document.fonts.load('13px "JetBrains Mono Variable"').catch(() => {});
Promise.all([import("./cell-editor.ts"), font]).then(
  ([module]) => editorModule.set(module),
  () =>
    reportFailure("The editor could not be loaded. Check that Kindling's server is running, then reload."),
);
