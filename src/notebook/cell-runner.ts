import type { SessionControl } from "../api/session.ts";
import { KindlingError, StoppedError, didYouMean, isStopped } from "../core/errors.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { openedSession } from "../frame/session-state.ts";
import { sqlState } from "../frame/sql-state.ts";
import { isQuestion } from "../frame/sql/split-statements.ts";
import { nextEntryNumber } from "../frame/journal.ts";
import type { StartPython } from "../python/hosts/python.ts";
import { cellConsole } from "./cell-console.ts";
import { watchInPlace } from "./changed-in-place.ts";
import { COLUMN_CHECKS } from "./compiler/column-checks.ts";
import { type CellContext, type CellFunction, compileCell } from "./compiler/compile.ts";
import { withoutCompilerNames } from "./compiler/identifiers.ts";
import { CellSyntaxError } from "./compiler/parse.ts";
import type { CodeLanguage, NotebookLanguage } from "./document.ts";
import type { TracedRun } from "./flow/call-sites.ts";
import { CellJournal } from "./flow/cell-journal.ts";
import { formatValue, isThenable } from "./format-value.ts";
import { SQL_MAGIC } from "./languages.ts";
import type { OutputRelay } from "./output-relay.ts";
import type { ErrorOutput } from "./outputs.ts";
import { PythonKernel } from "./python/kernel.ts";
import { queryFiles, readsFiles } from "./python/query-files.ts";
import { boundValue } from "./sql/bound-values.ts";
import { type Binding, asWritten, bindStatement, compileSql } from "./sql/compile-sql.ts";
import { chosenRows } from "./sql/magic.ts";
import { type Dependencies, type RunResult, pythonKey } from "./staleness.ts";
import { type VariableSummary, summarizeVariables } from "./variable-summary.ts";
import { Variables } from "./variables.ts";

const PACKAGE_NAME = "kindling-studio";
/** Databricks' name for the result of the latest SQL cell. */
const LAST_RESULT = "_sqldf";

export interface RunRequest {
  language: CodeLanguage;
  source: string;
  resultName?: string;
  /** SQL looks among this language's variables first. TypeScript, unless given. */
  notebookLanguage?: NotebookLanguage;
}

