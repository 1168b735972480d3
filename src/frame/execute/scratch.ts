import { newTableName, type Queries } from "../../data/queries.ts";

/** Tables that last as long as a run, or as one part of a streamed scan. */
export class Scratch {
  private readonly cleanUps: (() => Promise<unknown>)[] = [];

  constructor(private readonly queries: Queries) {}

  /** Takes over a table, or names one that is yet to be made. */
  table(name = newTableName()): string {
    this.onClear(() => this.queries.drop(name));
    return name;
  }

  onClear(cleanUp: () => Promise<unknown>): void {
    this.cleanUps.push(cleanUp);
  }

  clear(): Promise<unknown> {
    return Promise.all(this.cleanUps.splice(0).map((cleanUp) => cleanUp()));
  }
}
