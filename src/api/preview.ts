import { action } from "../frame/boundary.ts";
import { type OpenedFile, openFileIn } from "../recipe/open-file.ts";

/** `openFileIn`, as an action of its own. */
export function openFile(path: string): Promise<OpenedFile> {
  return action("openFile", `Opening ${path}`, (run) => openFileIn(run, path));
}
