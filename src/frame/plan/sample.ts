import { ROW_ID } from "../../data/source.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { STREAMS, uniformSql } from "../expr/random.ts";
import { selectFrom, SQL, STREAMING } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { compile, renumbered, withoutRowId, type Relation, type Step } from "./relation.ts";

/** A sample up to this share is stored, so that a fit's many passes do not each read the files. */
const SMALL_SHARE = 0.25;

export function sampleStep(plan: PlanOf<"sample">, input: Relation): Step {
  const { from: low, to: high, seed } = plan;
  const draw = uniformSql(seed, input.epoch, STREAMS.sample);
  const isKept = `${low > 0 ? `${draw} >= ${doubleLiteral(low)} AND ` : ""}${draw} < ${doubleLiteral(high)}`;
  return {
    ...input,
    detail: `seed ${seed}`,
    epoch: input.epoch + 1,
    query(demand, caches) {
      const { columns, limits } = demand;
      const streaming = high - low > SMALL_SHARE ? demand.streaming : undefined;
      const wanted = { columns: new Set([...columns, ROW_ID]), limits, streaming: streaming ?? STREAMING };
      const rows = SQL`${selectFrom(columns, compile(input, wanted, caches))} WHERE ${isKept}`;
      return streaming ? rows : { kind: "materialize", input: rows, plan, demand };
    },
  };
}

/** With replacement, each row comes a Poisson number of times, as in Spark. */
export function resampleStep(plan: PlanOf<"resample">, input: Relation): Step {
  const { fraction, seed } = plan;
  const branches: string[] = [];
  for (
    let chance = Math.exp(-fraction), total = chance;
    branches.length <= fraction || chance > 1e-17;
    total += chance
  ) {
    branches.push(`WHEN draw < ${doubleLiteral(total)} THEN ${branches.length}`);
    chance *= fraction / branches.length;
  }
  const draw = `${uniformSql(seed, input.epoch, STREAMS.sample)} AS draw`;
  const copy = `unnest(range(CASE ${branches.join(" ")} ELSE ${branches.length} END)) AS copy`;
  return {
    ...input,
    detail: `seed ${seed}`,
    epoch: input.epoch + 1,
    query({ columns, firstRows }, caches) {
      const passed = withoutRowId(columns);
      const from = compile(input, { columns: new Set([...passed, ROW_ID]), streaming: STREAMING }, caches);
      const copies = selectFrom([...passed, copy], selectFrom(["*", draw], from));
      const demand = { columns: new Set(passed), firstRows };
      return renumbered({ kind: "materialize", input: copies, plan, demand }, columns);
    },
  };
}
