import { StoppedError } from "../../core/errors.ts";
import type { Run } from "../../frame/run.ts";
import type { RunWriter } from "./run-writer.ts";

/** The runs that the latest cell to open any has opened. A signal serves many cells, until one is stopped. */
const opened = new WeakMap<AbortSignal, { turn: number; writers: RunWriter[] }>();

/** A cell that is stopped never reaches its `end()`. A run that an earlier cell left open stays open. */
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
