import { navigate } from "../shell/routes.ts";
import { attempt, toast } from "../ui/toasts.tsx";
import { untilFile } from "../workspace/workspace.ts";
import { openNotebook } from "./open-notebooks.ts";
import { takeInterruptedCells, type RunningCell } from "./running-marks.ts";

async function show({ path, id }: RunningCell): Promise<void> {
  const session = await openNotebook(path);
  navigate("notebooks", path);
  if (session.indexOf(id) >= 0) session.focus({ id, editing: false });
}

/** Says which cells were running when a tab last died. */
export async function reportInterruptions(): Promise<void> {
  for (const cell of await takeInterruptedCells())
    toast({
      text: `Kindling closed unexpectedly while cell ${cell.position} of "${cell.path}" was running. That cell may have filled the memory.`,
      problem: true,
      about: untilFile(cell.path, "goes"),
      action: { label: "Show the cell", run: attempt(() => show(cell)) },
    });
}
