import type { SessionControl } from "../api/session.ts";
import { KindlingError, StoppedError, isStopped } from "../core/errors.ts";
import { nextEntryNumber } from "../frame/journal.ts";
import { cellConsole } from "./cell-console.ts";
import { watchInPlace } from "./changed-in-place.ts";
import { COLUMN_CHECKS } from "./compiler/column-checks.ts";
import { type CellContext, type CellFunction, compileCell } from "./compiler/compile.ts";
import { withoutCompilerNames } from "./compiler/identifiers.ts";
import { CellSyntaxError } from "./compiler/parse.ts";
import type { TracedRun } from "./flow/call-sites.ts";
import { CellJournal } from "./flow/cell-journal.ts";
import { formatValue, isThenable } from "./format-value.ts";
import type { OutputRelay } from "./output-relay.ts";
import type { ErrorOutput } from "./outputs.ts";
import { boundValue } from "./sql/bound-values.ts";
import { asWritten, compileSql } from "./sql/compile-sql.ts";
import type { Dependencies } from "./staleness.ts";
import { Variables } from "./variables.ts";

const PACKAGE_NAME = "kindling-studio";

export interface RunRequest {
  language: "typescript" | "sql";
  source: string;
  resultName?: string;
}

export type RunResult = Dependencies &
  ({ status: "ok" | "stopped" } | { status: "failed"; error: ErrorOutput });

export interface RunnerOptions {
  /** The public names. Each is a global in a cell. */
  api: { spark: { sql(text: string, args: never): unknown } };
  session: SessionControl;
  /** The relay that the session emits to. */
  outputs: OutputRelay;
  /** Loads a module other than the library, or gives undefined when that is not allowed. */
  importModule?(specifier: string): Promise<unknown> | undefined;
}

interface Run extends CellContext, Dependencies {
  /** The name of its code in stack traces. */
  fileName: string;
  /** Promises that a statement made and dropped, such as a call to an async function. */
  loose: PromiseLike<unknown>[];
  uncaught: unknown[];
  changedInPlace?(): string[];
  stopped: boolean;
  traced: TracedRun;
}

/** Runs one notebook's cells, one at a time, over one set of variables. */
export class CellRunner {
  readonly variables: Variables;
  readonly journal: CellJournal;
  private current: Run | undefined;
  private runCount = 0;

  constructor(private readonly options: RunnerOptions) {
    const { api, session, outputs } = options;
    const console = cellConsole((output) => {
      this.journal.notePrinting();
      session.inOrder(() => outputs.emit(output));
    });
    this.journal = new CellJournal(session.journal, api);
    this.variables = new Variables({ ...api, console });
  }

  /** Never rejects. By the time it resolves, the cell's actions have ended and its outputs are delivered. */
  async run(request: RunRequest): Promise<RunResult> {
    const { session, outputs } = this.options;
    const run = (this.current = this.newRun(this.journal.begin(request.source)));
    let failure: { error: unknown } | undefined;
    try {
      await (request.language === "sql" ? this.executeSql(request, run) : this.execute(request.source, run));
      await this.finish(run);
    } catch (error) {
      failure = { error };
      await session.settled().catch(() => {});
    }
    this.current = undefined;
    const { values } = this.variables;
    const written = run.writes.filter((name) => Object.hasOwn(values, name));
    this.journal.end(failure ? undefined : written.map((name) => [name, values[name]]));
    session.resume();
    await outputs.flushed();

    const { reads } = run;
    const writes = [...new Set([...run.writes, ...(run.changedInPlace?.() ?? [])])];
    if (run.stopped || isStopped(failure?.error)) return { status: "stopped", reads, writes };
    if (!failure) return { status: "ok", reads, writes };
    const error = describeError(failure.error, run);
    if (request.language === "sql") Object.assign(error, asWritten(error.message, request.source));
    return { status: "failed", error, reads, writes };
  }

  /** Cancels the running cell's queries and fits. Code that never calls the library runs on. */
  stop(): void {
    if (!this.current) return;
    this.current.stopped = true;
    this.options.session.interrupt();
  }

