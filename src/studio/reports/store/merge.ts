import type { Report } from "../../../reports/format.ts";

type Item = { id: string };

const sortedKeys = (_: string, value: unknown) =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** Whether two values would be stored alike, whatever the order of their keys. */
export function isSame(a: unknown, b: unknown): boolean {
  return a === b || JSON.stringify(a, sortedKeys) === JSON.stringify(b, sortedKeys);
}

function mergeFields<T extends object>(base: T, ours: T, theirs: T): T {
  const changed = (Object.keys({ ...base, ...ours }) as (keyof T)[]).filter(
    (key) => !isSame(base[key], ours[key]),
  );
  return { ...theirs, ...Object.fromEntries(changed.map((key) => [key, ours[key]])) };
}

const byId = <T extends Item>(items: T[]) => new Map(items.map((item) => [item.id, item]));

function mergeItems<T extends Item>(base: T[], ours: T[], theirs: T[]): T[] {
  const [was, mine, other] = [base, ours, theirs].map(byId);
  const common = (items: T[]) => items.flatMap(({ id }) => (was.has(id) && mine.has(id) ? id : []));
  const [leading, following] = isSame(common(base), common(ours)) ? [theirs, ours] : [ours, theirs];
  const order = leading.map(({ id }) => id);
  following.forEach(({ id }, at) => {
    if (!order.includes(id)) order.splice(order.indexOf(following[at - 1]?.id) + 1, 0, id);
  });
  return order.flatMap((id) => {
    const [before, a, b] = [was.get(id), mine.get(id), other.get(id)];
    if (a && b) return before ? mergeFields(before, a, b) : b;
    // What one side removed stays if the other side changed it.
    return isSame(before, a ?? b) ? [] : (a ?? b)!;
  });
}

/** Makes in `theirs` the changes that led from `base` to `ours`. Where both changed one setting, ours wins. */
export function mergeReports(base: Report, ours: Report, theirs: Report): Report {
  if (base === theirs) return ours;
  return {
    ...mergeFields(base, ours, theirs),
    filters: mergeItems(base.filters, ours.filters, theirs.filters),
    tiles: mergeItems(base.tiles, ours.tiles, theirs.tiles),
  };
}
