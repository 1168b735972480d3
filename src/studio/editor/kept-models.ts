// An editor goes when its cell is rendered or its screen is left. Its text's model stays, and with it the undo stack.
import type { editor } from "monaco-editor/editor";

const MOST_KEPT = 150;

interface Kept {
  owner: WeakRef<object>;
  cellId: string;
  model: editor.ITextModel;
  view: editor.ICodeEditorViewState | null;
}

const kept: Kept[] = [];

export function keepModel(owner: object, what: Omit<Kept, "owner">): void {
  if (what.model.getVersionId() === 1) return what.model.dispose();
  if (kept.push({ owner: new WeakRef(owner), ...what }) > MOST_KEPT) kept.shift()!.model.dispose();
}

export function takeModel(owner: object, cellId: string): Kept | undefined {
  const at = kept.findIndex((one) => one.cellId === cellId && one.owner.deref() === owner);
  return at < 0 ? undefined : kept.splice(at, 1)[0];
}
