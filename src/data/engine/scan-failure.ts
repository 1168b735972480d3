// A scan fails its statement with text alone, so these carry the kind of failure through DuckDB and between threads.

/** What is wrong with a column's bytes. */
export class Damage extends Error {}

export interface DamagedColumn {
  column: string;
  cause: string;
  /** Of a Parquet file. */
  path?: string;
}

export function damageMessage(damaged: DamagedColumn): string {
  return `Damaged column ${JSON.stringify(damaged)}`;
}

export function damageIn(message: string): DamagedColumn | undefined {
  const [, json] = /^(?:Invalid Input Error: )?Damaged column (\{"column":.*"\})$/s.exec(message) ?? [];
  return json ? JSON.parse(json) : undefined;
}
