import { StoppedError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import type { RunWriter } from "./run-writer.ts";

/** For each Stop signal, the runs opened by the latest cell that opened any. Cells share a signal until a Stop. */
const opened = new WeakMap<AbortSignal, { turn: number; writers: RunWriter[] }>();

/** Ends the run if its cell is stopped before calling `end()`. Runs opened by earlier cells stay open. */
export function endOnStop(writer: RunWriter, { signal, session: { actions } }: Run): void {
  const stop = () => {
    const { turn, writers } = opened.get(signal)!;
    if (turn === actions.turn) for (const own of writers) void own.endBy(new StoppedError());
  };
  const known = opened.get(signal);
  const others = known?.turn === actions.turn ? known.writers.filter(({ isLive }) => isLive) : [];
  opened.set(signal, { turn: actions.turn, writers: [...others, writer] });
  if (signal.aborted) stop();
  else if (!known) signal.addEventListener("abort", stop);
}
