import { isDocumentPath } from "../../../workspace/paths.ts";
import { reportFailure } from "../../ui/toasts.tsx";
import { lastMove } from "../../workspace/workspace-worker.ts";

/** Has sources follow a file that is renamed or moved, whatever screen is open. Returns a function that stops. */
export function followSourceMoves(): () => void {
  return lastMove.subscribe(() => {
    const move = lastMove.get()!;
    if (!isDocumentPath(move.from))
      import("./stored-source.ts").then(({ followMove }) => followMove(move)).catch(reportFailure);
  });
}
