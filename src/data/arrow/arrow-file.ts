import * as arrow from "apache-arrow";
import { Footer } from "apache-arrow/fb/footer";
import type { DictionaryBatch, RecordBatch as BatchHeader } from "apache-arrow/ipc/metadata/message";
import { ByteBuffer } from "flatbuffers";
import type { ByteRange, ByteSource } from "../../workspace/file-store.ts";
import { startsWith } from "../input.ts";
import { describeBytes, MAX_HELD_BYTES } from "../limits.ts";
import { loadColumn } from "./load-batch.ts";
import { columnsOfSchemaMessage, storedColumns, type Extent, type StoredColumn } from "./stored-columns.ts";

const MAGIC = "ARROW1";
/** A file ends with its footer's length and the magic. */
const TAIL_BYTES = 4 + MAGIC.length;
const CONTINUATION = -1;
const HEADER_GUESS_BYTES = 4096;

/** The bytes of a record batch's message. */
export interface BatchPlace extends ByteRange {
  rows: number;
}

interface DictionaryPlace extends ByteRange {
  id: number;
  isDelta: boolean;
}

/** An Arrow file (Feather 2) or stream. Both are a run of messages, so any batches can be read without the rest. */
export class ArrowFile {
  readonly batches: BatchPlace[] = [];
  columns: StoredColumn[] = [];
  private readonly dictionaries: DictionaryPlace[] = [];
  /** Where each column starts among a batch's nodes and buffers, and where the last one ends. */
  private readonly starts: Extent[] = [{ nodes: 0, buffers: 0, views: 0 }];

  private constructor(
    private readonly bytes: ByteSource,
    private readonly isStream: boolean,
  ) {}

  static async open(bytes: ByteSource, yieldToEvents: () => Promise<void>): Promise<ArrowFile> {
    const head = await bytes.read({ offset: 0, length: Math.min(bytes.size, MAGIC.length) });
    const file = new ArrowFile(bytes, !startsWith(head, MAGIC));
    await (file.isStream ? file.walkStream(yieldToEvents) : file.followFooter(yieldToEvents));
    for (const { nodes, buffers, views } of file.columns) {
      const last = file.starts.at(-1)!;
      file.starts.push({
        nodes: last.nodes + nodes,
        buffers: last.buffers + buffers,
        views: last.views + views,
      });
    }
    return file;
  }

  /** Reads some columns of consecutive batches. */
  async read(batches: readonly BatchPlace[], columns: readonly number[]): Promise<arrow.Table> {
    const fields = columns.map((column) => this.columns[column].field!.clone({ name: `a${column}` }));
    const schema = new arrow.Schema(fields);
    const [{ offset }, last] = [batches[0], batches.at(-1)!];
    const range = await this.bytes.read({ offset, length: last.offset + last.length - offset });
    const dictionaries = new Map<number, arrow.Vector>();
    const pending = this.dictionariesFrom(offset, schema);
    const loaded: arrow.RecordBatch[] = [];
    for (const batch of batches) {
      while (pending.length > 0 && (!this.isStream || pending[0].offset < batch.offset)) {
        const { id, isDelta, ...place } = pending.shift()!;
        const { header, body } = parseMessage<DictionaryBatch>(await this.bytes.read(place));
        const words = new arrow.Vector([
          loadColumn({ header: header.data, body }, schema.dictionaries.get(id)!, dictionaries),
        ]);
        dictionaries.set(id, (isDelta && dictionaries.get(id)?.concat(words)) || words);
      }
      const message = parseMessage<BatchHeader>(
        range.subarray(batch.offset - offset, batch.offset - offset + batch.length),
      );
      const children = columns.map((column, at) =>
        loadColumn(message, fields[at].type, dictionaries, [this.starts[column], this.starts[column + 1]]),
      );
      if (children.some(({ length }) => length !== batch.rows))
        throw new Error("its columns differ in length");
      loaded.push(
        new arrow.RecordBatch(
          schema,
          arrow.makeData({ type: new arrow.Struct(fields), length: batch.rows, children }),
        ),
      );
    }
    return new arrow.Table(schema, loaded);
  }

