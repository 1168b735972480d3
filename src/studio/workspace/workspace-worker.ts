import { type Remote, wrap } from "comlink";
import type { WorkspaceService } from "../../../workers/workspace.worker.ts";
import { KindlingError } from "../../core/errors.ts";
import { whenDead } from "../../core/life.ts";
import type { Move } from "../../workspace/browser/changes.ts";
import { reportCrash } from "../engines/crashes.ts";
import { Restarts } from "../engines/restarts.ts";
import { Store } from "../ui/store.ts";

type Methods = Record<string, (...args: unknown[]) => Promise<unknown>>;

/** The last rename that this tab or one of its runtimes made. */
export const lastMove = new Store<Move | undefined>(undefined);

const restarts = new Restarts();
const waiting = new Set<(reason: Error) => void>();
let current: Methods | undefined;

function start(): Methods {
  const worker = new Worker(new URL("../../../workers/workspace.worker.ts", import.meta.url), {
    type: "module",
  });
  worker.addEventListener("message", ({ data }) => data?.moved && lastMove.set(data.moved));
  void whenDead(worker).then(() => {
    worker.terminate();
    current = undefined;
    const crash = reportCrash("The storage worker");
    for (const reject of waiting) reject(crash);
    waiting.clear();
  });
  return wrap(worker) as unknown as Methods;
}

function call(name: string, args: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (!current && !restarts.take())
      throw new KindlingError(
        "The storage worker does not start. Download any notebook that is not saved, and reload the page.",
      );
    waiting.add(reject);
    (current ??= start())
      [name](...args)
      .then(resolve, reject)
      .finally(() => waiting.delete(reject));
  });
}

/** The workspace's worker. If it dies, the calls under way fail, and the next one starts another. */
export const workspace = new Proxy({} as Remote<WorkspaceService>, {
  get:
    (_, name: string) =>
    (...args: unknown[]) =>
      call(name, args),
});
