// Columns of numbers as bytes that deflate well, with every value kept exactly.
import { SCALES } from "../cube/measures.ts";

export interface ColumnLayout {
  length: number;
  /** Bytes a value. With 8 they are a double's own. With fewer they are a whole number, of which 0 stands for NaN. */
  width: number;
  /** The whole number is the value times `scale`, less `base`. */
  scale: number;
  base: number;
  /** The numbers are the differences between neighbours. */
  steps?: true;
}

const WIDEST_WHOLE = 6;

/** Bytes of equal weight lie together, since the high ones are mostly alike. */
export function packColumn(column: ArrayLike<number>): { layout: ColumnLayout; planes: Uint8Array[] } {
  const values = Float64Array.from(column);
  const { length } = values;
  const scale = SCALES.find((times) =>
    values.every((value) => Number.isNaN(value) || Math.round(value * times) / times === value),
  );
  const wholes = scale === undefined ? undefined : values.map((value) => Math.round(value * scale));
  const steps = wholes && smallSteps(wholes);
  const numbers = steps ?? wholes;
  const [least, most] = numbers ? rangeOf(numbers) : [0, Infinity];
  const width = Math.max(1, Math.ceil(Math.log2(most - least + 3) / 8));
  if (!numbers || width > WIDEST_WHOLE || Math.max(most, -least) > 2 ** 52) {
    const bytes = new Uint8Array(values.buffer);
    const planes = Array.from({ length: 8 }, (_, plane) => bytesOf(length, (at) => bytes[8 * at + plane]));
    return { layout: { length, width: 8, scale: 1, base: 0 }, planes };
  }
  const base = least - 1;
  const planes = Array.from({ length: width }, (_, plane) => {
    const weight = 256 ** plane;
    return bytesOf(length, (at) => Math.floor((numbers[at] - base) / weight) % 256);
  });
  return { layout: { length, width, scale: scale!, base, ...(steps && { steps: true }) }, planes };
}

function bytesOf(length: number, byteAt: (at: number) => number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = byteAt(at);
  return bytes;
}

function rangeOf(values: Float64Array): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return least > most ? [0, 0] : [least, most];
}

/** The differences, where most values rise by one from their neighbour, as the codes of sorted groups do. */
function smallSteps(wholes: Float64Array): Float64Array | undefined {
  if (wholes.some((value) => !(Math.abs(value) < 2 ** 40))) return undefined;
  const steps = wholes.map((value, at) => value - (at > 0 ? wholes[at - 1] : 0));
  const [rises, falls] = [(step: number) => step > 0, (step: number) => step < 0].map((test) =>
    steps.reduce((count, step) => count + Number(test(step)), 0),
  );
  return rises > 3 * falls ? steps : undefined;
}

/** `bytes` starts with the column's planes. */
export function unpackColumn(
  { length, width, scale, base, steps }: ColumnLayout,
  bytes: Uint8Array,
): Float64Array {
  const values = new Float64Array(length);
  if (width === 8) {
    const own = new Uint8Array(values.buffer);
    for (let plane = 0; plane < 8; plane++)
      for (let at = 0; at < length; at++) own[8 * at + plane] = bytes[plane * length + at];
    return values;
  }
  let before = 0;
  for (let at = 0; at < length; at++) {
    let whole = 0;
    for (let plane = width - 1; plane >= 0; plane--) whole = 256 * whole + bytes[plane * length + at];
    if (whole === 0) values[at] = NaN;
    else values[at] = (before = (steps ? before : 0) + whole + base) / scale;
  }
  return values;
}
