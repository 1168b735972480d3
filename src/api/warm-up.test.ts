import { expect, test } from "vitest";
import { activeSession } from "../frame/session-state.ts";
import { useSession } from "./testing/session.ts";
import { runWarmUpQuery, WARM_UP_QUERIES } from "./warm-up.ts";

const session = useSession();

test("each warm-up query runs, and leaves no output or table", async () => {
  for (const query of WARM_UP_QUERIES)
    expect(await runWarmUpQuery(query, activeSession(), new AbortController().signal)).not.toHaveLength(0);
  expect(session.outputs).toEqual([]);
  expect(await activeSession().aside((run) => run.queries.rowCount("FROM duckdb_tables()"))).toBe(0);
});
