import type { SessionControl } from "../../api/session.ts";
import { StoppedError } from "../../core/errors.ts";
import { Journal } from "../../frame/journal.ts";
import { CellRunner, type RunRequest } from "../cell-runner.ts";
import { OutputRelay } from "../output-relay.ts";
import type { CellOutput } from "../outputs.ts";
import { plainText } from "../plain-text.ts";

/** A runner over a tiny library, so that tests of the language need no engine. */
export function fakeRunner() {
  const actions = new WeakSet<object>();
  const action = <T>(promise: Promise<T>) => (actions.add(promise), promise);
  let cancel = () => {};
  const api = {
    spark: { sql: (text: string) => action(Promise.resolve(`ran ${text.trim()}`)) },
    later: <T>(task: () => T) => action(new Promise((resolve) => setTimeout(resolve, 2)).then(task)),
    endless: () => action(new Promise((_, reject) => (cancel = () => reject(new StoppedError())))),
  };
  const session: SessionControl = {
    journal: new Journal(new Map()),
    present: async () => false,
    isAction: (value) => actions.has(value as object),
    settled: async () => {},
    inOrder: (task) => task(),
    interrupt: () => cancel(),
    resume() {},
  };
  const outputs: CellOutput[] = [];
  const runner = new CellRunner({ api, session, outputs: new OutputRelay((output) => outputs.push(output)) });

  async function run(source: string, language: RunRequest["language"] = "typescript") {
    const result = await runner.run({ language, source });
    const error = result.status === "failed" ? result.error : undefined;
    return { ...result, error, text: outputs.splice(0).map(plainText).join("\n") };
  }
  return { runner, run };
}

/** Runs cells in one notebook and gives what the last one showed. */
export async function shown(...cells: string[]): Promise<string> {
  const { run } = fakeRunner();
  let text = "";
  for (const cell of cells) {
    const result = await run(cell);
    if (result.error) throw new Error(`${result.error.message} in: ${cell}`);
    text = result.text;
  }
  return text;
}
