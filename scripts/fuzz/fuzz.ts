// Tries damaged and extreme inputs on the parsers. Each must give a result or a clear error, within a cap on time and memory.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export interface Round {
  /** How many seeds each parser gets. */
  seeds: Record<string, number>;
  firstSeed: number;
  /** A pattern for the names of the extreme inputs to try as well. */
  extremes?: string;
  /** The caps for one input, in processor time and in growth of the process. */
  seconds: number;
  megabytes: number;
}

export interface Job extends Round {
  workspace: string;
  /** The inputs that earlier processes have tried. */
  done: number;
}

export interface Attempt {
  parser: string;
  name: string;
  /** Its start. */
  input: string;
  outcome: "result" | "refusal" | "fault";
  message?: string;
  fault?: string;
  seconds?: number;
}

export type Line = Partial<Attempt>;

/** The detector of encodings imports its WebAssembly as a module. */
const NODE_FLAGS = ["--import", "tsx", "--experimental-wasm-modules"];

/** An input that ends its process is a fault, and a new process goes on from the next. */
export async function* fuzz(round: Round): AsyncGenerator<Attempt> {
  for (let done = 0, isFinished = false; !isFinished;) {
    const job: Job = { ...round, done, workspace: mkdtempSync(join(tmpdir(), "kindling-fuzz-")) };
    const script = fileURLToPath(new URL("attempts.ts", import.meta.url));
    const child = spawn(process.execPath, [...NODE_FLAGS, script, JSON.stringify(job)], {
      stdio: ["ignore", "ignore", "pipe", "pipe"],
    });
    const [closed, errors] = [once(child, "close"), text(child.stderr!)];
    try {
      let [begun, last]: (Line | undefined)[] = [];
      for await (const line of createInterface(child.stdio[3] as Readable)) {
        last = { ...begun, ...JSON.parse(line) } as Line;
        begun = last.outcome ? undefined : last;
        if (!last.outcome || !last.name) continue;
        done++;
        yield last as Attempt;
      }
      isFinished = (await closed)[0] === 0;
      if (begun) {
        done++;
        yield { ...begun, outcome: "fault", fault: `The process died. ${await errors}` } as Attempt;
      } else if (!isFinished && last?.outcome !== "fault") throw new Error(await errors);
    } finally {
      child.kill("SIGKILL");
      rmSync(job.workspace, { recursive: true, force: true });
    }
  }
}

export function describe({ parser, name, input, fault, message }: Attempt): string {
  return `${parser}, ${name}: ${(fault ?? message ?? "").slice(0, 700)}\n  ${input}`;
}
