// A first query spends most of its time compiling DuckDB's code and Kindling's. So while a new session has nothing to
// do, it runs the commonest kinds of query on simulated rows. Any other work stops that at once.
import { inBackground } from "../core/threads.ts";
import { TableCache } from "../data/table-cache.ts";
import { shippedPath, WARM_UP_CSV_FILE, WARM_UP_FILE } from "../datasets/shipped-files.ts";
import { scanFiles } from "../frame/io/scan-files.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { collectRows } from "../frame/results/collect.ts";
import { Run } from "../frame/run.ts";
import type { SessionState } from "../frame/session-state.ts";
import { parseStatement } from "../frame/sql/parse-statement.ts";

const IDLE_MILLISECONDS = 50;
const SOME = "(SELECT * FROM t LIMIT 60000)";

export const WARM_UP_QUERIES: readonly [file: string, sql: string][] = [
  [
    WARM_UP_FILE,
    "SELECT kind, count(*) n, avg(amount) FROM t WHERE amount > 9 AND small > 1 GROUP BY kind ORDER BY n DESC",
  ],
  [
    WARM_UP_FILE,
    `SELECT large, count(*) n, sum(amount) s FROM ${SOME} WHERE amount > 9 GROUP BY large ORDER BY s DESC LIMIT 5`,
  ],
  [WARM_UP_CSV_FILE, "SELECT large, count(*) n, avg(amount) FROM t GROUP BY large ORDER BY n"],
  [
    WARM_UP_FILE,
    `SELECT label, count(*), avg(amount) FROM t JOIN (SELECT int(id) small, string(id % 6) label FROM range(250)) USING (small)
    GROUP BY label ORDER BY label`,
  ],
  [WARM_UP_FILE, `SELECT count(DISTINCT name), median(amount), max(hour(moment)) FROM ${SOME}`],
  [
    WARM_UP_FILE,
    `SELECT string(small * 9 + large), name, sum(amount) s FROM ${SOME} GROUP BY 1, 2 ORDER BY s, name LIMIT 5`,
  ],
  [
    WARM_UP_FILE,
    `SELECT avg(abs(amount - lagged)) FROM
    (SELECT amount, lag(amount) OVER (PARTITION BY small ORDER BY moment, amount) lagged FROM ${SOME})`,
  ],
];

/** It leaves nothing in the session: no columns, notice or entry in the journal. */
export async function runWarmUpQuery(
  [file, sql]: (typeof WARM_UP_QUERIES)[number],
  session: SessionState,
  signal: AbortSignal,
): Promise<unknown[]> {
  const run = Object.assign(new Run(session, signal, () => {}).quiet(), {
    tables: new TableCache().temporary(),
  });
  const open = () => scanFiles([shippedPath(file)], {}, run);
  return run.perform(async () => {
    const { plan } = (await parseStatement(sql, { parameters: {}, frames: {} }, open)) as { plan: Plan };
    return collectRows(plan, run);
  });
}

export function warmUp(session: SessionState): void {
  // The CSV reader is mostly JavaScript, which is optimised only once it has run a few times.
  const onCsv = WARM_UP_QUERIES.filter(([file]) => file === WARM_UP_CSV_FILE);
  const waiting = [...WARM_UP_QUERIES, ...onCsv, ...onCsv];
  let [stop, timer] = [new AbortController(), undefined as ReturnType<typeof setTimeout> | undefined];
  const work = async (): Promise<void> => {
    const { signal } = (stop = new AbortController());
    while (waiting.length > 0 && !signal.aborted)
      await runWarmUpQuery(waiting.shift()!, session, signal).catch(() => undefined);
  };
  session.onActivity = (isBusy) => {
    clearTimeout(timer);
    if (isBusy) stop.abort();
    else if (waiting.length > 0) timer = inBackground(setTimeout(work, IDLE_MILLISECONDS));
  };
  session.onActivity(false);
}
