// Variables are named by how deep their lambda lies, so an expression that is resolved twice gives the same SQL.
// A grouping relies on that to recognise its keys.
let depth = 0;

function atDepth<T>(inner: number, write: () => T): T {
  const outer = depth;
  depth = inner;
  try {
    return write();
  } finally {
    depth = outer;
  }
}

/** For an expression that reads no variable of the lambdas that are being written. */
export function outsideLambdas<T>(write: () => T): T {
  return atDepth(0, write);
}

function withVariables<T>(count: number, write: (names: string[]) => T): T {
  const names = Array.from({ length: count }, (_, at) => `v${depth + at}`);
  return atDepth(depth + count, () => write(names));
}

/** A DuckDB lambda, with variables that no enclosing one has. */
export function lambda(body: (item: string, position: string) => string): string {
  return withVariables(
    body.length > 1 ? 2 : 1,
    (names) => `lambda ${names.join(", ")}: ${body(names[0], names[1])}`,
  );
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
const MOST_REPEATED_CHARACTERS = 700;

/** Writes `body` with values that it may use many times, without repeating a long expression. */
export function withValues(values: readonly string[], body: (...values: string[]) => string): string {
  return withVariables(values.length, (names) => {
    // `body` writes a template, since the number of uses decides what fills it. No SQL holds a zero character.
    const holes = names.map((name) => `\0${name}\0`);
    const filled = values.reduce(
      (template, sql, at) => {
        const pieces = template.split(holes[at]);
        return (pieces.length - 2) * sql.length <= MOST_REPEATED_CHARACTERS
          ? pieces.join(`(${sql})`)
          : `list_transform([${sql}], lambda ${names[at]}: ${pieces.join(names[at])})[1]`;
      },
      body(...holes),
    );
    return `(${filled})`;
  });
}

export function withValue(sql: string, body: (value: string) => string): string {
  return withValues([sql], body);
}
