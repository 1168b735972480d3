import { discard } from "../core/threads.ts";

/** Passes a message to DuckDB's worker script, and then frees the rows in it, which the engine has copied. */
export async function deliverToEngine(
  event: MessageEvent,
  handle: (event: MessageEvent) => unknown,
): Promise<void> {
  await handle(event);
  if (event.data?.type === "INSERT_ARROW_FROM_IPC_STREAM") discard([event.data.data[1]]);
}
