import * as arrow from "apache-arrow";

const encoder = new TextEncoder();

/** An Arrow column of text, several times faster than Arrow's own builder. Rows that are never set are null. */
export class TextColumn {
  private readonly nullBitmap: Uint8Array;
  private readonly offsets: Int32Array;
  private bytes = new Uint8Array(256);
  private size = 0;
  private filled = 0;

  constructor(private readonly length: number) {
    this.nullBitmap = new Uint8Array((length + 7) >> 3);
    this.offsets = new Int32Array(length + 1);
  }

  /** Rows come in rising order. */
  set(row: number, text: string, start: number, end: number): void {
    this.nullBitmap[row >> 3] |= 1 << (row & 7);
    while (this.filled <= row) this.offsets[this.filled++] = this.size;
    const most = this.size + 3 * (end - start);
    if (most > this.bytes.length) {
      const larger = new Uint8Array(Math.max(most, 2 * this.bytes.length));
      larger.set(this.bytes);
      this.bytes = larger;
    }
    const { bytes } = this;
    let { size } = this;
    let at = start;
    for (; at < end && text.charCodeAt(at) < 128; at++) bytes[size++] = text.charCodeAt(at);
    if (at < end) size += encoder.encodeInto(text.slice(at, end), bytes.subarray(size)).written;
    this.size = size;
  }

  finish(): arrow.Vector {
    const { length, nullBitmap } = this;
    const valueOffsets = this.offsets.fill(this.size, this.filled);
    const data = this.bytes.subarray(0, this.size);
    return arrow.makeVector(
      arrow.makeData({ type: new arrow.Utf8(), length, nullBitmap, valueOffsets, data }),
    );
  }
}
