/** The globals of a cell beyond ECMAScript's. TypeScript's DOM and worker libraries declare many that it lacks. */
export const HOST_GLOBALS = `
declare const console: {
  /** Prints values under the cell. */
  log(...values: unknown[]): void;
  info(...values: unknown[]): void;
  debug(...values: unknown[]): void;
  dir(value: unknown): void;
  /** Shows a notice under the cell. */
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
  assert(condition: unknown, ...values: unknown[]): void;
  /** Prints a list of objects as a table. */
  table(rows: unknown): void;
  time(label?: string): void;
  timeEnd(label?: string): void;
};
declare const performance: { now(): number };
declare const crypto: { randomUUID(): string; getRandomValues<T extends ArrayBufferView>(array: T): T };
declare function setTimeout(task: (...values: any[]) => void, milliseconds?: number): number;
declare function setInterval(task: (...values: any[]) => void, milliseconds?: number): number;
declare function clearTimeout(timer: number | undefined): void;
declare function clearInterval(timer: number | undefined): void;
declare function queueMicrotask(task: () => void): void;
declare function structuredClone<T>(value: T): T;
declare function atob(base64: string): string;
declare function btoa(text: string): string;
declare class TextEncoder { encode(text?: string): Uint8Array }
declare class TextDecoder { constructor(encoding?: string); decode(bytes?: ArrayBufferView): string }
`;
