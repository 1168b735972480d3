import fc from "fast-check";
import { expect, test } from "vitest";
import { col, Column } from "../../frame/column.ts";
import { Variables } from "../variables.ts";
import { COLUMN_CHECKS } from "./column-checks.ts";
import { type CellContext, type CellFunction, compileCell } from "./compile.ts";

async function run(source: string): Promise<unknown> {
  const variables = new Variables({ col });
  const df = { filter: (condition: unknown) => condition };
  Object.assign(variables.values, { a: col("a").gt(1), b: col("b").gt(1), x: col("x"), none: null, df });
  const { code, declared } = compileCell(source, variables);
  variables.declare(declared);
  const context: CellContext = {
    line: 0,
    result: undefined,
    mustAwait: () => false,
    load: async () => ({}),
    now: () => 0,
    trace: (_site, _from, value) => value,
  };
  // oxlint-disable-next-line no-eval -- runs a compiled cell
  const cell: CellFunction = (0, eval)(code);
  await cell(variables.values, context, COLUMN_CHECKS);
  return context.result;
}

test.each([
  ["a && b", "a.and(b)"],
  ["a && 'b > 1'", "a.and(b)"],
  ["true && a && b", "a.and(b)"],
  ["a && b.or(a)", "a.and(b)"],
  ["x.gt(1) && x.lt(5)", "a.and(b)"],
  ["df.filter(x && x.gt(1))", "a.and(b)"],
  ["(none ?? a) && b", "a.and(b)"],
  ["[a, b].reduce((all, one) => all && one)", "a.and(b)"],
  ["const make = () => a; make() && make()", "a.and(b)"],
  ["let all = null; for (const one of [a, b]) all = all ? all && one : one", "a.and(b)"],
  ["let all = a; all &&= b", "a.and(b)"],
  ["const o = { k: a }; o.k ||= b", "a.or(b)"],
  ["const o = [a]; let i = 0; o[i++] &&= b", "a.and(b)"],
  ["a || b", "a.or(b)"],
  ["x || x.plus(1)", "a.or(b)"],
  ["!a", "a.not()"],
  ["class T { static f(c) { return !c } }; T.f(a)", "a.not()"],
  ["a ? 1 : 0", "when(a, x)"],
  ["a ? x : b", "when(a, x)"],
  ["if (a) 1", "when(a, x)"],
  ["if (true && a) 1", "when(a, x)"],
  ["for (const one of [a]) if (one) 1", "when(a, x)"],
  ["const c = col('c'); c ? c : x", "when(a, x)"],
  ["while (x.gt(1)) break", "when(a, x)"],
  ["switch (x) { case 1: }", "when(a, x)"],
  ["a.and(x === 1)", "a.eq(b)"],
  ["'A' == x", "a.eq(b)"],
  ["x === a", "a.eq(b)"],
  ["x !== new Date(0)", "a.notEqual(b)"],
  ["a.and(x !== null)", "a.isNotNull()"],
])("%s is refused", (source, advice) => expect(run(source)).rejects.toThrow(advice));

test.each([
  "none ?? a",
  "a ?? b",
  "none || a",
  "a || null",
  "true && a",
  "a != null ? x : 0",
  "a === undefined ? 0 : x",
  "a && a.alias('y')",
  "a && df.filter(a)",
  "!!a ? x : 0",
  "df.filter(a ? a : b)",
  "let all; for (const one of [a, b]) all = all ? all.and(one) : one; all",
  "let all; for (const one of [a, b]) if (!all) all = one; else all = all.or(one); all",
  "let kept; kept ||= a; kept ??= b; kept",
  "const maybe = 1 > 0 ? a : null; maybe ? x : 0",
  "function f(p, q) { if (p && q) return p.and(q) }; f(a, b)",
  "function f(c) { if (!c) throw new Error(); return c.not() }; f(a)",
  "function f(o) { if (o?.where) return df.filter(o.where) }; f({ where: a })",
  "[a, b].filter((one) => one !== a)[0]",
  "[null, a].filter(Boolean)[0]",
])("%s is ordinary JavaScript", async (source) => expect(await run(source)).toBeInstanceOf(Column));

test("checks change the meaning of no other code", async () => {
  const { expression } = fc.letrec<{ expression: string }>((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("0", "'0'", "null", "n", "f()", "o.k", "o?.z", "n++", "[n][0]", "typeof n"),
      fc
        .tuple(
          tie("expression"),
          fc.constantFrom("&&", "||", "===", "!=", "/* == */ ==", "!==", ","),
          tie("expression"),
        )
        .map(([left, operator, right]) => `(${left}\n${operator}(${right}))`),
      fc
        .tuple(
          fc.constantFrom("!", "n ||=", "o.k &&=", "o[f()] ||=", "f() ? n :", "f() &&"),
          tie("expression"),
        )
        .map(([start, rest]) => `(${start}${rest})`),
    ),
  }));
  const start = "let n = 0; const o = { k: 1 }; const f = () => n++ % 2;\n";
  await fc.assert(
    fc.asyncProperty(expression, async (text) => {
      const body = `${start}f() && n++\nf() === 1\nn ||= 2; const r = ${text};`;
      expect(await run(`${body}[r, n, o]`)).toEqual(new Function(`${body}return [r, n, o]`)());
    }),
    { seed: 1, numRuns: 200 },
  );
});
