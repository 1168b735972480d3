import { REGISTRY_FOLDER, RUNS_FOLDER } from "../workspace/paths.ts";

export { REGISTRY_FOLDER, RUNS_FOLDER };

export function isTrackingPath(path: string): boolean {
  return path.startsWith(`${RUNS_FOLDER}/`) || path.startsWith(`${REGISTRY_FOLDER}/`);
}

export function runPath(id: string, ...inside: string[]): string {
  return [RUNS_FOLDER, id, ...inside].join("/");
}

export function registryPath(name: string, ...inside: (string | number)[]): string {
  return [REGISTRY_FOLDER, name, ...inside].join("/");
}

let lastTime = 0;

/** Ids sort by time, and two tabs never make the same one. */
export function newId(): string {
  lastTime = Math.max(Date.now(), lastTime + 1);
  const time = new Date(lastTime)
    .toISOString()
    .replace(/[-:.Z]/g, "")
    .replace("T", "-");
  return `${time}-${crypto.randomUUID().slice(0, 6)}`;
}
