/** The BroadcastChannel on which every tab hears that the workspace has changed. */
export const WORKSPACE_CHANGES = "kindling-workspace-changes";

/** The BroadcastChannel that carries the handle of a linked file, for a page to ask the user's permission to read it. */
export const LINK_NEEDS_PERMISSION = "kindling-link-needs-permission";

/** A file or folder has a new name. The workspace's worker tells its own page alone, so that one tab acts on it. */
export interface Move {
  from: string;
  to: string;
}
