import { isDocumentPath, isReportPath } from "../../workspace/paths.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { lastMove } from "../workspace/workspace-worker.ts";
import { workspaceFiles } from "../workspace/workspace.ts";

/** Has reports follow a table that is renamed or moved, whatever screen is open. Returns a function that stops. */
export function followMoves(): () => void {
  return lastMove.subscribe(() => {
    const move = lastMove.get()!;
    if (isDocumentPath(move.from) || !workspaceFiles.get().value?.some(({ path }) => isReportPath(path)))
      return;
    import("./store/follow-tables.ts").then(({ followMove }) => followMove(move)).catch(reportFailure);
  });
}
