import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as api from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";
import { CellRunner } from "../../notebook/cell-runner.ts";
import { OutputRelay } from "../../notebook/output-relay.ts";
import { translationOf } from "./calls.ts";
import { comment, quoted } from "./python.ts";

const session = useSession();
const READ = 'const sales = await spark.read.load("sales.csv");';
writeFileSync(
  session.path("sales.csv"),
  "shop;units;price\nnorth;3;1,5\nsouth;NA;2,25\nnorth;5;4,125\neast;7;3\n",
);

async function exported(sources: string[], format: "py" | "ipynb" = "py") {
  const runner = new CellRunner({ api, session, outputs: new OutputRelay(() => {}) });
  const cells = sources.map(
    (source) =>
      ({
        source,
        language: /^select/i.test(source) ? "sql" : source.startsWith("#") ? "markdown" : "typescript",
      }) as const,
  );
  for (const cell of cells)
    if (cell.language !== "markdown") expect(await runner.run(cell as never)).toMatchObject({ status: "ok" });
  const job = runner.journal.export(cells, { title: "sales.ipynb", format });
  return {
    ...job,
    runner,
    cells,
    flat: job.text.replace(/\s+/g, " ").replace(/([([{]) |,? ([)\]}])/g, "$1$2"),
  };
}

test("a read spells out what was detected, and its path is an argument", async () => {
  const { flat } = await exported([
    READ,
    'await sales.write.parquet("clean"); await (await spark.read.parquet("clean")).count();',
  ]);
  expect(flat).toContain('"--input", default="sales.csv"');
  expect(flat).toContain(
    `spark.read.csv(args.input, schema="shop string, units int, price string", header=True, sep=";"`,
  );
  expect(flat).toContain('nullValue="NA"');
  expect(flat).toContain('"price": parse_number(F.col("price"), ",").cast("double")');
  expect(flat).toContain('sales.write.parquet(f"{args.output}/clean")');
  expect(flat).toContain('spark.read.parquet(f"{args.output}/clean")');
});

test("operators get the brackets that Python needs, and variables keep their names", async () => {
  const { text } = await exported([
    READ,
    'const bigSales = sales.filter(col("units").gt(4).and(col("shop").eq("x").not()).or(lit(1).minus(lit(2).minus(3)).lt(0)));',
  ]);
  expect(text.replace(/\s+/g, " ")).toContain(
    'big_sales = sales.filter( (F.col("units") > 4) & ~(F.col("shop") == "x") | (F.lit(1) - (F.lit(2) - 3) < 0) )',
  );
});

