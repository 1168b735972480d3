import type { PoolClient } from "../compute/pool/pool-client.ts";
import type { Run, Session } from "../frame/run.ts";

const pools = new WeakMap<Session, PoolClient>();

/** `frame` cannot import the pool, which is a higher layer, so each session's pool is kept here. */
export function attachPool(session: Session, pool: PoolClient): void {
  pools.set(session, pool);
}

export function poolOf({ session }: Run): PoolClient {
  return pools.get(session)!;
}
