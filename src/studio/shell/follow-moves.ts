import { isDocumentPath, isReportPath } from "../../workspace/paths.ts";
import { reportFailure } from "../ui/toasts.tsx";
import { lastMove } from "../workspace/workspace-worker.ts";
import { workspaceFiles } from "../workspace/workspace.ts";

/** Has sources and reports follow a file that is renamed or moved, whatever screen is open. Returns a function that stops. */
export function followMoves(): () => void {
  return lastMove.subscribe(() => {
    const move = lastMove.get()!;
    if (isDocumentPath(move.from)) return;
    const hasReports = workspaceFiles.get().value?.some(({ path }) => isReportPath(path));
    const followers = [
      import("../data/source/stored-source.ts"),
      ...(hasReports ? [import("../reports/store/follow-tables.ts")] : []),
    ];
    for (const follower of followers)
      follower.then(({ followMove }) => followMove(move)).catch(reportFailure);
  });
}
