import { KindlingError } from "../../core/errors.ts";
import type { Add } from "../../data/delta/actions.ts";
import { isOn, lacking, requireWritable } from "../../data/delta/features.ts";
import { commitName, LOG, type TableFolder } from "../../data/delta/log.ts";
import { loadSnapshot, type Snapshot } from "../../data/delta/snapshot.ts";
import type { Run } from "../run.ts";

export interface Change {
  operation: string;
  parameters: Record<string, string | undefined>;
  metrics: Record<string, number>;
  /** Any `protocol` and `metaData`. */
  first: object[];
  added: readonly Add[];
  removed: readonly Add[];
  /** It only adds rows that do not come from the table, so it may follow another writer's commit. */
  isBlindAppend?: boolean;
  /** False where the rows are only moved to other files. */
  changesRows?: boolean;
  userMetadata?: string;
}

export function conflict({ name }: TableFolder): KindlingError {
  return new KindlingError(
    `Another writer changed the Delta table "${name}" meanwhile, so nothing was written. Run this again.`,
    { kind: "execution", condition: "DELTA_CONCURRENT_WRITE" },
  );
}

/** Refuses what the table's protocol or settings forbid. */
export function requireAllowed(base: Snapshot, operation: string, removesRows: boolean): void {
  const { folder, protocol, metadata, fields } = base;
  requireWritable(folder.name, protocol, metadata, fields);
  // Rewriting every file would put every row in the feed.
  if (isOn(metadata, "enableChangeDataFeed") && /^(UPDATE|DELETE|MERGE)$/.test(operation))
    throw lacking(folder.name, "write", ["changeDataFeed"]);
  if (removesRows && isOn(metadata, "appendOnly"))
    throw new KindlingError(
      `The Delta table "${folder.name}" has delta.appendOnly set, so rows can only be added. Write to a new table.`,
      { kind: "unsupported", condition: "DELTA_CANNOT_MODIFY_APPEND_ONLY" },
    );
}

/** Writes the version after `base`. Its files count for nothing until the commit is in the log. */
export class Transaction {
  private readonly draft: string;
  private readonly written: string[] = [];

  constructor(
    private readonly folder: TableFolder,
    private readonly base: Snapshot | undefined,
    private readonly run: Run,
  ) {
    this.draft = folder.pathOf(`${LOG}/.${crypto.randomUUID()}.tmp`);
  }

  async write(inside: string, bytes: Uint8Array): Promise<void> {
    const { files } = this.folder;
    // After a crash, a new table's files must not pass for a plain folder of Parquet.
    if (!this.base && this.written.length === 0) await files.write(this.draft, new Uint8Array(0));
    this.written.push(this.folder.pathOf(inside));
    await files.write(this.written.at(-1)!, bytes);
  }

  /** Commits what `prepare` gives, or else removes the files that it wrote. */
  async perform(prepare: () => Promise<Change>): Promise<void> {
    const { folder, run } = this;
    try {
      const change = await prepare();
      await run.yieldToEvents();
      await folder.files.write(this.draft, new TextEncoder().encode(this.textOf(change)));
      await this.publish(change);
    } catch (error) {
      for (const path of [...this.written, this.draft])
        await folder.files.remove(path).catch(() => undefined);
      throw error;
    }
    // Every run starts by bringing the frames up to date, and Stop does not end this one.
    await run.session.aside(async () => {});
  }

  private async publish({ isBlindAppend }: Change): Promise<void> {
    const { folder, base, run } = this;
    for (let version = base ? base.version + 1 : 0; ;) {
      const target = folder.pathOf(commitName(version));
      try {
        // A move never replaces a file.
        return await folder.files.move(this.draft, target);
      } catch (error) {
        if (!(await folder.files.stat(target))) throw error;
      }
      const latest = await loadSnapshot(folder, run);
      const rulesOf = (own?: Snapshot) => JSON.stringify([own?.protocol, own?.metadata]);
      if (!isBlindAppend || rulesOf(latest) !== rulesOf(base)) throw conflict(folder);
      version = latest.version + 1;
    }
  }

  private textOf(change: Change): string {
    const { operation, parameters, metrics, isBlindAppend = false, changesRows: dataChange = true } = change;
    const timestamp = Date.now();
    const commitInfo = {
      timestamp,
      operation,
      operationParameters: parameters,
      readVersion: this.base?.version,
      isolationLevel: "Serializable",
      isBlindAppend,
      operationMetrics: Object.fromEntries(
        Object.entries(metrics).map(([name, count]) => [name, String(count)]),
      ),
      userMetadata: change.userMetadata,
      engineInfo: "Kindling",
      txnId: crypto.randomUUID(),
    };
    const removal = { deletionTimestamp: timestamp, dataChange, extendedFileMetadata: true };
    const actions = [
      { commitInfo },
      ...change.first,
      ...change.removed.map(({ path, partitionValues, size, deletionVector }) => ({
        remove: { path, ...removal, partitionValues, size, deletionVector: deletionVector ?? undefined },
      })),
      ...change.added.map((add) => ({
        add: {
          ...add,
          dataChange,
          stats: add.stats ?? undefined,
          deletionVector: add.deletionVector ?? undefined,
        },
      })),
    ];
    return actions.map((action) => `${JSON.stringify(action)}\n`).join("");
  }
}
