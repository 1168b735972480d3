import { scanFiles } from "../frame/io/scan-files.ts";
import type { Plan } from "../frame/plan/plan.ts";
import type { Run } from "../frame/run.ts";

/** A file that was just read with `options`, with its cells as they are spelled. A format with types of its own keeps them. */
export function rereadAsText(path: string, options: object, run: Run): Promise<Plan> {
  return scanFiles([path], { options: { ...options, inferSchema: false } }, run.quiet());
}