export interface RunnerOptions {
  /** The public names. Each is a global in a cell. */
  api: { spark: { sql(text: string, args: never): unknown } };
  session: SessionControl;
  /** The relay that the session emits to. */
  outputs: OutputRelay;
  /** Loads a module other than the library, or gives undefined when that is not allowed. */
  importModule?(specifier: string): Promise<unknown> | undefined;
  /** Called when Python is first needed. */
  startPython?: StartPython;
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
  readonly python: PythonKernel;
  /** The results of SQL cells, which are variables in both languages. */
  private readonly sqlResults = new Map<string, unknown>();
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
    this.python = new PythonKernel(options.startPython, outputs.emit);
  }

  /** Never rejects. By the time it resolves, the cell's actions have ended and its outputs are delivered. */
  async run(request: RunRequest): Promise<RunResult> {
    // A SQL cell that is pasted from another notebook has its magic, whatever the cell's language says.
    const language =
      request.language === "python" && SQL_MAGIC.test(request.source) ? "sql" : request.language;
    if (language === "python") return this.runPython(request.source);
    const { session, outputs } = this.options;
    const run = (this.current = this.newRun(this.journal.begin(request.source)));
    let failure: { error: unknown } | undefined;
    try {
      await (language === "sql" ? this.executeSql(request, run) : this.execute(request.source, run));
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
    if (language === "sql") Object.assign(error, asWritten(error.message, request.source));
    return { status: "failed", error, reads, writes };
  }

  /** Cancels the running cell's queries and fits. Code that never calls the library runs on. */
  stop(): void {
    if (!this.current && !this.python.isRunning) return;
    if (this.current) this.current.stopped = true;
    this.python.stop();
    this.options.session.interrupt();
  }

  /** Ends Python, if it was started. */
  close(): Promise<void> {
    return this.python.close();
  }

  /** The variables of both languages, with those of `language` first. */
  async summaries(language: NotebookLanguage): Promise<VariableSummary[]> {
    const own = summarizeVariables(this.variables);
    const pythons = await this.python.variables();
    const isSqlResult = ({ name }: VariableSummary) =>
      this.sqlResults.has(name) && this.sqlResults.get(name) === this.variables.values[name];
    const [first, second] = language === "python" ? [pythons, own] : [own, pythons];
    return [...first, ...second.filter((variable) => !isSqlResult(variable))];
  }

  /** Takes an error from a timer or a dropped promise. It fails the running cell, if there is one. */
  reportUncaught(error: unknown): void {
    if (isStopped(error)) return;
    if (this.current) this.current.uncaught.push(error);
    else this.options.outputs.emit({ kind: "notice", text: `After the cell ended: ${formatValue(error)}` });
  }

  private async runPython(source: string): Promise<RunResult> {
    const { session, outputs } = this.options;
    const { result, plain } = await this.python.run(source);
    // Python has waited for each of its actions, and has heard of their failures.
    await session.settled().catch(() => {});
    this.journal.notePython(source, plain);
    session.resume();
    await outputs.flushed();
    return result;
  }

  private async valueFor(binding: Binding, language: NotebookLanguage, run: Run): Promise<unknown> {
    const [name] = binding.path;
    const isOwn = this.variables.isOwn(name);
    const found = isOwn && language === "typescript" ? undefined : await this.python.sqlValue(binding.path);
    run.reads.push(found || (language === "python" && !isOwn) ? pythonKey(name) : name);
    if (found) return found.value;
    if (isOwn || language === "typescript") return boundValue(binding, this.variables);
    const known = (await this.python.members([])).map((variable) => variable.name);
    const advice = didYouMean(name, known) || " Set it in a Python cell, and run that first.";
    throw new KindlingError(`There is no variable "${name}".${advice}`);
  }

  private async executeSql(request: RunRequest, run: Run): Promise<void> {
    const { notebookLanguage = "typescript" } = request;
    const isPython = notebookLanguage === "python";
    const compiled = compileSql(request, notebookLanguage);
    if (!compiled) return;
    const { statements, resultName, options, reads, writes } = compiled;
    Object.assign(run, { reads, writes });
    for (const statement of statements.slice(0, -1)) {
      const rows = await this.runStatement(statement, notebookLanguage, run);
      if (!options.isQuiet && isQuestion(statement))
        await this.options.session.present(chosenRows(rows, options));
    }
    const whole = await this.runStatement(statements.at(-1)!, notebookLanguage, run, resultName);
    const frame = chosenRows(whole, options);
    // A command such as CREATE VIEW has no table to show.
    if (!options.isQuiet && !(isPython && (await frame.columns()).length === 0)) run.result = frame;
    if (isPython) {
      this.python.setResult(LAST_RESULT, frame, options);
      writes.push(pythonKey(LAST_RESULT));
    }
    if (!resultName) return;
    this.variables.setConstant(resultName, frame);
    this.sqlResults.set(resultName, frame);
    this.python.setResult(resultName, frame, options);
  }

  private async runStatement(statement: string, language: NotebookLanguage, run: Run, resultName?: string) {
    const session = openedSession();
    const isSetting = (key: string) =>
      !this.variables.has(key) &&
      [key, `hivevar:${key}`].some((own) => session && sqlState(session).settings.has(own));
    const { text, bindings } = bindStatement(statement, language, isSetting);
    const values: [string, unknown][] = [];
    for (const binding of bindings) {
      run.line = binding.line;
      values.push([binding.key, await this.valueFor(binding, language, run)]);
    }
    // A failure is marked at the first line of its statement, unless that is the cell's first.
    run.line = run.traced.script ? /^\s*/.exec(text)![0].split("\n").length : 0;
    // To the tracer of values, the cell is the calls that it amounts to.
    const start = `${run.traced.script}${resultName ? `const ${resultName} = ` : ""}`;
    const given = bindings.map(({ key, path }) => `${JSON.stringify(key)}: ${path.join(".")}`);
    run.traced.script = `${start}spark.sql(${JSON.stringify(text)}, { ${given.join(", ")} });`;
    // The library checks each value's type itself.
    return run.trace(
      start.length,
      run.now(),
      language === "python" && readsFiles(text)
        ? queryFiles(text, values, this.python)
        : this.options.api.spark.sql(text, Object.fromEntries(values) as never),
    ) as Promise<DataFrame>;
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
