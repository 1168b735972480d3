import { LEARNERS, SCORERS, type LearnerName, type ScorerName } from "./algorithms.ts";
import type { Task } from "./job.ts";
import { Matrix, type MatrixHandle } from "./matrix.ts";
import { MINE_PATTERNS } from "./patterns/search.ts";
import { BOOST_ON_LAGS, PREPARE } from "./series/cut-off.ts";
import { FORECAST_EACH } from "./series/methods.ts";
import { mapRoles, type TrainingSet } from "./training.ts";
import { EXPLAIN_ROWS } from "./trees/contributions.ts";
import { GROW_TREE } from "./trees/forest.ts";

type Handles = Partial<TrainingSet<MatrixHandle>>;

export const LEARN: Task<{ name: LearnerName; handles: Handles; settings: unknown }, unknown> = {
  name: "learn",
  async run(job, { name, handles, settings }) {
    const rows = mapRoles(handles, (handle) => Matrix.fromHandle(job.heap, handle));
    return LEARNERS[name](job, rows as never, settings as never);
  },
};

export const SCORE: Task<{ name: ScorerName; handles: MatrixHandle[]; model: unknown }, Float64Array[]> = {
  name: "score",
  async run(job, { name, handles, model }) {
    const matrices = handles.map((handle) => Matrix.fromHandle(job.heap, handle));
    return SCORERS[name](job, matrices, model as never);
  },
};

/** Every task by its name, which is all of it that a message can carry. */
export const TASKS = new Map<string, Task<unknown, unknown>>(
  [LEARN, SCORE, EXPLAIN_ROWS, GROW_TREE, MINE_PATTERNS, PREPARE, FORECAST_EACH, BOOST_ON_LAGS].map(
    (task) => [task.name, task],
  ),
);
