// The searches that this tab has started. They go on while other screens are shown.
import { proxy } from "comlink";
import { ScreenRuntime } from "../data/screen-runtime.ts";
import { refreshRecords } from "../experiments/records.ts";
import { hrefOf, navigate } from "../shell/routes.ts";
import { Store } from "../ui/store.ts";
import { reportFailure, toast } from "../ui/toasts.tsx";
import { messageOf } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import type { Job, Tables } from "../tables/tables.ts";
import { runPath } from "../../tracking/paths.ts";
import { untilFile } from "../workspace/workspace.ts";
import type { SearchRequest } from "./automl-service.ts";
import type { ForecastRequest } from "./forecast/forecast-service.ts";

export interface LiveSearch {
  id: string;
  isStopping: boolean;
  progress?: ProgressChange;
  /** Ends the search, and still trains the best so far. */
  stop(): void;
  /** Ends it at once, with no model. */
  cancel(): void;
}

export const searches = new Store<LiveSearch[]>([]);

type Ask = (tables: Tables, job: Job, onStart: (id: string) => unknown) => Promise<unknown>;

export function startSearch(request: SearchRequest, signal?: AbortSignal): Promise<void> {
  return start(
    request.name,
    (tables, job, onStart) => tables.ask({ signal: job.signal }, "search", request, onStart),
    signal,
  );
}

export function startForecast(request: ForecastRequest, signal?: AbortSignal): Promise<void> {
  return start(request.name, (tables, job, onStart) => tables.ask(job, "forecast", request, onStart), signal);
}

/** Resolves once the run's page is shown. Until then, `signal` cancels the search. */
function start(name: string, ask: Ask, signal?: AbortSignal): Promise<void> {
  const runtime = new ScreenRuntime();
  const abort = new AbortController();
  let id: string | undefined;
  signal?.addEventListener("abort", () => id === undefined && abort.abort());
  const others = () => searches.get().filter((search) => search.id !== id);

  const stop = () => {
    const own = searches.get().find((search) => search.id === id);
    if (!own) return;
    searches.set([...others(), { ...own, isStopping: true }]);
    runtime.tables.ask({}, "finishSearch").catch(reportFailure);
  };

  const report = (change: ProgressChange) =>
    searches.set(
      searches
        .get()
        .map((own) => (own.id === id ? { ...own, progress: { ...own.progress, ...change } } : own)),
    );

  return new Promise((resolve, reject) => {
    const onStart = async (started: string) => {
      id = started;
      searches.set([...others(), { id, isStopping: false, stop, cancel: () => abort.abort() }]);
      await refreshRecords();
      navigate("automl", id);
      resolve();
    };
    const untilDeleted = () => (id === undefined ? undefined : untilFile(runPath(id), "goes"));
    const announce = (text: string, problem = false) => {
      if (location.hash !== hrefOf("automl", id))
        toast({
          text,
          problem,
          about: untilDeleted(),
          action: { label: "Open", run: () => navigate("automl", id) },
        });
    };
    ask(runtime.tables, { signal: abort.signal, report }, proxy(onStart))
      .then(
        () => {
          const isStopped = searches.get().some((search) => search.id === id && search.isStopping);
          announce(`The search "${name}" has ${isStopped ? "stopped" : "finished"}.`);
        },
        (error) => {
          if (id === undefined) reject(error);
          else if (!abort.signal.aborted) announce(`The search "${name}" failed. ${messageOf(error)}`, true);
        },
      )
      .finally(() => {
        for (const text of runtime.notices.get().filter((notice) => notice.includes("not fully recorded")))
          toast({ text, problem: true, about: untilDeleted() });
        searches.set(others());
        runtime.close();
      });
  });
}