test("what does not carry over is named with its cell", async () => {
  const { notes, text } = await exported([
    READ,
    'const shout = udf(function shout(text) { return text + "!"; }); await sales.select(shout("shop")).createOrReplaceTempView("loud");',
    "SELECT jaro_similarity('a', 'b') FROM loud",
    `const rows = new VectorAssembler({ inputCols: ["price"], outputCol: "features" }).transform(sales);
     await new HistGBTRegressor({ labelCol: "price", numLeaves: 8 }).fit(rows.randomSplit([1], 1)[0]);`,
    'await display(charts.histogram(sales, "price"));',
  ]);
  expect(notes).toEqual([
    expect.stringMatching(/^Cell 2: The TypeScript function shout .* shout_in_python/),
    expect.stringMatching(/^Cell 3: jaro_similarity\(\) is DuckDB's.* levenshtein/),
    expect.stringMatching(/^Cell 4: Spark draws other random numbers/),
    expect.stringMatching(/^Cell 4: Spark has no HistGBTRegressor. GBTRegressor stands in/),
    expect.stringMatching(/^Cell 5: Charts are left out/),
  ]);
  expect(text).toContain("maxDepth=3");
  expect(text).toContain("part, = rows.randomSplit([1.0], seed=1)");
});

test("nested loops are rolled up again, and actions started together are all kept", async () => {
  const { flat, figures } = await exported([
    READ,
    'for (const shop of ["north", "east"]) for (const least of [1, 4, 6]) await sales.filter(col("shop").eq(shop).and(col("units").gt(least))).count();',
    "await Promise.all([1, 2].map(async (n) => { await sales.limit(n).count(); await sales.offset(n).count(); }));",
  ]);
  expect(flat).toContain('for value, value_2 in product(["north", "east"], [1, 4, 6]):');
  expect(figures.slice(0, 6).map(({ value }) => value)).toEqual([2, 1, 0, 1, 1, 1]);
  expect(
    figures
      .slice(6)
      .map(({ value }) => value)
      .toSorted(),
  ).toEqual([1, 2, 2, 3]);
});

test("a result that a later step uses is computed again", async () => {
  const { flat } = await exported([
    READ,
    'const { m } = await sales.agg(F.stddev("price").alias("m")).first(); const dear = sales.filter(col("price").gt(m));',
  ]);
  expect(flat).toContain('dear = sales.filter(F.col("price") > row["m"])');
});

const RESULTS = `${READ}
  const n = await sales.count();
  const top = await sales.orderBy(col("price").desc()).withColumn("day", lit(new Date(0))).first();
  const rows = await sales.select("shop", "price").distinct().orderBy("price").collect();
  const features = new VectorAssembler({ inputCols: ["price"], outputCol: "features" }).transform(sales.withColumn("label", col("price")));`;
const aboutData = (notes: string[]) =>
  notes.filter((note) => /depends on the data|comes from the data|had read results/.test(note));

describe("a value that came from data", () => {
  test.each([
    ['const a = sales.withColumn("share", col("price").divide(n));', 'F.col("price") / n)'],
    ['const a = sales.filter(col("units").between(4, n));', ".between(4, n)"],
    ["const a = sales.limit(n).limit(4).limit(n - 1);", ".limit(n).limit(4).limit(n - 1)"],
    ["const a = sales.limit(await sales.count());", "a = sales.limit(sales_count)"],
    ["const a = sales.limit(Math.round(Math.sqrt(n) * 1.5));", "limit(floor(float(sqrt(n) * 1.5) + 0.5))"],
    ['const a = F.get("list", n);', 'F.get("list", n)'],
    ["let k = n; k *= 2; const a = sales.limit(k);", "limit(n * 2)"],
    ["let k = n; k = 4; const a = sales.limit(k);", "limit(4)"],
    ['const a = sales.filter(col("shop").eq(top.shop.toUpperCase()));', '== top["shop"].upper()'],
    ["const { day: when } = top; const a = lit(when);", 'F.lit(top["day"])'],
    ["const none = await sales.isEmpty(); const a = lit(!none);", "F.lit((not none))"],
    ["const a = lit(n > 3 ? top.price : 0);", 'F.lit((top["price"] if n > 3 else 0))'],
    [
      'const [lo, hi] = await sales.approxQuantile("price", [0, 1], 0); const a = lit(hi - lo);',
      "float(quantiles[1]) - float(quantiles[0])",
    ],
    [
      "const [one, two] = await Promise.all([sales.count(), sales.limit(9).count()]); const a = lit(two - one);",
      "F.lit(two - one)",
    ],
    [
      'const a = col("shop").isin(rows.filter((r) => r.price > 2).map((r) => r.shop));',
      '.isin(*[item["shop"] for item in [item for item in rows if item["price"] > 2]])',
    ],
    [
      'const a = col("shop").isin("x", ...rows.map((r) => r.shop));',
      '.isin("x", *[item["shop"] for item in rows])',
    ],
    ["const a = spark.createDataFrame(rows);", "spark.createDataFrame(rows)"],
    ["const a = spark.createDataFrame([{ typed: 4, counted: n }]);", "[(4, n)]"],
    ["const a = sales.na.fill({ units: n });", '{"units": n}'],
    [
      "const a = sales.filter(`units < ${n} AND shop = '${top.shop}'`);",
      `"units < " + as_text(n) + " AND shop = '" + top["shop"] + "'"`,
    ],
    [
      "const a = await spark.sql(`SELECT ${rows.length} AS n`);",
      'spark.sql("SELECT " + as_text(len(rows)) + " AS n")',
    ],
    ['const a = await spark.sql("SELECT :n, :four", { n, four: 4 });', 'args={"n": n, "four": 4}'],
    ["SELECT ${n}, ${top.shop}", '{"n": n, "top_shop_2": top["shop"]}'],
    [
      "const a = new LinearRegression({ regParam: 1 / n, maxIter: 4 }).setTol(n);",
      "LinearRegression(regParam=float(1 / n), maxIter=4, tol=float(n))",
    ],
    ["const a = await new LinearRegression().fit(features, { maxIter: n });", ".maxIter: n}"],
    [
      'const splits = [-Infinity, ...(await sales.approxQuantile("price", [0.5], 0)), Infinity]; const a = new Bucketizer({ splits });',
      'splits=[float("-inf"), *quantiles, float("inf")]',
    ],
    [
      "const m = await new LinearRegression().fit(features); const a = lit(m.intercept + m.coefficients.values[0]);",
      "F.lit(m.intercept + m.coefficients.values.tolist()[0])",
    ],
    [
      "const m = await new LinearRegression().fit(features); const a = lit(await m.summary.r2);",
      "r2 = m.summary.r2 print",
    ],
    [
      "const first = (k) => sales.limit(k); const a = first(4), b = first(n);",
      "a = sales.limit(4) b = sales.limit(n)",
    ],
    [
      "async function size(df) { const k = await df.count(); return k + 1; } const x = await size(sales), y = await size(sales.limit(9)); const a = lit(x);",
      "k = sales.count()",
    ],
    ["for (const share of [1, 2]) await sales.limit(n * share).count();", "limit(n * 2)"],
    ['const a = F.transform(F.array("price"), (x) => x.plus(n));', "lambda x: x + n"],
    [
      "const a = sales.select((await sales.columns()).slice(1)).limit(4);",
      '.select("units", "price").limit(4)',
    ],
  ])("is computed again, and a typed one stays: %s", async (cell, python) => {
    const { flat, notes } = await exported([RESULTS, cell]);
    expect(flat).toContain(python);
    expect(aboutData(notes)).toEqual([]);
  });

  test.each([
    [
      "let sum = 0; for (const row of rows) sum += row.price; const a = lit(sum);",
      '"sum" depends on the data, and the job cannot compute it again. It stays as it was in Kindling: 10.875.',
    ],
    [
      "const seen = []; const add = (list, x) => { list.push(x); }; add(seen, n); const a = lit(seen[0]);",
      '"seen[0]"',
    ],
    ["const box = { k: 4 }; const same = box; same.k = n; const a = lit(box.k);", '"box.k"'],
    [
      "class Box { put(k) { this.k = k; } } const box = new Box(); box.put(n); const a = lit(box.k);",
      '"box.k"',
    ],
    ["rows.sort((x, y) => x.price - y.price); const a = lit(rows[0].price);", '"rows[0].price"'],
    ["let k = 1; if (n > 3) k = 2; const a = lit(k);", '"k"'],
    ["function pick() { if (n > 3) return 1; return 2; } const a = lit(pick());", '"pick()"'],
    ["const a = await sales.count().then((k) => sales.limit(k));", '"k"'],
    ["const a = F.array([n, 1].map(lit));", '"[n, 1]"'],
    ["globalThis.kept = n; const a = lit(globalThis.kept); delete globalThis.kept;", '"globalThis.kept"'],
    ["const k = await new Promise((give) => { give(n); }); const a = lit(k);", '"k"'],
    ["const a = lit(top.day.toISOString());", '"top.day.toISOString()"'],
    [
      "const a = await Promise.all([sales, sales.limit(9)].map(async (df) => { const k = await df.count(); await df.first(); return lit(k); }));",
      '"k"',
    ],
    ["await sales.write.parquet(`out-${n}`);", '"`out-${n}`"'],
    ["const a = new HistGBTRegressor({ numLeaves: n });", '"n"'],
    [
      "const estimator = new LinearRegression(); const grid = new ParamGridBuilder().addGrid(estimator.regParam, [1 / n]).build(); const a = new CrossValidator({ estimator, estimatorParamMaps: grid, evaluator: new RegressionEvaluator() });",
      '"grid"',
    ],
    ['const a = udf((price) => price / n, "double")("price");', 'The function uses "n"'],
    ["if (n > 3) await sales.show();", '"n > 3" depends on the data, and decided which steps ran'],
    ["for (let k = 0; k < n; k++) await sales.show();", '"k < n"'],
    [
      "for (const k of [1, 2]) { if (k < n) break; } for (const row of rows) await sales.filter(col('shop').eq(row.shop)).show();",
      '"rows"',
    ],
    [
      "for (const k of [1, 2, 3]) { if ((await sales.limit(k).count()) > 1) break; }",
      '"(await sales.limit(k).count()) > 1"',
    ],
  ])("is otherwise named beside its line: %s", async (cell, note) => {
    const { text, notes } = await exported([RESULTS, cell]);
    expect(aboutData(notes)).toContainEqual(expect.stringContaining(`Cell 2: ${note}`));
    expect(text.replaceAll("\n# ", " ")).toContain(`NOTE: ${note}`);
  });

  test.each([
    ["let few = sales; if (n > 1000) few = sales.sample(0.1);", '"n > 1000"'],
    ["const a = [sales, sales.limit(1)][n % 2];", '"n % 2"'],
    [
      "const [best] = [{ df: sales, n }, { df: features, n: 1 }].sort((x, y) => x.n - y.n);",
      '"(x, y) => x.n - y.n"',
    ],
  ])("is named where it chose among steps: %s", async (cell, test) => {
    expect(aboutData((await exported([RESULTS, cell])).notes)).toContainEqual(
      expect.stringContaining(`Cell 2: ${test}`),
    );
  });

  test("is not named where it only decides what TypeScript prints", async () => {
    const cell =
      "let sum = 0; for (const row of rows) if (row.price > 2) sum += row.price; console.log(n > 3 ? sum : sales);";
    expect(aboutData((await exported([RESULTS, cell])).notes)).toEqual([]);
  });

  test("is computed again by toPySpark in a cell", async () => {
    const { runner } = await exported([RESULTS, "const script = sales.limit(n).toPySpark();"]);
    expect(runner.variables.values.script).toContain(".limit(n)");
  });
});

test("every public method passes the boundary and has its PySpark, or is listed here", async () => {
  const WITHOUT_STEP =
    /^(constructor|toString|toPySpark|DataFrame\.(plan|transform|replace|approxQuantile))$/;
  const PRIVATE =
    /^(step|grouped|apply|openCase|framed|asView|open|scan|loadIn|withTable|ofEach|ofPair|deltaOptions|compute)$/;
  const frame = api.spark.range(1);
  const { spark } = api;
  const objects = [spark, spark.catalog, spark.udf, spark.read, frame, frame.write, frame.na, frame.stat];
  const forgotten = [];
  for (const object of [...objects, frame.groupBy(), api.col("id"), api.Window]) {
    const owner = object.constructor;
    for (let own = owner.prototype; own !== Object.prototype; own = Object.getPrototypeOf(own)) {
      for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(own))) {
        const whole = `${owner.name}.${name}`;
        if (
          WITHOUT_STEP.test(name) ||
          WITHOUT_STEP.test(whole) ||
          PRIVATE.test(name) ||
          whole === "SparkSession.read"
        )
          continue;
        if (!String(value ?? get).includes(`"${name}"`) || !translationOf(owner, name)) forgotten.push(whole);
      }
    }
  }
  expect(forgotten).toEqual([]);
});

