import { wrap } from "comlink";
import * as api from "../../api/index.ts";
import type { EnginePorts } from "../../api/engine-host.ts";
import { openSession } from "../../api/session.ts";
import { sqlNames } from "../../api/sql-names.ts";
import { warmUp } from "../../api/warm-up.ts";
import { type AnswerRequest, readAnswer } from "../../assignments/read-answer.ts";
import type { Run } from "../../frame/run.ts";
import { activeSession } from "../../frame/session-state.ts";
import { CellRunner, type RunRequest } from "../../notebook/cell-runner.ts";
import type { NotebookLanguage } from "../../notebook/document.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import type { CellOutput } from "../../notebook/outputs.ts";
import type { HelpAnswers, HelpRequest } from "../../notebook/python/help.ts";
import { knownSqlNames } from "../../notebook/sql/known-names.ts";
import type { NamesRequest } from "../../notebook/sql/suggestions.ts";
import { pythonInBrowser } from "../../python/hosts/browser.ts";
import { reportService } from "../../reports/service.ts";
import type { FileStore } from "../../workspace/file-store.ts";
import { automlService } from "../automl/automl-service.ts";
import { modelService } from "../models/model-service.ts";
import { scoringService } from "../models/scoring-service.ts";
import { planService } from "../plan/plan-service.ts";
import { type JobProgress, JobQueue } from "../tables/job-queue.ts";
import { tableService } from "../tables/table-service.ts";
import { OutputLimit } from "./output-limit.ts";

/** Everything that a runtime can reach. */
export interface RuntimePorts extends EnginePorts {
  /** The page's calls to the runtime. Outputs share it, so they arrive before the run's result. */
  page: MessagePort;
  files: MessagePort;
  datasets: MessagePort;
  python: MessagePort;
}

export interface OutputMessage {
  output?: CellOutput;
  progress?: JobProgress;
}

interface DatasetReader {
  read(name: string): Promise<Uint8Array>;
}

function questionsOf(outputs: OutputRelay, runner: CellRunner) {
  return {
    ...tableService(outputs),
    ...reportService(),
    ...automlService(outputs),
    ...modelService(),
    ...scoringService(),
    ...planService(outputs, runner),
  };
}

/** What the page may ask a runtime, by name. Each takes its own run, and then the page's arguments. */
export type Questions = ReturnType<typeof questionsOf>;

/** The worker's side of a runtime. */
export function createRuntimeService(ports: RuntimePorts) {
  // Deep enough to reach the cell's own frame from inside the library.
  Error.stackTraceLimit = 100;
  let limit = new OutputLimit();
  const outputs = new OutputRelay((made) => {
    const admitted = limit.admit(made);
    for (const output of admitted) ports.page.postMessage({ output } satisfies OutputMessage);
    if (made.kind === "table" && !admitted.includes(made)) outputs.release(made.tableId!).catch(() => {});
  });
  const datasets = wrap<DatasetReader>(ports.datasets);
  const files = wrap<FileStore & { stopDownloads(): void }>(ports.files);
  // A workspace in memory reads no URLs, and has no such call.
  const stopDownloads = () => void files.stopDownloads().catch(() => {});
  const session = openSession(
    { database: ports.database, pool: ports.pool },
    { files, stopDownloads, readDataset: (name) => datasets.read(name), emit: outputs.emit },
  );
  warmUp(activeSession());
  const runner = new CellRunner({ api, session, outputs, startPython: pythonInBrowser(ports.python) });
  const questions = questionsOf(outputs, runner);
  const jobs = new JobQueue(activeSession(), (progress) =>
    ports.page.postMessage({ progress } satisfies OutputMessage),
  );

  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    runner.reportUncaught(event.reason);
  });
  addEventListener("error", (event) => {
    event.preventDefault();
    runner.reportUncaught(event.error ?? event.message);
  });

  return {
    ask(job: number, name: keyof Questions, ...args: unknown[]) {
      const answer = questions[name] as (run: Run, ...args: unknown[]) => Promise<unknown>;
      return jobs.run(job, (run) => answer(run, ...args));
    },
    stopJob: (job: number) => jobs.stop(job),
    run(request: RunRequest) {
      limit = new OutputLimit();
      return runner.run(request);
    },
    answer: (request: AnswerRequest) => readAnswer(runner, request),
    stop: () => runner.stop(),
    sqlNames: (request: NamesRequest) => knownSqlNames(request, runner.variables, runner.python),
    pythonHelp: (request: HelpRequest<keyof HelpAnswers>) => runner.python.help(request),
    contents: async (language: NotebookLanguage) => ({
      variables: await runner.summaries(language),
      tables: (await sqlNames([])).tables,
    }),
    sparkJob: runner.journal.export.bind(runner.journal),
    page: (tableId: string, offset: number, count: number) => outputs.page(tableId, offset, count),
    release: (tableId: string) => outputs.release(tableId),
  };
}

export type RuntimeService = ReturnType<typeof createRuntimeService>;
