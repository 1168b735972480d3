let nextVariable = 1;

function newVariable(): string {
  return `v${nextVariable++}`;
}

/** A DuckDB lambda, with variables that no enclosing one has. */
export function lambda(body: (item: string, position: string) => string): string {
  const [item, position] = [newVariable(), newVariable()];
  return `lambda ${body.length > 1 ? `${item}, ${position}` : item}: ${body(item, position)}`;
}

/** The lambda of list_reduce. */
export function reducer(body: (total: string, item: string) => string): string {
  return lambda((total, item) => body(total, item));
}

/** `position` counts from 1. */
export function mapList(list: string, body: (item: string, position: string) => string): string {
  return `list_transform(${list}, ${lambda(body)})`;
}

export function filterList(list: string, keeps: (item: string, position: string) => string): string {
  return `list_filter(${list}, ${lambda(keeps)})`;
}

/** For a value that `body` uses inside a lambda, where it would otherwise be computed for every item. */
export function computedOnce(sql: string, body: (value: string) => string): string {
  return `${mapList(`[${sql}]`, (value) => body(value))}[1]`;
}

/** Repeating an expression is faster than a lambda, until nesting makes the text explode. */
const MOST_REPEATED_CHARACTERS = 600;

/** Writes `body` with values that it may use many times, without repeating a long expression. */
export function withValues(values: readonly string[], body: (...values: string[]) => string): string {
  // No SQL holds a zero character, because quoteText spells it out.
  const marks = values.map(() => `\0${nextVariable++}\0`);
  const written = values.reduce(
    (inner, sql, at) => {
      const parts = inner.split(marks[at]);
      // A variable's number must not decide the shape, because GROUP BY compares expressions by their text.
      const repeated = (parts.length - 2) * sql.replace(/\b[vc]\d+\b/g, "v").length;
      return repeated <= MOST_REPEATED_CHARACTERS
        ? parts.join(`(${sql})`)
        : computedOnce(sql, (value) => parts.join(value));
    },
    body(...marks),
  );
  return `(${written})`;
}

export function withValue(sql: string, body: (value: string) => string): string {
  return withValues([sql], body);
}

/** The same expression gets new variables each time it is resolved. This is equal for all of them. */
export function withoutVariableNumbers(sql: string): string {
  const numbers = new Map<string, number>();
  return sql.replace(/('(?:[^']|'')*')|\bv\d+\b/g, (name, text?: string) => {
    if (!text && !numbers.has(name)) numbers.set(name, numbers.size);
    return text ?? `v${numbers.get(name)}`;
  });
}
