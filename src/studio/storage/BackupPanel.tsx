import { FolderSync } from "lucide-react";
import { Button } from "../ui/Button.tsx";
import { formatAge } from "../ui/format.ts";
import { useStore } from "../ui/store.ts";
import { attempt, reportFailure } from "../ui/toasts.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { backup, canBackUp, isStalled, pickBackupFolder, resumeBackup, stopBackup } from "./backup.ts";
import { Panel, Warning } from "./Panel.tsx";
import { importWorkspace } from "./transfer.ts";

export function BackupPanel() {
  const state = useStore(backup);
  const actions = (
    <>
      {isStalled(state) && (
        <Button look="primary" onClick={attempt(resumeBackup)}>
          Resume
        </Button>
      )}
      {state && <Button onClick={attempt(stopBackup)}>Stop backing up</Button>}
      {!state && canBackUp() && (
        <Button icon={FolderSync} onClick={attempt(pickBackupFolder)}>
          Choose a folder
        </Button>
      )}
      <FilePicker
        label="Restore a backup"
        folder
        onPick={([folder]) => importWorkspace(folder).catch(reportFailure)}
      />
    </>
  );
  return (
    <Panel title="Backup" actions={actions}>
      <p className="muted">
        {canBackUp()
          ? "Kindling can keep a copy of every file in a folder on your disk, a few seconds after each change. It outlasts anything that the browser clears. The copy is exact, with any tokens and passwords in your notebooks, so choose a folder that you do not share."
          : "This browser cannot write to a folder on your disk. Export the workspace now and then instead."}
      </p>
      {state && (
        <p>
          Backing up to{" "}
          <strong>
            {state.picked.name}/{state.name}
          </strong>
          .{state.finished && ` Last change copied ${formatAge(state.finished)}.`}
        </p>
      )}
      {state?.needsPermission && (
        <Warning>The backup is paused until you let the browser write to the folder again.</Warning>
      )}
      {state?.failure && <Warning>The backup is not complete. {state.failure}</Warning>}
    </Panel>
  );
}
