// The evaluator for apps, and ONNX, against the engine.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { isTime, STRING, VOID } from "../../data/types.ts";
import { parseExpressionText } from "../../frame/expression-text.ts";
import { parseTypeText } from "../../frame/sql/parse-type.ts";
import type { Preparation } from "../../ml/preparation/preparation.ts";
import { retyping } from "../../recipe/calls.ts";
import { patternOf } from "../../recipe/spelt-times.ts";
import { SPELLINGS } from "../../recipe/testing/spellings.ts";
import { ELEMENT, Graph } from "../onnx/graph.ts";
import { sql as inOnnx } from "../onnx/sql.ts";
import { evaluator, sql as inApp } from "../predict/sql.ts";
import { runOnnx } from "../testing/onnx-rows.ts";
import type { SqlWork, Step } from "./operations.ts";
import { stepOperations } from "./step-operations.ts";
import { termOf } from "./term-of.ts";
import type { Term } from "./terms.ts";
import { castValue, numberOf, type Value } from "./values.ts";

useSession();

const COLUMNS = {
  i: ["int", ["0", "1", "-7", "12", "3", "100000"]],
  n: ["bigint", ["0", "2", "-3", "45", "20240229", "3000000000"]],
  x: ["double", ["0", "2.675", "-1.5", "0.1", "1000", "12345.678"]],
  m: ["decimal(10,2)", ["0", "19.95", "-0.30", "2.50"]],
  b: ["boolean", ["true", "false"]],
  s: [
    "string",
    ["12", " 7 ", "-2.5", "1e3", "abc", "Yes", "2024-02-29", "2023-02-29", "2021-1-3 4:05:06.5", "é😀"],
  ],
  d: ["date", ["2024-02-29", "2021-01-03", "1969-12-31", "2018-12-31", "2025-01-31"]],
  t: ["timestamp", ["2024-02-29 23:59:59", "1969-12-31 12:00:01", "2020-12-31 00:30:00"]],
} as const;
const NAMES = Object.keys(COLUMNS);
const TYPES = Object.values(COLUMNS).map(([type]) => parseTypeText(type));
const ROWS = fc.sample(
  fc.tuple(...Object.values(COLUMNS).map(([, texts]) => fc.constantFrom<string | null>(null, ...texts))),
  { seed: 16, numRuns: 60 },
);

type Kind = "number" | "whole" | "flag" | "text" | "time";
/** Each capital letter stands for an expression of a kind. */
const HOLES: Record<string, Kind> = { N: "number", W: "whole", F: "flag", S: "text", T: "time" };
const split = (forms: string) => forms.trim().split(/\s*;\s*/);
const LEAVES: Record<Kind, string[]> = {
  number: split("x; m; i; n; 0.1; 12.0; 2e0; -3"),
  whole: split("i; n; 7; -2; 0"),
  flag: split("b; true; cast(null as boolean)"),
  text: split("s; 'abc'; '12'"),
  time: split("d; t; date '2020-01-31'"),
};
const FORMS: Record<Kind, string[]> = {
  number:
    split(`(N + N); (N - N); (N * N); (N / N); (W / W); (m % 0.1); (- N); abs(N); ln(N); log10(N); log1p(N); log2(N); log(2, N);
    sqrt(abs(N)); round(N, 2); round(N); round(N, -1); floor(N); ceil(N); sign(N); pow(N, 2); greatest(N, N); least(N, W); coalesce(N, N);
    nullif(N, N); nanvl(x, null); if(F, N, W); case when F then N when F then W end; cast(S as double); cast(N as decimal(8,1));
    cast(F as double); (S + 1); W`),
  whole:
    split(`(W + W); (W * i); (W div W); (m div 0.1); (W % W); pmod(W, W); cast(N as int); cast(W as tinyint); try_cast(N as smallint);
    cast(S as int); try_cast(S as bigint); cast(F as int); year(T); quarter(T); month(T); day(T); dayofweek(T); weekday(T); dayofyear(T);
    weekofyear(T); hour(T); minute(T); second(T); extract(doy from T); datediff(T, T); unix_timestamp(T); month(S)`),
  flag: split(`(N > N); (N = W); (N <= N); (N <=> N); (S = S); (S = 12); (S <> 'abc'); (T < T); (F and F); (F or F); (not F); (N is null);
    (S is not null); (W in (1, 12, null)); (S in ('12', 'Yes')); (N between W and N); cast(S as boolean); cast(N as boolean);
    (S like '%2_'); startswith(S, '20'); (S rlike '^[0-9]+$')`),
  text: split(`cast(W as string); cast(x as string); cast(m as string); cast(F as string); cast(d as string); cast(t as string);
    coalesce(S, S); if(F, S, W); concat(S, '-', S); date_format(T, 'EEEE'); date_format(T, 'yyyy-MM h a'); case W when 0 then 'none' else S end`),
  time: split(`cast(T as date); cast(S as date); cast(S as timestamp); date_add(T, 40); add_months(T, 13); (T - interval 1 year);
    (T + interval 90 minutes); to_date(cast(n as string), 'yyyyMMdd'); to_date(S, 'yyyy-M-d'); coalesce(T, T); if(F, T, T)`),
};
const APP_ONLY: Partial<Record<Kind, string[]>> = {
  number: split("sqrt(N); (N % N); exp(N); cbrt(N); cast(N as float)"),
  whole: split("length(S); (W * 9223372036854775807)"),
  flag: split("(S < S); isnan(N); (S ilike 'y%')"),
  text: split(`upper(S); lower(S); trim(S); substring(S, 2, 3); substring(S, -3); replace(S, '2', 'x'); translate(S, '12-', 'a');
    regexp_replace(S, '([0-9])-', '$1'); regexp_extract(S, '([a-z]+)', 1); cast(N as string)`),
};

