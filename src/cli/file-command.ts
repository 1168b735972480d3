// What the commands that read a data file share.
import { openNodeSession } from "../api/node-session.ts";
import type { Output } from "../core/output.ts";
import type { ReadOptions } from "../data/read-options.ts";
import { workspaceFolder, type WorkspaceOptions } from "./workspace-options.ts";

export interface FileCommandOptions extends WorkspaceOptions {
  sheet?: string;
  /** Options of the reader, by name. */
  option?: Record<string, string>;
}

/** Runs `command` with a session open. `print` gets its notices and progress. */
export async function withSession(
  options: FileCommandOptions,
  print: (output: Extract<Output, { kind: "notice" | "progress" }>) => void,
  command: (reading: ReadOptions) => Promise<void>,
): Promise<void> {
  const emit = (output: Output) => (output.kind === "notice" || output.kind === "progress") && print(output);
  const workspace = await workspaceFolder(options);
  const session = openNodeSession({ workspace, workers: options.workers, emit });
  await command({ sheet: options.sheet, ...options.option }).finally(() => session.close());
}
