import { isWorthKeeping, type ProgressOutput } from "../core/output.ts";
import type { CellOutput } from "../notebook/outputs.ts";
import { plainText } from "../notebook/plain-text.ts";

/** Longer than the engine takes to start, which the first action waits for. */
const QUIET_MILLISECONDS = 4000;

export const tell = (text: string) => void process.stderr.write(`${text}\n`);

/** Prints results on standard output, and everything else on standard error. */
export class Terminal {
  private readonly running = new Map<string, { timer: NodeJS.Timeout; label: string; announced: boolean }>();

  readonly print = (output: CellOutput): void => {
    if (output.kind === "progress") this.follow(output);
    else if (output.kind === "notice" || output.kind === "error") tell(plainText(output));
    else if (output.kind === "text")
      process[output.stream ?? "stdout"].write(output.open ? output.text : `${output.text}\n`);
    else process.stdout.write(`${plainText(output)}\n`);
  };

  /** Work is announced once it has lasted a while. A fit's summary is printed however soon it ends. */
  private follow(output: ProgressOutput): void {
    const { id, label, state } = output;
    const work = this.running.get(id);
    if (state === "running") {
      if (work) work.label = label;
      else {
        const timer = setTimeout(() => this.announce(id), QUIET_MILLISECONDS).unref();
        this.running.set(id, { timer, label, announced: false });
      }
      return;
    }
    clearTimeout(work?.timer);
    this.running.delete(id);
    const isReported = state === "done" ? work?.announced || isWorthKeeping(output) : output.search;
    if (!isReported) return;
    tell(output.detail ? plainText(output) : `${label}: done`);
  }

  private announce(id: string): void {
    const work = this.running.get(id)!;
    work.announced = true;
    tell(`${work.label}…`);
  }
}

/** Replaces control characters, which would break the table or be run as terminal escapes. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