function formulas(forms: Record<Kind, string[]>, seed: number): string[] {
  const filled = (form: string, depth: number): fc.Arbitrary<string> =>
    fc
      .tuple(
        ...form
          .split(/\b([NWFST])\b/)
          .map((part, at) => (at % 2 ? of(HOLES[part], depth - 1) : fc.constant(part))),
      )
      .map((parts) => parts.join(""));
  const of = (kind: Kind, depth: number): fc.Arbitrary<string> =>
    fc.constantFrom(...LEAVES[kind], ...(depth > 0 ? forms[kind] : [])).chain((form) => filled(form, depth));
  // Every form comes once on plain columns and once on other formulas.
  return Object.values(forms)
    .flat()
    .flatMap((form, at) =>
      [1, 2].map((depth) => fc.sample(filled(form, depth), { seed: seed + at, numRuns: 1 })[0]),
    );
}

const termFor = (formula: string) =>
  termOf(
    parseExpressionText(formula),
    (name) => ({ kind: "input", at: NAMES.indexOf(name), type: TYPES[NAMES.indexOf(name)] }),
    VOID,
  );
const VALUES = ROWS.map((row) => row.map((text, at) => castValue(text, STRING, TYPES[at])));

/** Each formula's values, as text. */
async function inEngine(all: string[]): Promise<(string | null)[][]> {
  const frame = spark
    .createDataFrame(ROWS, NAMES.map((name) => `${name} string`).join(", "))
    .selectExpr(...Object.entries(COLUMNS).map(([name, [type]]) => `cast(${name} as ${type}) as ${name}`));
  const results: (string | null)[][] = [];
  for (let first = 0; first < all.length; first += 20) {
    const some = all.slice(first, first + 20);
    const rows = await frame
      .selectExpr(...some.map((formula, at) => `cast(${formula} as string) as c${at}`))
      .collect();
    results.push(...some.map((_, at) => rows.map((row) => row[`c${at}`] as string | null)));
  }
  return results;
}

const isNear = (a: number, b: number) => Math.abs(a - b) <= 1e-12 * Math.max(1, Math.abs(b));

test("the evaluator gives what the engine does", async () => {
  const forms = Object.fromEntries(
    Object.entries(FORMS).map(([kind, own]) => [kind, [...own, ...(APP_ONLY[kind] ?? [])]]),
  );
  const all = formulas(forms as typeof FORMS, 1);
  const expected = await inEngine(all);
  const wrong = all.flatMap((formula, at) => {
    const term = termFor(formula);
    const evaluate = evaluator([term], NAMES.length);
    const found = VALUES.map((row) => castValue(evaluate(row)[0], term.type, STRING));
    const row = found.findIndex((text, own) => {
      const wanted = expected[at][own];
      return (
        text !== wanted &&
        !(term.type.kind === "double" && text && wanted && isNear(Number(text), Number(wanted)))
      );
    });
    return row < 0
      ? []
      : `${formula} is ${found[row]}, not ${expected[at][row]}, for ${JSON.stringify(ROWS[row])}`;
  });
  expect(wrong).toEqual([]);
}, 120_000);

function onnxOf(operation: Step<SqlWork>, names: readonly string[]): Uint8Array {
  const graph = new Graph();
  const inputs = names.map((name, at) =>
    graph.input(name, 1, operation.columns[at].sqlType.kind === "string"),
  );
  for (const [at, { name, isText }] of inOnnx(graph, inputs, operation).entries())
    graph.output(`c${at}`, name, isText ? ELEMENT.string : ELEMENT.double);
  return graph.bytes("", {});
}

