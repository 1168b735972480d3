/** A sum of money, in whatever unit the costs were given. */
export function formatAmount(amount: number): string {
  const size = Math.abs(amount);
  const digits =
    size >= 1 ? { maximumFractionDigits: size >= 1000 ? 0 : 2 } : { maximumSignificantDigits: 2 };
  // Sums of doubles leave a trace where they should cancel.
  return (size < 1e-9 ? 0 : amount).toLocaleString("en-US", digits).replace("-", "−");
}
