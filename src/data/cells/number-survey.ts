import { BIGINT, decimal, DOUBLE, INT, type SqlType } from "../types.ts";
import { fitsDouble, parseNumber, scanned, scanPlainNumber, type DecimalMark } from "./numbers.ts";

const [POINT, COMMA] = [46, 44];

/** A column's numbers, as they read with one decimal mark. */
export class NumberReading {
  count = 0;
  /** How many of them show the mark. */
  marked = 0;
  readonly units = new Map<string, number>();
  /** A number that a double would round. */
  inexact?: string;
  /** Some number has more than digits, a sign and a decimal point. */
  isDecorated = false;
  private isWhole = true;
  private bits = 32;
  private wholeDigits = 0;
  private fractionDigits = 0;
  private hasExponent = false;

  addPlain(value: number, times: number): void {
    this.count += times;
    if (scanned.fractionDigits > 0) this.isWhole = false;
    else if (value !== (value | 0) && this.bits < 64) this.bits = 64;
    if (scanned.wholeDigits > this.wholeDigits) this.wholeDigits = scanned.wholeDigits;
    if (scanned.fractionDigits > this.fractionDigits) this.fractionDigits = scanned.fractionDigits;
  }

  add(digits: string, times = 1, unit = ""): void {
    this.count += times;
    if (unit) this.units.set(unit, (this.units.get(unit) ?? 0) + times);
    const [, whole, fraction = "", rest] = /^-?(\d*)(?:\.(\d*))?(.*)/.exec(digits)!;
    this.wholeDigits = Math.max(this.wholeDigits, whole.length);
    this.fractionDigits = Math.max(this.fractionDigits, fraction.length);
    this.hasExponent ||= rest !== "";
    if (fraction || rest) this.isWhole = false;
    else if (whole.length > 9) {
      const value = BigInt(digits.slice(0, 30));
      this.bits = Math.max(
        this.bits,
        [32, 64].find((bits) => BigInt.asIntN(bits, value) === value) ?? Infinity,
      );
    }
    if ((digits.length > 15 || rest) && !this.inexact && !fitsDouble(digits)) this.inexact = digits;
  }

  /** Mixed units make no sense as one column of numbers. */
  get hasOneUnit(): boolean {
    return this.units.size <= 1 && (this.units.get("%") ?? this.count) === this.count;
  }

  /** Nothing for whole numbers past 64 bits, which are codes. */
  get type(): SqlType | undefined {
    if (this.isWhole) return this.bits === 32 ? INT : this.bits === 64 ? BIGINT : undefined;
    const digits = this.wholeDigits + this.fractionDigits;
    return this.inexact && !this.hasExponent && digits <= 38 ? decimal(digits, this.fractionDigits) : DOUBLE;
  }
}

/** Reads a column with a decimal point and with a decimal comma at once, since only the whole of it tells which is right. */
export class NumberSurvey {
  readonly readings = { ".": new NumberReading(), ",": new NumberReading() };
  /** A number that both marks read, and differently, such as 1,234. */
  doubtful?: string;
  /** Together these show a thousands mark, since no decimal format writes both 2.500 and 950. */
  hasAmbiguousTrailingZero = false;
  hasSmallWhole = false;
  private readonly point = this.readings["."];
  private readonly comma = this.readings[","];

  /** The fast path, which most numbers take. */
  seePlain(text: string, start: number, end: number, isTyped: boolean, times: number): boolean {
    let reading = this.point;
    let value = scanPlainNumber(text, start, end, POINT);
    if (Number.isNaN(value)) {
      reading = this.comma;
      value = scanPlainNumber(text, start, end, COMMA);
      if (Number.isNaN(value)) return false;
    }
    const other = reading === this.point ? this.comma : this.point;
    if (isTyped || scanned.fractionDigits === 0) {
      other.addPlain(value, times);
      if (!isTyped && value !== 0 && scanned.wholeDigits < 4) this.hasSmallWhole = true;
    } else if (scanned.fractionDigits === 3 && other.count >= reading.count) return false;
    else reading.marked += times;
    reading.addPlain(value, times);
    return true;
  }

  see(text: string, isTyped: boolean, times: number): boolean {
    if (isTyped) {
      this.point.add(text, times);
      this.comma.add(text, times);
      return true;
    }
    const [point, comma] = [this.seeAs(text, ".", times), this.seeAs(text, ",", times)];
    if (point !== undefined && comma !== undefined && point !== comma) {
      this.doubtful ??= text;
      this.hasAmbiguousTrailingZero ||= /0\D*$/.test(text);
    }
    return point !== undefined || comma !== undefined;
  }

  private seeAs(text: string, mark: DecimalMark, times: number): string | undefined {
    const parsed = parseNumber(text, mark);
    // Codes such as 12E345 would overflow.
    if (!parsed || (Math.abs(Number(parsed.digits)) === Infinity && /\d/.test(text))) return undefined;
    this.readings[mark].add(parsed.digits, times, parsed.unit);
    if (text.includes(mark)) this.readings[mark].marked += times;
    if (/\d/.test(text) && Number(text) !== Number(parsed.digits)) this.readings[mark].isDecorated = true;
    return parsed.digits;
  }
}
