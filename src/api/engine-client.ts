import { PoolClient } from "../compute/pool/pool-client.ts";
import { Line } from "../core/line.ts";
import { connectTo, inBackground } from "../core/threads.ts";
import type { Database } from "../data/database.ts";
import {
  STOP_MILLISECONDS,
  type EngineAccess,
  type EngineName,
  type EnginePorts,
  type Replacement,
} from "./engine-host.ts";

/** A runtime's side of `EngineHost`. */
export class EngineClient {
  readonly pool: PoolClient;
  /** A run keeps the one that it began with, so it can never mistake a new engine's cursors for its own. */
  database: Database;
  private line = new Line();
  private readonly access: EngineAccess;

  constructor(ports: EnginePorts, onReplaced: (engine: EngineName) => void) {
    this.access = connectTo<EngineAccess>(ports.pool);
    this.pool = new PoolClient(this.access);
    this.database = this.line.carry(connectTo<Database>(ports.database));
    ports.pool.addEventListener(
      "message",
      ({ data: { replaced, port } }: MessageEvent<Partial<Replacement>>) => {
        if (!replaced) return;
        if (port) {
          this.line.cut();
          this.line = new Line();
          this.database = this.line.carry(connectTo<Database>(port));
        } else this.pool.forgetWorkers();
        onReplaced(replaced);
      },
    );
    inBackground(ports.pool);
  }

  /** Resolves once cancelled work has ended, or its engine has been replaced. */
  async settle(insists: boolean): Promise<void> {
    const check = async (engine: EngineName, line: Line) =>
      (await line.answersWithin(STOP_MILLISECONDS)) || this.access.free(engine, insists);
    await Promise.allSettled([check("database", this.line), check("pool", this.pool.line)]);
  }
}