test("ONNX gives what the evaluator does", async () => {
  const all = formulas(FORMS, 1000);
  const terms = all.map(termFor);
  const operation = { columns: TYPES.map((sqlType) => ({ sqlType })), termsFor: () => terms, outputs: all };
  const plain = (value: Value, type: Term["type"]) =>
    value === null || type.kind === "string" ? value : numberOf(value, type);
  const given = VALUES.map((row) =>
    Object.fromEntries(row.map((value, at) => [NAMES[at], plain(value, TYPES[at])])),
  );
  const found = await runOnnx(onnxOf(operation as never, NAMES), given);
  const expected = VALUES.map(evaluator(terms, NAMES.length));
  const wrong = all.flatMap((formula, at) => {
    const row = found.findIndex((own, place) => {
      const [value, wanted] = [own[`c${at}`], plain(expected[place][at], terms[at].type)];
      // The text of a number stays a number until text is needed.
      return (
        value !== wanted && !(typeof value === "number" && wanted !== null && isNear(value, Number(wanted)))
      );
    });
    return row < 0
      ? []
      : `${formula} is ${found[row][`c${at}`]}, not ${expected[row][at]}, for ${JSON.stringify(ROWS[row])}`;
  });
  expect(wrong).toEqual([]);
}, 120_000);

describe("steps", () => {
  /** What both routes make of the rows in the column "v". */
  async function bothRoutes(
    inputs: Preparation["inputs"],
    operations: Preparation["operations"],
    use: "number" | "date" | "category",
    rows: any[][],
  ) {
    const [pending] = stepOperations({ inputs, operations } as Preparation, [{ name: "v", type: use }]);
    const operation = { ...pending.workFor([]), outputs: ["v"] } as Step<SqlWork>;
    const [names, score] = [inputs.map(({ name }) => name), inApp(operation)];
    const records = rows.map((row) => Object.fromEntries(names.map((name, at) => [name, row[at]])));
    return {
      app: rows.map((row) => score(row)![0]),
      onnx: (await runOnnx(onnxOf(operation, names), records)).map(({ c0 }) => c0),
    };
  }

  test.each(Object.entries(SPELLINGS))("a retype reads %s", async (name, { to, values }) => {
    const examples = [
      "Jan 31, 2025",
      "5 Sep 2025",
      "1/13/2025 2:30 pm",
      "Jan 5, 2025 at 10:00 -0500",
      ...values.map(([text]) => text),
    ];
    const patterns = [...new Set(examples.flatMap((text) => patternOf(text, name !== "months first") ?? []))];
    const step = {
      kind: "retype",
      column: "v",
      to,
      pattern: "",
      patterns,
      decimal: name === "decimal commas" ? "," : ".",
    } as const;
    const operations = retyping(step, [{ name: "v", type: "string" }]).map((write, at) => ({
      kind: "formula" as const,
      step: { kind: "retype", text: name },
      name: "v",
      sql: write("`v`"),
      type: at === 0 ? "string" : to,
    }));
    const texts = [...values.map(([text]) => text), null];
    const frame = spark.createDataFrame(texts.map((v) => ({ v })));
    const typed = operations.reduce((own, { sql }) => own.selectExpr(`${sql} as v`), frame);
    const use = isTime(parseTypeText(to)) ? "date" : "number";
    const expected = (
      await typed.selectExpr(`cast(${use === "date" ? "timestamp(v)" : "v"} as double) as v`).collect()
    ).map(({ v }) => v);
    const found = await bothRoutes(
      [{ name: "v", type: "string" }],
      operations,
      use,
      texts.map((text) => [text]),
    );
    expect(found).toEqual({ app: expected, onnx: expected });
    expect(expected.filter((value) => value !== null).length).toBeGreaterThan(2);
  });

  test("a lookup matches several keys of text and numbers, and nothing else", async () => {
    const keys = [
      { name: "shop", type: "string" },
      { name: "week", type: "bigint" },
    ];
    const rows = ["a", "b", null].flatMap((shop) =>
      Array.from({ length: 40 }, (_, week) => [shop, String(3 * week), `${shop}/${week}`]),
    );
    const lookup = {
      kind: "lookup" as const,
      step: { kind: "join", text: "Join" },
      keys,
      columns: [{ name: "v", type: "string" }],
      rows,
    };
    const given = [
      ["a", 0],
      ["b", 117],
      ["b", 3],
      ["a", 4],
      ["a", 3.5],
      ["c", 3],
      [null, 3],
      ["a", null],
      ["a", -1],
      ["b", 120],
    ];
    const expected = ["a/0", "b/39", "b/1", ...Array(7).fill(null)];
    expect(await bothRoutes(keys, [lookup], "category", given)).toEqual({ app: expected, onnx: expected });
    const withNull = expected.with(6, "null/1");
    expect(await bothRoutes(keys, [{ ...lookup, matchesNull: true }], "category", given)).toEqual({
      app: withNull,
      onnx: withNull,
    });
  });
});
