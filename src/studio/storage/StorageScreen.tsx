import "./storage.css";
import { Download, MonitorDown, X } from "lucide-react";
import { install, installPrompt } from "../offline/install.ts";
import { offlineCopy } from "../offline/offline-copy.ts";
import { describeOfflineCopy } from "../offline/OfflineStatus.tsx";
import { allowedOrigins, forgetOrigin } from "../runtime/url-consent.tsx";
import { Button, IconButton } from "../ui/Button.tsx";
import { Page } from "../ui/Page.tsx";
import { useStore } from "../ui/store.ts";
import { attempt, reportFailure } from "../ui/toasts.tsx";
import { FilePicker } from "../workspace/FilePicker.tsx";
import type { Picked } from "../workspace/picked-files.ts";
import { BackupPanel } from "./BackupPanel.tsx";
import { BinPanel } from "./BinPanel.tsx";
import { PackagesPanel } from "./PackagesPanel.tsx";
import { Panel } from "./Panel.tsx";
import { SpacePanel } from "./SpacePanel.tsx";
import { exportWorkspace, importWorkspace } from "./transfer.ts";

async function importEach(zips: Picked[]): Promise<void> {
  for (const zip of zips) await importWorkspace(zip).catch(reportFailure);
}

export default function StorageScreen() {
  return (
    <Page
      title="Storage"
      lead="Your workspace lives in this browser. One zip takes all of it elsewhere."
      actions={
        <div className="actions">
          <FilePicker label="Import a workspace" accept=".zip" onPick={importEach} />
          <Button look="primary" icon={Download} onClick={attempt(exportWorkspace)}>
            Export the workspace
          </Button>
        </div>
      }
    >
      <div className="storage-panels">
        <SpacePanel />
        <BackupPanel />
        <BinPanel />
        <OfflinePanel />
        <SitesPanel />
        <PackagesPanel />
      </div>
    </Page>
  );
}

function OfflinePanel() {
  const canInstall = useStore(installPrompt) !== undefined;
  const isInstalled = matchMedia("(display-mode: standalone)").matches;
  return (
    <Panel
      title="Offline"
      actions={
        canInstall && (
          <Button icon={MonitorDown} onClick={attempt(install)}>
            Install Kindling
          </Button>
        )
      }
    >
      <p className="muted">{describeOfflineCopy(useStore(offlineCopy))}</p>
      {!isInstalled && (
        <p className="muted">
          Installed, it has a window of its own.{" "}
          {!canInstall && 'Look for "Install" or "Add to Dock" in the browser\'s menu.'}
        </p>
      )}
    </Panel>
  );
}

function SitesPanel() {
  const origins = useStore(allowedOrigins);
  return (
    <Panel title="Allowed sites">
      <p className="muted">
        {origins.length === 0
          ? "None yet. A cell that reads a URL asks you first."
          : "Cells may read from these. For any other site, they ask you first."}
      </p>
      <ul>
        {origins.map((origin) => (
          <li key={origin}>
            <span className="truncate" title={origin}>
              {origin}
            </span>
            <IconButton icon={X} label={`Stop allowing ${origin}`} onClick={() => forgetOrigin(origin)} />
          </li>
        ))}
      </ul>
    </Panel>
  );
}
