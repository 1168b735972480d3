import type { PoolClient } from "../compute/pool/pool-client.ts";
import type { SessionState } from "../frame/session-state.ts";
import type { Run } from "../frame/run.ts";

const pools = new WeakMap<SessionState, PoolClient>();

/** Frames lie below the pool and know nothing of it, so a session's pool is kept here. */
export function attachPool(session: SessionState, pool: PoolClient): void {
  pools.set(session, pool);
}

export function poolOf({ session }: Run): PoolClient {
  return pools.get(session)!;
}
