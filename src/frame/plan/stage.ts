// A stage is a part of a query whose rows are stored, so that the engine plans it on its own and runs it once.
import { SQL, type Demand, type Query, type Stage } from "./fragment.ts";

const BYTES_PER_VALUE = 12;

/** A stage and the place for its query, which is filled in later. */
export function newStage({ streaming }: Pick<Demand, "streaming">): Stage & { input: Query[] } {
  return { kind: "stage", input: [], isStreamed: streaming !== undefined, readers: 0, reads: [] };
}

/** Notes who reads a stage, so that its table can go after the last of them. Without a `reader` it stays to the end. */
export function readBy(reader: Stage | undefined, stage: Stage): Stage {
  stage.readers++;
  reader?.reads.push(stage);
  return stage;
}

/** The demand of a stage that stores so many columns, which makes the parts of a streamed scan smaller. */
export function storing(demand: Demand, columns: number): Demand {
  if (!demand.streaming) return demand;
  const bytesAddedPerRow = Math.max(demand.streaming.bytesAddedPerRow, 2 * columns * BYTES_PER_VALUE);
  return { ...demand, streaming: { ...demand.streaming, bytesAddedPerRow } };
}

export function limited(query: Query, rows: number | undefined): Query {
  return rows === undefined ? query : SQL`FROM (${query}) LIMIT ${String(rows)}`;
}

/** The same rows. The engine moves no filter below it, where it would copy each column's formula into the condition. */
export function fenced(query: Query): Query {
  return SQL`FROM (${query}) OFFSET 0`;
}

/** Joins queries two at a time, as a balanced tree. A long chain would be deeper than the engine allows. */
export function balanced(queries: readonly Query[], join: (first: Query, second: Query) => Query): Query {
  if (queries.length === 1) return queries[0];
  const half = queries.length >> 1;
  return join(balanced(queries.slice(0, half), join), balanced(queries.slice(half), join));
}