  /** Takes an error from a timer or a dropped promise. It fails the running cell, if there is one. */
  reportUncaught(error: unknown): void {
    if (isStopped(error)) return;
    if (this.current) this.current.uncaught.push(error);
    else this.options.outputs.emit({ kind: "notice", text: `After the cell ended: ${formatValue(error)}` });
  }

  private async executeSql(request: RunRequest, run: Run): Promise<void> {
    const compiled = compileSql(request);
    if (!compiled) return;
    const { text, bindings, resultName, reads, writes } = compiled;
    Object.assign(run, { reads, writes });
    const values = bindings.map((binding) => {
      run.line = binding.line;
      return [binding.key, boundValue(binding, this.variables)];
    });
    run.line = 0;
    // To the tracer of values, the cell is the call that it amounts to.
    const start = resultName ? `const ${resultName} = ` : "";
    const given = bindings.map(({ key, path }) => `${JSON.stringify(key)}: ${path.join(".")}`);
    run.traced.script = `${start}spark.sql(${JSON.stringify(text)}, { ${given.join(", ")} })`;
    // The library checks each value's type itself.
    run.result = await run.trace(
      start.length,
      run.now(),
      this.options.api.spark.sql(text, Object.fromEntries(values) as never),
    );
    if (resultName) this.variables.setConstant(resultName, run.result);
  }

  private async execute(source: string, run: Run): Promise<void> {
    const { code, declared, reads, writes } = compileCell(source, this.variables);
    Object.assign(run, { reads, writes });
    run.traced.script = source;
    const own = reads.flatMap((name): [string, unknown][] => {
      const value: unknown = Object.getOwnPropertyDescriptor(this.variables.values, name)?.value;
      return value ? [[name, value]] : [];
    });
    run.changedInPlace = watchInPlace(source, own);
    this.variables.declare(declared);
    // oxlint-disable-next-line no-eval -- running the user's code is this class's job
    const cell: CellFunction = (0, eval)(`${code}\n//# sourceURL=${run.fileName}`);
    await cell(this.variables.values, run, COLUMN_CHECKS);
  }

  private async finish(run: Run): Promise<void> {
    const { session, outputs } = this.options;
    const [value] = await Promise.all([run.result, ...run.loose]);
    await session.settled();
    if (run.stopped) throw new StoppedError();
    if (value !== undefined && !(await session.present(value))) {
      outputs.emit({ kind: "text", text: formatValue(value) });
    }
    // The host reports a rejection that nobody handled only after the current task.
    await new Promise((resolve) => setTimeout(resolve));
    if (run.uncaught.length > 0) throw run.uncaught[0];
  }

  private newRun(traced: TracedRun): Run {
    const { callSites } = this.journal;
    const { api, session, importModule } = this.options;
    const run: Run = {
      fileName: `kindling-cell-${++this.runCount}.js`,
      line: 0,
      result: undefined,
      reads: [],
      writes: [],
      loose: [],
      uncaught: [],
      stopped: false,
      traced,
      now: nextEntryNumber,
      trace(site, from, value) {
        if (from !== nextEntryNumber()) callSites.close(traced, site, from, value);
        return value;
      },
      mustAwait(value) {
        if (!isThenable(value)) return false;
        if (session.isAction(value)) return true;
        run.loose.push(value);
        return false;
      },
      async load(specifier) {
        const module = specifier === PACKAGE_NAME ? api : await importModule?.(specifier);
        if (module) return module;
        throw new KindlingError(
          `A cell cannot import "${specifier}". Kindling's own names need no import; paste other code into a cell.`,
        );
      },
    };
    return run;
  }
}

/** The stack only refines the line that is shown. Where it has no frame of the cell, as in Safari, that is the statement's. */
function describeError(error: unknown, run: Run): ErrorOutput {
  const isError = error instanceof Error;
  const frame = isError ? error.stack?.split(`${run.fileName}:`)[1] : undefined;
  const line = error instanceof CellSyntaxError ? error.line : Number.parseInt(frame ?? "") || run.line;
  return {
    kind: "error",
    name: isError ? error.name : "Error",
    message: withoutCompilerNames(isError ? error.message : formatValue(error)),
    ...(line && { line }),
  };
}
