// Whether a chart's data holds single rows, which a report's page leaves out. Only its maker knows,
// so it says so in the specification's metadata, which notebooks and runs store with it.

export const AS_SUMMARY = { usermeta: { holds: "summary" } };
export const WITH_ROWS = { usermeta: { holds: "rows" } };

/** A chart that was made elsewhere is not: it may carry every column of its rows, whatever it draws. */
export function isSummarySpec({ usermeta }: Record<string, unknown>): boolean {
  return (usermeta as { holds?: unknown } | null | undefined)?.holds === AS_SUMMARY.usermeta.holds;
}
