import { countOf } from "../../core/errors.ts";
import { bytesIn, rowsIn, type DataAccess, type Stretch } from "../../data/source.ts";
import type { Streaming } from "../plan/fragment.ts";

/** Shares of the engine's memory: the most that a scan loads whole, and the size of a part of a larger one. */
const WHOLE_SHARE = 1 / 3;
const PART_SHARE = 1 / 8;
/** Takes the place of the engine's memory for rows that are copied elsewhere, so that they are not held twice. */
const COPYING_BYTES = 2 ** 28;

export const fitsWhole = (bytes: number, memoryBytes: number) => bytes <= memoryBytes * WHOLE_SHARE;

/** How one streamed scan is divided, and which of its parts is being read. */
export class Parts {
  private parts?: Stretch[][];
  private index = 0;
  /** How many rows the parts so far have given. */
  rows = 0;

  /** With `firstRows` the first part may well be the last, so it is small. `isReduced` is for an aggregate. */
  constructor(readonly use: { firstRows?: number; isCopied?: boolean; isReduced?: boolean } = {}) {}

  /** For the scan: the stretches to read now, or undefined if they can all be loaded at once. */
  take(
    scanned: readonly Stretch[],
    { bytesAddedPerRow }: Streaming,
    engineBytes: number,
    { report }: DataAccess,
  ): Stretch[] | undefined {
    const stretches = scanned.map((own) => ({ ...own, bytes: own.bytes + rowsIn([own]) * bytesAddedPerRow }));
    const memoryBytes = Math.min(engineBytes, this.use.isCopied ? COPYING_BYTES : Infinity);
    if (!this.parts && fitsWhole(bytesIn(stretches), memoryBytes)) return undefined;
    this.parts ??= this.divide(stretches, memoryBytes * PART_SHARE);
    const [done, total] = [rowsIn(this.parts.slice(0, this.index).flat()), rowsIn(stretches)];
    report({
      detail: `Read ${done.toLocaleString("en-US")} of ${countOf(total, "row")}`,
      fraction: done / total,
    });
    return this.parts[this.index];
  }

  get areTaken(): boolean {
    return this.parts !== undefined;
  }

  /** False once every part has been read, or there are enough rows. */
  advance(): boolean {
    return ++this.index < this.parts!.length && this.rows < (this.use.firstRows ?? Infinity);
  }

  private divide(stretches: readonly Stretch[], partBytes: number): Stretch[][] {
    const parts: Stretch[][] = [[]];
    let room = this.use.firstRows === undefined ? partBytes : 0;
    for (const stretch of stretches) {
      if (stretch.bytes > room && parts[0].length > 0) {
        parts.push([]);
        room = partBytes;
      }
      parts.at(-1)!.push(stretch);
      room -= stretch.bytes;
    }
    return parts;
  }
}
