import type { Queries } from "../../data/queries.ts";
import type { Query, Stage } from "../plan/fragment.ts";
import type { Scratch } from "./scratch.ts";

interface Stored {
  table: Promise<string>;
  /** How many of its readers have yet to be stored. */
  readers: number;
}

export interface StagedRun {
  queries: Queries;
  scratchTable(sql: string): Promise<string>;
}

/** By the run, or for a streamed stage, by the scratch tables of the current part. */
const stages = new WeakMap<object, Map<Stage, Stored>>();

/** The table of a stage's rows. It is made once, and dropped when the last stage that reads it has been made. */
export function storeStage(
  stage: Stage,
  run: StagedRun,
  scratch: Scratch,
  execute: (query: Query) => Promise<string>,
): Promise<string> {
  const storedWith = ({ isStreamed }: Stage) => {
    const owner = isStreamed ? scratch : run;
    return stages.get(owner) ?? stages.set(owner, new Map()).get(owner)!;
  };
  const store = async () => {
    // Stages lie inside each other, and waiting keeps them off the stack.
    await Promise.resolve();
    const sql = await execute(stage.input);
    const table = await (stage.isStreamed
      ? run.queries.createTable(sql).then((name) => scratch.table(name))
      : run.scratchTable(sql));
    for (const read of stage.reads) {
      const input = storedWith(read).get(read);
      // The next part of a streamed scan reads the same input again.
      if (!input || (stage.isStreamed && !read.isStreamed) || --input.readers > 0) continue;
      storedWith(read).delete(read);
      void run.queries.drop(await input.table);
    }
    return table;
  };
  if (!storedWith(stage).has(stage)) storedWith(stage).set(stage, { table: store(), readers: stage.readers });
  return storedWith(stage).get(stage)!.table;
}