  /** In a file, every dictionary holds for every batch. In a stream, each holds until it is replaced. */
  private dictionariesFrom(offset: number, schema: arrow.Schema): DictionaryPlace[] {
    const used = this.dictionaries.filter(({ id }) => schema.dictionaries.has(id));
    if (!this.isStream) return used;
    const current = new Map(
      used
        .filter((place) => !place.isDelta && place.offset < offset)
        .map((place) => [place.id, place.offset]),
    );
    return used.filter((place) => place.offset >= (current.get(place.id) ?? 0));
  }

  /** Only the footer tells where a file's messages are: Polars, for one, starts with a schema that has no length. */
  private async followFooter(yieldToEvents: () => Promise<void>): Promise<void> {
    const end = this.bytes.size - TAIL_BYTES;
    const tail = await this.bytesAt(end, TAIL_BYTES);
    if (!startsWith(tail.subarray(4), MAGIC)) throw cutOff();
    const length = int32At(tail, 0);
    const footer = Footer.getRootAsFooter(new ByteBuffer(await this.bytesAt(end - length, length)));
    const schema = footer.schema();
    if (!schema) throw new Error("it has no schema");
    this.columns = storedColumns(schema, footer.version());
    for (const kind of ["dictionaries", "recordBatches"] as const) {
      for (let at = 0; at < footer[`${kind}Length`](); at++) {
        await yieldToEvents();
        if ((await this.indexMessage(Number(footer[kind](at)!.offset()))) === undefined) throw cutOff();
      }
    }
  }

  private async walkStream(yieldToEvents: () => Promise<void>): Promise<void> {
    let offset = await this.indexMessage(0);
    if (offset === undefined) throw new Error("it has no schema");
    while (offset !== undefined && offset < this.bytes.size) {
      await yieldToEvents();
      offset = await this.indexMessage(offset);
    }
  }

  /** Records the message at `offset`, and returns where it ends. The end-of-stream marker gives undefined. */
  private async indexMessage(offset: number): Promise<number | undefined> {
    let head = await this.bytesAt(offset, Math.min(HEADER_GUESS_BYTES, this.bytes.size - offset));
    const { start, end } = headerIn(head);
    if (end === start) return undefined;
    if (end > head.length) head = await this.bytesAt(offset, end);
    const message = arrow.Message.decode(head.subarray(start, end));
    const place = { offset, length: end + message.bodyLength };
    if (message.bodyLength < 0 || offset + place.length > this.bytes.size) throw cutOff();
    if (place.length > MAX_HELD_BYTES) throw new Error(`a batch is over ${describeBytes(MAX_HELD_BYTES)}`);
    if (message.isSchema() !== (offset === 0)) throw new Error("its schema is missing or out of place");
    if (message.isRecordBatch()) this.batches.push({ ...place, rows: message.header().length });
    else if (message.isDictionaryBatch()) {
      const { id, isDelta } = message.header();
      this.dictionaries.push({ ...place, id, isDelta });
    } else if (offset === 0) this.columns = columnsOfSchemaMessage(head.subarray(start, end));
    return offset + place.length;
  }

  private bytesAt(offset: number, length: number): Promise<Uint8Array> {
    if (offset < 0 || length < 0 || offset + length > this.bytes.size) throw cutOff();
    return this.bytes.read({ offset, length });
  }
}

const cutOff = () => new Error("it is cut off");

function headerIn(message: Uint8Array): { start: number; end: number } {
  const start = int32At(message, 0) === CONTINUATION ? 8 : 4;
  const length = int32At(message, start - 4);
  if (length < 0) throw cutOff();
  return { start, end: start + length };
}

function parseMessage<Header extends BatchHeader | DictionaryBatch>(
  message: Uint8Array,
): { header: Header; body: Uint8Array } {
  const { start, end } = headerIn(message);
  return {
    header: arrow.Message.decode(message.subarray(start, end)).header() as Header,
    body: message.subarray(end),
  };
}

function int32At(bytes: Uint8Array, at: number): number {
  if (at + 4 > bytes.length) throw cutOff();
  return new DataView(bytes.buffer, bytes.byteOffset).getInt32(at, true);
}