test("a change to a stage inside a fitted pipeline reaches the job", async () => {
  const { flat } = await exported([
    READ,
    `const model = await new Pipeline({ stages: [new StringIndexer({ inputCol: "shop", outputCol: "at" })] }).fit(sales);
     model.stages[0].setOutputCol("place");
     await model.transform(sales).show();`,
  ]);
  expect(flat).toMatch(/PipelineModel\(stages=\[.*outputCol: "place"/);
});

test("a stage is written as it was at each use", async () => {
  const { flat } = await exported([
    READ,
    `const rows = new VectorAssembler({ inputCols: ["price"], outputCol: "features" }).transform(sales.withColumn("label", col("price").gt(2).cast("int")));
     const lr = new LogisticRegression({ regParam: 1 });
     const first = await lr.fit(rows);
     const second = await lr.setMaxIter(2).fit(rows);
     await second.setThreshold(0.9).transform(rows).show();
     await first.summary.areaUnderROC;`,
  ]);
  expect(flat).toContain("first = LogisticRegression(regParam=1.0).fit(rows)");
  expect(flat).toContain("lr = LogisticRegression(regParam=1.0, maxIter=2)");
  expect(flat).toMatch(/\.copy\(\{\w+\.threshold: 0\.9\}\)/);
  expect(flat).toContain("first.summary.areaUnderROC");
});

test("a cell that has not run is named, and a rerun replaces the run before", async () => {
  const { runner, cells } = await exported([READ, "await sales.count();"]);
  await runner.run(cells[1] as never);
  const options = { title: "a", format: "py" } as const;
  expect(runner.journal.export(cells, options).figures).toEqual([
    { label: "Rows of sales", value: 4, cell: 1 },
  ]);
  expect(() => runner.journal.export([...cells, { language: "sql", source: "SELECT 1" }], options)).toThrow(
    "Cell 3 has not run",
  );
});

test("the notebook keeps the Markdown, and has a cell of parameters", async () => {
  const { cells } = JSON.parse((await exported(["# Sales", READ], "ipynb")).text);
  expect(cells.find(({ metadata }) => metadata.tags?.[0] === "parameters").source).toEqual([
    'input_path = "sales.csv"',
  ]);
  expect(cells.slice(-2)).toMatchObject([
    { cell_type: "markdown", source: ["# Sales"] },
    { cell_type: "code" },
  ]);
});

test("toPySpark gives a DataFrame with its views, and a model with its fit", async () => {
  const sales = await api.spark.read.csv("sales.csv");
  await sales.createOrReplaceTempView("sales");
  expect((await api.spark.sql("SELECT * FROM sales")).coalesce(1).toPySpark()).toMatch(
    /read\.csv[^]*TempView\("sales"\)[^]*spark\.sql[^]*coalesce\(1\)\nresult\.show/,
  );
  expect(sales.toPySpark()).not.toContain("coalesce");
  const pipeline = new api.Pipeline({
    stages: [new api.StringIndexer({ inputCol: "shop", outputCol: "at" })],
  });
  expect(pipeline.toPySpark()).toContain(
    'pipeline = Pipeline(stages=[StringIndexer(inputCol="shop", outputCol="at")])',
  );
  expect((await pipeline.fit(sales)).toPySpark()).toMatch(/model = pipeline\.fit\(raw\)\nmodel\.write\(\)/);
});

test("a plain program's job names the values that were given after a result", async () => {
  const numbers = api.spark.range(7);
  const script = numbers.limit((await numbers.count()) - 2).toPySpark();
  expect(script).toMatch(
    /# NOTE: The program gave these values after it had read results: 7, 5\.[^=]*= .*limit\(5\)/,
  );
});

test("no text can leave its string or its comment", () => {
  const awkward = fc.string({ unit: fc.constantFrom(..."\"'\\\n\r\0\u2028a #{") });
  const ESCAPES = { n: "\n", r: "\r" };
  fc.assert(
    fc.property(awkward, (text) => {
      // Python's own grammar for the three kinds of literal.
      const [, ...bodies] =
        /^(?:"""((?:[^"\\]|\\.|"(?!""))*)"""|"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)')$/.exec(
          quoted(text),
        )!;
      const read = bodies
        .join("")
        .replace(/\\(u.{4}|.)/g, (_, own) =>
          own.length > 1 ? String.fromCharCode(parseInt(own.slice(1), 16)) : (ESCAPES[own] ?? own),
        );
      expect(read).toBe(text);
      expect(quoted(text)).not.toMatch(/[\r\u2028]/);
      for (const line of comment(text, 8)) expect(line).toMatch(/^# [ -~]*$/);
    }),
    { seed: 8, numRuns: 500 },
  );
});
