import { CloudCheck, CloudDownload, CloudOff, MonitorDown, RefreshCw } from "lucide-react";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { install, installPrompt } from "./install.ts";
import { type OfflineCopy, hasUpdate, isOnline, offlineCopy } from "./offline-copy.ts";
import { askToUpdate } from "./update.ts";

const CAUSES = {
  browser: "This browser allows no service worker here, so Kindling needs its host to start.",
  space: "The browser has no room for Kindling's own files. Free some space, and it tries again.",
  network: "Some of Kindling's files could not be downloaded. It tries again by itself.",
};

export function describeOfflineCopy(copy: OfflineCopy | undefined): string {
  if (copy?.state === "ready")
    return "Every screen, engine and lesson is stored in this browser, and works with no network.";
  const doing =
    copy?.state === "missing"
      ? CAUSES[copy.cause]
      : "Kindling is storing its own files, so that it works with no network.";
  return copy?.hasLessons ? `${doing} The first lessons work offline already.` : doing;
}

/** The status bar's items on installing, updating and working offline. */
export function OfflineStatus() {
  const [copy, online] = [useStore(offlineCopy), useStore(isOnline)];
  const [canInstall, canUpdate] = [useStore(installPrompt) !== undefined, useStore(hasUpdate)];
  const [Icon, text] =
    copy?.state === "keeping"
      ? [
          CloudDownload,
          `${copy.hasLessons ? "First lessons work offline. Storing the rest" : "Storing for offline use"}… ${Math.floor(copy.fraction * 100)}%`,
        ]
      : copy?.state === "ready"
        ? [CloudCheck, online ? "Works offline" : "Working offline"]
        : [CloudOff, copy?.hasLessons ? "First lessons work offline" : "Needs the network"];
  return (
    <>
      {canUpdate && (
        <button type="button" className="link" onClick={attempt(askToUpdate)}>
          <RefreshCw aria-hidden /> Update available
        </button>
      )}
      {canInstall && (
        <button type="button" className="link" onClick={attempt(install)}>
          <MonitorDown aria-hidden /> Install
        </button>
      )}
      {copy && (
        <span data-testid="offline-state" title={describeOfflineCopy(copy)}>
          <Icon aria-hidden /> {text}
        </span>
      )}
    </>
  );
}
