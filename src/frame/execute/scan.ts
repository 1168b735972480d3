import { countOf, KindlingError } from "../../core/errors.ts";
import type { Capacity } from "../../data/database.ts";
import { describeBytes, shareThatFits } from "../../data/limits.ts";
import { bytesIn, rowsIn, type DataAccess, type Stretch } from "../../data/source.ts";
import { targetOf } from "../handle.ts";
import type { FragmentOf } from "../plan/fragment.ts";
import type { Parts } from "./parts.ts";
import type { Scratch } from "./scratch.ts";

/** This much always fits, so decoding need not wait for the engine to say so. */
const SMALL_BYTES = 2 ** 22;
const RANGE_STRETCH_ROWS = 2 ** 16;
const MOST_RANGE_STRETCHES = 10_000;

/** Loads what a scan needs, or its current part, whose columns go with `scratch`. */
export async function loadScan(
  fragment: FragmentOf<"scan">,
  run: DataAccess,
  scratch: Scratch,
  parts?: Parts,
): Promise<string> {
  const [source, { request, streaming }] = [targetOf(fragment.source), fragment];
  const stretches = source.stretches?.(request) ?? [];
  if (bytesIn(stretches) < SMALL_BYTES) return source.scan(request, run);
  const capacity = await run.queries.capacity();
  run.tables.fitTo(capacity.memory);
  const within = streaming && parts?.take(stretches, streaming, capacity.memory, run);
  if (!within) {
    requireRoom(stretches, capacity);
    return source.scan(request, run);
  }
  const tables = run.tables.temporary();
  scratch.onClear(() => tables.release(run.queries));
  return source.scan({ ...request, within }, { ...run, tables, report() {} });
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

export async function rangeBounds(
  { rows, streaming }: FragmentOf<"range">,
  run: DataAccess,
  parts?: Parts,
): Promise<string> {
  const size = Math.max(RANGE_STRETCH_ROWS, Math.ceil(rows / MOST_RANGE_STRETCHES));
  const stretches = Array.from({ length: Math.ceil(rows / size) }, (_, at) => ({
    first: at * size,
    end: Math.min(rows, (at + 1) * size),
    bytes: 0,
  }));
  const within = parts?.take(stretches, streaming, (await run.queries.capacity()).memory, run);
  return within ? `${within[0].first}, ${within.at(-1)!.end}` : String(rows);
}
