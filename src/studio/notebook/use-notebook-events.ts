import { useEffect } from "react";
import { newCell } from "../../notebook/document.ts";
import { editorModule } from "../editor/load-editor.ts";
import { typingIn } from "../editor/typing-in.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { CELLS_TYPE, copiedCells, copyCells } from "./cell-clipboard.ts";
import { paste, removeCells } from "./cell-commands.ts";
import { handleKey, isCommandMode } from "./keys.ts";
import type { NotebookSession } from "./notebook-session.ts";
import { attachPictures, picturesOn } from "./paste-pictures.ts";

function copyOrCut(event: ClipboardEvent, session: NotebookSession): void {
  const { selection } = session;
  if (!isCommandMode() || selection.length === 0 || String(getSelection()) !== "") return;
  event.preventDefault();
  event.clipboardData!.setData("text/plain", selection.map(({ source }) => source).join("\n\n"));
  event.clipboardData!.setData(CELLS_TYPE, copyCells(selection));
  if (event.type === "cut") removeCells(session);
}

/** Outside an editor, cells are pasted as they are, and a picture or a text becomes a cell. */
function pasteAsCells(data: DataTransfer, session: NotebookSession): void {
  if (data.types.includes(CELLS_TYPE)) return paste(session, "below", copiedCells(data.getData(CELLS_TYPE)));
  const pictures = picturesOn(data);
  const cell = newCell(pictures.length > 0 ? "markdown" : session.language);
  cell.source =
    pictures.length > 0 ? attachPictures(session.edits, cell.id, pictures) : data.getData("text/plain");
  if (cell.source) paste(session, "below", [cell]);
}

function pastePictures(data: DataTransfer, session: NotebookSession): void {
  const [{ id, language }] = session.selection;
  if (language === "markdown") typingIn.get()!.insert(attachPictures(session.edits, id, picturesOn(data)));
  else reportFailure("A picture goes into a Markdown cell. Press Esc and paste again to make one.");
}

function handlePaste(event: ClipboardEvent, session: NotebookSession): void {
  const data = event.clipboardData!;
  const isInEditor = typingIn.get() && document.activeElement?.closest(".cell-input");
  if (!isCommandMode() && !(isInEditor && picturesOn(data).length > 0)) return;
  event.preventDefault();
  event.stopPropagation();
  if (isInEditor) pastePictures(data, session);
  else pasteAsCells(data, session);
}

/** What is typed for an editor that is still loading must not be taken for commands. */
function awaitsEditor({ key }: KeyboardEvent, session: NotebookSession): boolean {
  return key.length === 1 && !editorModule.get() && session.view.get().focus?.editing === true;
}

/** Gives the notebook the window's keys and clipboard, before any editor sees them. */
export function useNotebookEvents(session: NotebookSession): void {
  useEffect(() => {
    const ending = new AbortController();
    const options = { capture: true, signal: ending.signal };
    addEventListener(
      "keydown",
      (event) => awaitsEditor(event, session) || handleKey(event, session),
      options,
    );
    addEventListener("copy", (event) => copyOrCut(event, session), options);
    addEventListener("cut", (event) => copyOrCut(event, session), options);
    addEventListener("paste", (event) => handlePaste(event, session), options);
    return () => ending.abort();
  }, [session]);
}
