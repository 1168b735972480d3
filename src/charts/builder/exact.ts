/** Formats a number in full, without floating-point noise. */
export function exact(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e21 || (size > 0 && size < 1e-6)) return String(Number(value.toPrecision(12)));
  return (value + 0).toLocaleString("en-US", { maximumSignificantDigits: size >= 1e9 ? 16 : 12 });
}
