import { ROW_ID } from "../../data/source.ts";
import { doubleLiteral } from "../../data/sql-text.ts";
import { intervalMeasure, type SqlType } from "../../data/types.ts";
import { computedOnce } from "../expr/lambdas.ts";
import { orderKey } from "../expr/order-key.ts";
import { STREAMS, uniformBetweenSql, uniformSql } from "../expr/random.ts";
import { newFieldId } from "../expr/scope.ts";
import {
  drawnFrom,
  PLACE,
  selectFrom,
  selectList,
  SQL,
  STREAMING,
  withDraws,
  type CachedPlans,
  type Draw,
  type Query,
  type SmallTable,
} from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import { compile, renumbered, withoutRowId, type Relation, type Step } from "./relation.ts";

/** A sample up to this share is stored, so that a fit's many passes do not each read the files. */
const SMALL_SHARE = 0.25;
/** A number of copies that is less likely than this is never drawn. */
const LEAST_CHANCE = 1e-17;

export function sampleStep(plan: PlanOf<"sample">, input: Relation): Step {
  const { from: low, to: high, seed, likeSpark } = plan;
  const hashed = uniformSql(seed, input.epoch, STREAMS.sample);
  const isKept = (draw: string) =>
    `${low > 0 ? `${draw} >= ${doubleLiteral(low)} AND ` : ""}${draw} < ${doubleLiteral(high)}`;
  const step = { ...input, detail: `seed ${seed}`, epoch: input.epoch + 1 };
  const table = likeSpark && input.small;
  if (!table) {
    return {
      ...step,
      query(demand, caches) {
        const { columns, limits } = demand;
        const streaming = high - low > SMALL_SHARE ? demand.streaming : undefined;
        const wanted = { columns: new Set([...columns, ROW_ID]), limits, streaming: streaming ?? STREAMING };
        const rows = SQL`${selectFrom(columns, compile(input, wanted, caches))} WHERE ${uniformBetweenSql(low, high, seed, input.epoch, STREAMS.sample)}`;
        return streaming ? rows : { kind: "materialize", input: rows, plan, demand };
      },
    };
  }

  const draw: Draw = { id: newFieldId(), sequence: "rand", seed: BigInt(seed), table, hashed };
  const kept = (columns: Iterable<string>, rows: Query) =>
    SQL`${selectFrom(columns, withDraws(rows, [draw]))} WHERE ${isKept(draw.id)}`;
  return {
    ...step,
    query({ columns, firstRows }, caches) {
      const rowsWith = (more: string[]) =>
        compile(input, { columns: new Set([...columns, ...more]) }, caches);
      if (likeSpark === "sample") return kept(columns, rowsWith(drawnFrom(table)));
      const picks = kept([ROW_ID, PLACE], splitOrder(input, table, caches));
      if (columns.size === 0) return selectFrom([], picks);
      const list = selectList([...columns].map((id) => (id === ROW_ID ? `${PLACE} AS ${id}` : id)));
      const order = `ORDER BY ${PLACE}${firstRows === undefined ? "" : ` LIMIT ${firstRows}`}`;
      // Straight under a join, a union would number its branches in any order.
      const rows = SQL`FROM (${rowsWith([ROW_ID])}) ORDER BY ${ROW_ID}`;
      return SQL`SELECT ${list} FROM (${rows}) JOIN (${picks}) USING (${ROW_ID}) ${order}`;
    },
  };
}

/** Before it splits, Spark sorts each partition by every column that has an order. */
function splitOrder(input: Relation, table: SmallTable, caches: CachedPlans): Query {
  const fields = input.fields.filter(({ type }) => hasOrder(type));
  const keys = fields.map(({ id, type }) => orderKey({ sql: id, type }));
  const terms = [...new Set([table.partitions?.id ?? [], keys, ROW_ID].flat())].map(
    (key) => `${key} NULLS FIRST`,
  );
  const numbers = drawnFrom(table);
  const rowsWith = (ids: string[]) =>
    selectFrom(numbers, compile(input, { columns: new Set([...numbers, ...ids]) }, caches));
  return {
    kind: "splitOrder",
    plan: input.plan,
    table,
    sorted: SQL`${rowsWith(fields.map(({ id }) => id))} ORDER BY ${terms.join(", ")}`,
    unsorted: table.mostRows === undefined ? rowsWith([]) : undefined,
  };
}

function hasOrder(type: SqlType): boolean {
  if (type.kind === "array") return hasOrder(type.element);
  if (type.kind === "struct") return type.fields.every((field) => hasOrder(field.type));
  return type.kind === "interval" ? intervalMeasure(type) !== "both" : type.kind !== "map";
}

/** With replacement, each row comes a Poisson number of times, as in Spark. */
export function resampleStep(plan: PlanOf<"resample">, input: Relation): Step {
  const { fraction, seed } = plan;
  const uniform = uniformSql(seed, input.epoch, STREAMS.sample);
  const draw: Draw | undefined = input.small && {
    id: newFieldId(),
    sequence: fraction,
    seed: BigInt(seed),
    table: input.small,
    hashed: computedOnce(uniform, (value) => poissonQuantile(value, fraction)),
  };
  const copy = `unnest(range(${draw ? `${draw.id}::BIGINT` : poissonQuantile("draw", fraction)})) AS copy`;
  return {
    ...input,
    detail: `seed ${seed}`,
    epoch: input.epoch + 1,
    query({ columns, firstRows }, caches) {
      const passed = withoutRowId(columns);
      if (draw) {
        const rows = compile(input, { columns: new Set([...passed, ...drawnFrom(draw.table)]) }, caches);
        return renumbered(selectFrom([...passed, copy], withDraws(rows, [draw])), columns);
      }
      const from = compile(input, { columns: new Set([...passed, ROW_ID]), streaming: STREAMING }, caches);
      const copies = selectFrom([...passed, copy], selectFrom(["*", `${uniform} AS draw`], from));
      const demand = { columns: new Set(passed), firstRows };
      return renumbered({ kind: "materialize", input: copies, plan, demand }, columns);
    },
  };
}

/** The chances are kept as logarithms, since the first ones of a large mean are too small for a double. */
function poissonQuantile(uniform: string, mean: number): string {
  const branches: string[] = [];
  let [count, logChance, total] = [0, -mean, 0];
  for (; count <= mean || Math.exp(logChance) > LEAST_CHANCE; logChance += Math.log(mean / ++count)) {
    total += Math.exp(logChance);
    if (total > LEAST_CHANCE) branches.push(`WHEN ${uniform} < ${doubleLiteral(total)} THEN ${count}`);
  }
  return `CASE ${branches.join(" ")} ELSE ${count} END`;
}
