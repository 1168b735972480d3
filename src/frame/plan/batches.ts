import { engineType } from "../../data/sql-text.ts";
import type { SqlType } from "../../data/types.ts";
import { selectFrom, SQL, type Batches, type Query } from "./fragment.ts";

interface BatchCall extends Omit<Batches, "kind" | "input" | "args"> {
  args: readonly { sql: string; id: string }[];
  outputs: readonly { id: string; type: SqlType }[];
}

/** The `passed` columns of `from`, or `"*"`, beside those that a function computes from `args` outside SQL. */
export function withBatchResults(from: Query, { args, outputs, ...call }: BatchCall): Query {
  const input = selectFrom([...args.map(({ sql, id }) => `${sql} AS ${id}`), ...call.passed], from);
  const selected = [
    ...call.passed.map((id) => `input.${id}`),
    ...outputs.map(({ id, type }, at) => `CAST(a${at} AS ${engineType(type)}) AS ${id}`),
  ];
  const tables: Batches = { kind: "batches", input, args: args.map(({ id }) => id), ...call };
  return SQL`SELECT ${selected.join(", ")} FROM ${tables}`;
}
