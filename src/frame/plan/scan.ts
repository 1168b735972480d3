import { countOf, KindlingError } from "../../core/errors.ts";
import type { Capacity } from "../../data/database.ts";
import { describeBytes, shareThatFits } from "../../data/limits.ts";
import { ROW_ID, type Stretch } from "../../data/source.ts";
import { BIGINT } from "../../data/types.ts";
import { newFieldId } from "../expr/scope.ts";
import { sourceOf, type PlanOf } from "./plan.ts";
import type { Step } from "./relation.ts";
import { bytesIn, rowsIn } from "./streaming.ts";

/** This much always fits, so decoding need not wait for the engine to say so. */
const SMALL_BYTES = 2 ** 22;
const RANGE_STRETCH_ROWS = 2 ** 16;
const MOST_RANGE_STRETCHES = 10_000;

export function scanStep(plan: PlanOf<"scan">): Step {
  const source = sourceOf(plan);
  const fields = source.columns.map((column) => ({ ...column, id: newFieldId() }));
  const indexOf = (id: string) => fields.findIndex((field) => field.id === id);
  return {
    fields,
    hidden: [],
    epoch: 0,
    async compile({ columns, firstRows, limits = [], parts }, run) {
      const request = {
        columns: fields.flatMap(({ id }, index) => (columns.has(id) ? [{ index, as: id }] : [])),
        limits: limits
          .map(({ id, ...range }) => ({ column: indexOf(id), ...range }))
          .filter(({ column }) => column >= 0),
        firstRows,
      };
      const stretches = source.stretches?.(request) ?? [];
      if (bytesIn(stretches) < SMALL_BYTES) return source.scan(request, run);
      const capacity = await run.queries.capacity();
      run.tables.fitTo(capacity.memory);
      const within = parts?.take(stretches, capacity.memory);
      if (within)
        return source.scan({ ...request, within }, run.access({ tables: parts!.tables, report() {} }));
      requireRoom(stretches, capacity);
      return source.scan(request, run);
    },
  };
}

/** Half of the room is left for the work on the rows, such as a sorted copy. */
function requireRoom(stretches: readonly Stretch[], { memory, scratch }: Capacity): void {
  const [bytes, rows, room] = [bytesIn(stretches), rowsIn(stretches), (memory + scratch) / 2];
  if (bytes <= room) return;
  throw new KindlingError(
    `This needs ${countOf(rows, "row")} at once, which take about ${describeBytes(bytes)}. There is room for ${describeBytes(room)}, ` +
      `or about ${countOf(Math.floor((rows * room) / bytes), "row")}. Select fewer columns, or first filter, group, or take sample(${shareThatFits(room / bytes)}). ` +
      `Those work on files of any size.`,
  );
}

export function rangeStep({ start, end, step }: PlanOf<"range">): Step {
  const id = newFieldId();
  const rows = Math.max(0, Math.ceil((end - start) / step));
  return {
    fields: [{ id, name: "id", type: BIGINT }],
    hidden: [],
    epoch: 0,
    async compile({ parts, firstRows }, run) {
      // A range takes no room itself, but what is computed from it may.
      const within =
        parts?.bytesAddedPerRow && firstRows === undefined
          ? parts.take(stretchesOf(rows), (await run.queries.capacity()).memory)
          : undefined;
      const bounds = within ? `${within[0].first}, ${within.at(-1)!.end}` : rows;
      return `SELECT ${start} + range * ${step} AS ${id}, range AS ${ROW_ID} FROM range(${bounds})`;
    },
  };
}

function stretchesOf(rows: number): Stretch[] {
  const size = Math.max(RANGE_STRETCH_ROWS, Math.ceil(rows / MOST_RANGE_STRETCHES));
  return Array.from({ length: Math.ceil(rows / size) }, (_, at) => ({
    first: at * size,
    end: Math.min(rows, (at + 1) * size),
    bytes: 0,
  }));
}
