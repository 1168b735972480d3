import { transfer } from "comlink";
import { MOST_COLUMNS } from "../limits.ts";
import { buffersOf, SKIPPED, type ParsedRange, type RangeReply, type RangeRequest } from "./parser-port.ts";

const WIDEST_FOR_A_ROW = 64;

type Counter = "rows" | "width" | "usedBytes" | "usedLines" | "isAscii";
type Address = "rowLines" | "output" | "outputEnd" | "EXACT_TEXTS";

/** The exports of workers/kernels/csv. */
interface Kernel extends Record<Counter | Address, { value: number }> {
  memory: WebAssembly.Memory;
  reserve(bytes: number): number;
  tokenize(sep: number, quote: number, escape: number, comment: number, options: number): number;
  startColumns(): void;
  writeColumn(place: number, readings: number): void;
}

/** A pool worker's CSV kernel, which has a small memory of its own. */
export class RangeParser {
  private loading?: Promise<Kernel>;

  constructor(private readonly loadModule: () => Promise<WebAssembly.Module>) {}

  async parse(request: RangeRequest): Promise<RangeReply> {
    const parsed = parseWith(await this.ready(), request);
    const buffers = [...buffersOf(request), ...(parsed ? [parsed.columns] : [])];
    return transfer({ parts: request.parts, parsed }, buffers);
  }

  ready(): Promise<Kernel> {
    this.loading ??= this.loadModule().then(
      async (module) => (await WebAssembly.instantiate(module)).exports as unknown as Kernel,
    );
    this.loading.catch(() => (this.loading = undefined));
    return this.loading;
  }
}

const codeOf = (mark?: string) => (mark ? mark.charCodeAt(0) : 255);

function parseWith(kernel: Kernel, { parts, syntax, readings }: RangeRequest): ParsedRange | undefined {
  const { memory } = kernel;
  const start = kernel.reserve(parts.reduce((size, part) => size + part.length, 0));
  let end = start;
  for (const part of parts) {
    new Uint8Array(memory.buffer).set(part, end);
    end += part.length;
  }
  const { sep, quote, escape, comment, trimsStart, trimsEnd, isMultiLine, dropsReturns } = syntax;
  const options = [trimsStart, trimsEnd, isMultiLine, dropsReturns].reduce(
    (bits, isOn, at) => bits | (isOn ? 1 << at : 0),
    0,
  );
  if (!kernel.tokenize(codeOf(sep), codeOf(quote), codeOf(escape), codeOf(comment), options))
    return undefined;
  if (!kernel.isAscii.value && !isUtf8(new Uint8Array(memory.buffer, start, end - start))) return undefined;

  const exact = new Uint32Array(memory.buffer, kernel.EXACT_TEXTS.value, 256).fill(0);
  for (const bytes of syntax.exactTexts.map((text) => new TextEncoder().encode(text)))
    if (bytes.length > 0) exact[bytes[0]] |= 1 << Math.min(bytes.length, 31);
  const [rows, width, lines] = [kernel.rows.value, kernel.width.value, kernel.usedLines.value];
  // Each column has a cost of its own, which a few long rows do not repay.
  if (width > MOST_COLUMNS || width > WIDEST_FOR_A_ROW * rows) return undefined;
  kernel.startColumns();
  for (let place = 0; place < width; place++) {
    const reading = readings.byPlace?.[place] ?? readings.others;
    if (reading !== SKIPPED) kernel.writeColumn(place, reading);
  }
  return {
    rows,
    width,
    bytes: kernel.usedBytes.value,
    lines,
    rowLines: lines === rows ? undefined : new Int32Array(memory.buffer, kernel.rowLines.value, rows).slice(),
    columns: memory.buffer.slice(kernel.output.value, kernel.outputEnd.value),
  };
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
