import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { testPython } from "../../python/testing/python.ts";
import { startFileServer } from "../../workspace/remote/testing/file-server.ts";
import { appendOutput } from "../outputs.ts";
import { knownSqlNames } from "../sql/known-names.ts";
import { usePythonNotebook } from "../testing/python-notebook.ts";

const { runner, workspace, counts, run, text, nextOutput } = usePythonNotebook(testPython);
const rowsOf = async (...cell: Parameters<typeof run>) => {
  const { outputs, error } = await run(...cell);
  return error ?? outputs.flatMap((output) => (output.kind === "table" ? output.rows : []));
};

test("SQL and TypeScript start no Python, which later finds their views and results", async () => {
  writeFileSync(join(workspace, "sales.csv"), "shop,units\na,1\nb,2\na,3\n");
  await text("select 7 as n", "sql", "early");
  expect(await rowsOf("select n + 1 from ${early}", "sql")).toEqual([["8"]]);
  await text('await spark.range(3).createOrReplaceTempView("three")', "typescript");
  await runner.python.help({ kind: "hover", before: "spark", after: "", above: [] });
  expect(await runner.summaries("python")).toEqual([
    { name: "early", type: "DataFrame", language: "python" },
  ]);
  expect(counts.starts).toBe(0);
  expect(await text('early.first().n, spark.table("three").count(), _sqldf.first()[0]')).toBe("(7, 3, 8)");
});

test("the last value shows as in Jupyter, after what was printed", async () => {
  await text('df = spark.read.csv("sales.csv", header=True, inferSchema=True)');
  expect(await text('print("a", end=""); print("b")\n"c"')).toBe("ab\n'c'");
  expect(await text("df")).toBe("DataFrame[shop: string, units: int]");
  expect(await text("df.count();")).toBe("");
  expect(await text("_.columns, type(1)")).toBe("(['shop', 'units'], int)");
  expect(await text("sc.parallelize([1, 2]).sum() + sqlContext.sql('select 1').count()")).toBe("4");
  expect(await rowsOf("display(df.limit(1)); df.limit(1).display()")).toEqual([
    ["a", "1"],
    ["a", "1"],
  ]);
});

test("IPython's maths, earlier results and clear_output work, and a stray await is explained", async () => {
  const shown = async (source: string) => (await run(source)).outputs.reduce(appendOutput, []);
  await text("from IPython.display import Latex, Math, clear_output");
  expect(await shown("display(Math('x^2'), Latex('So $y$'))")).toEqual([
    { kind: "markdown", text: "$$x^2$$" },
    { kind: "markdown", text: "So $y$" },
  ]);
  expect(await shown("for n in range(3):\n  print(n)\n  clear_output(wait=True)")).toEqual([
    { kind: "text", text: "2" },
  ]);
  expect(await shown("print(1); clear_output()")).toEqual([]);
  await text("1");
  await text("2");
  expect(await text("_, __")).toBe("(2, 1)");
  expect((await run("await spark.sql('select 1').collect()")).error?.message).toContain('remove "await"');
});

test("SQL cells take Python's values with their types, and say what they cannot take", async () => {
  await text(
    'import datetime\nlimits = {"least": 2}; one = 1.0; shops = ("a", "z"); day = datetime.date(2020, 2, 29); n = 1',
  );
  const query =
    "select units, ${one}, ${day} from ${df} where units >= ${limits.least} and shop in (${shops}) limit ${n}";
  expect(await rowsOf(query, "sql")).toEqual([["3", "1.0", "2020-02-29"]]);
  expect((await run("select ${limits}", "sql")).error?.message).toContain('"limits" is a dict');
  expect((await run("select ${limit}", "sql")).error?.message).toBe(
    'There is no variable "limit". Did you mean "limits"?',
  );
  expect(await rowsOf("# Pasted\n%%sql -q -o few -n 2\nselect * from range(9)")).toEqual([]);
  expect(await text("few.count()")).toBe("2");
  expect((await run("%%sql -x\nselect 1", "sql")).error?.message).toContain("no option -x");
  const names = await knownSqlNames(
    { tables: [{ variable: ["df"] }], membersOf: ["limits"] },
    runner.variables,
    runner.python,
  );
  expect([names.variables, names.columns[0]].map((things) => things.map(({ name }) => name))).toEqual([
    ["least"],
    ["shop", "units"],
  ]);
});

test("SQL cells read files as Spark does, and call Python's functions", async () => {
  await text('spark.udf.register("shout", lambda text: text.upper() + "!");');
  const query = "%sql select shout(_c0) from csv.`dbfs:/sales.csv` where _c0 not in (${shops}) limit ${n}";
  expect(await rowsOf(query, "sql")).toEqual([["SHOP!"]]);
  expect(await text("create temp view named using csv options (path 'sales.csv', header true)", "sql")).toBe(
    "",
  );
  expect(await text("spark.table('named').dtypes")).toBe("[('shop', 'string'), ('units', 'string')]");
});

test("wget saves a file in the workspace, and a very long statement runs", async () => {
  const server = await startFileServer();
  server.files.set("more.csv.gz", gzipSync("n\n1\n"));
  const cell = `!wget -q ${server.url}more.csv.gz -P /content/data && gunzip data/*.gz\nspark.read.csv("data/more.csv").count()`;
  expect(await text(cell).finally(() => server.close())).toBe('Saved "data/more.csv.gz".\n2');
  expect(await text(`spark.sql("select 0"${' + "  "'.repeat(500)}).count()`)).toBe("1");
});

test("an error has only the user's lines, and marks the innermost of this cell", async () => {
  await text("import json\ndef parse(text):\n    return json.loads(text)");
  expect((await run("def load():\n    return parse('{')\n\nload()")).error).toMatchObject({
    name: "JSONDecodeError",
    line: 2,
    traceback:
      "Line 4\n    load()\nLine 2, in load\n    return parse('{')\nAnother cell, line 3, in parse\n    return json.loads(text)",
  });
  const spark = (await run("%%time\n\ndf.select('unit').show()")).error;
  expect([spark?.name, spark?.line, spark?.traceback]).toEqual(["AnalysisException", 3, undefined]);
  expect((await run("!echo a\nif 1\n  pass")).error).toMatchObject({ name: "SyntaxError", line: 2 });
  expect((await run("col('a')")).error?.message).toContain("from pyspark.sql.functions import col");
  expect((await run("%prun 1")).error?.message).toBe(
    "Kindling has no %prun. %time and %timeit measure code.",
  );
  expect((await run("!sed s/a/b/ x")).error?.message).toContain("cannot run sed");
});

test("a cell says what it read and set, views and changes in place included", async () => {
  await text("rows = []; name = 'v'");
  const { reads, writes } = await run(
    "import math\nk = 2\nrows.append([x * k for x in shops])\ndf.sort('units')\nspark.sql(f'select * from three').createTempView(name)",
  );
  expect(writes).toEqual(["python:k", "python:rows", "view:v"]);
  expect(reads).toEqual(expect.arrayContaining(["python:rows", "python:shops", "python:df", "view:three"]));
  expect(reads.filter((name) => /:(k|x)$/.test(name))).toEqual([]);
  const listed = (await runner.summaries("python")).filter(({ name }) =>
    /^(rows|math|spark|few)$/.test(name),
  );
  expect(listed.map(({ name, type, summary }) => [name, type, summary])).toEqual([
    ["few", "DataFrame", undefined],
    ["rows", "list", "1 item"],
  ]);
});

test.each([
  ["a loop", "while True: pass"],
  ["a sleep", "import time; time.sleep(600)"],
  ["a query", "spark.range(10**12).selectExpr('sum(hash(id))').show()"],
])("Stop ends %s and keeps the variables, and the editor does not wait for it", async (_, work) => {
  const running = run(`kept = ${work.length}\nprint("started")\n${work}`);
  await nextOutput();
  expect(await runner.python.help({ kind: "complete", before: "df.", after: "", above: [] })).toBeUndefined();
  runner.stop();
  expect((await running).status).toBe("stopped");
  expect(await text("kept + df.count()")).toBe(String(work.length + 3));
});

test("Stop ends a Python function that a SQL cell has called", async () => {
  await text(
    'def spin(x):\n    print("started", flush=True)\n    while True: pass\nspark.udf.register("spin", spin);',
  );
  const running = run("select spin(id) from range(1)", "sql");
  await nextOutput();
  runner.stop();
  expect((await running).status).toBe("stopped");
  expect(await text("df.count()")).toBe("3");
});

test("Colab's set-up is skipped with a notice, and the usual magics and commands work", async () => {
  const setUp = `!apt-get install openjdk-8-jdk-headless -qq > /dev/null
!wget -q https://archive.apache.org/dist/spark/spark-3.1.1/spark-3.1.1-bin-hadoop3.2.tgz
!tar xf spark-3.1.1-bin-hadoop3.2.tgz
pip install -q pyspark findspark
import os
os.environ["SPARK_HOME"] = "/content/spark-3.1.1-bin-hadoop3.2"
import findspark
findspark.init()
%matplotlib inline
from pyspark import SparkContext
sc = SparkContext("local", "mine")
from google.colab import drive, files
drive.mount("/content/drive")
len(files.upload()["sales.csv"])`;
  expect((await text(setUp)).split("\n")).toEqual([
    "Spark is built in here, so setting up Java and Spark is skipped.",
    expect.stringContaining("no Google Drive"),
    expect.stringContaining("Nothing is uploaded"),
    "23",
  ]);
  expect(await text("%%writefile helper.py\ndef twice(x):\n    return 2 * x")).toBe("Writing helper.py");
  expect(await text("import helper\n%time x = helper.twice(2)\n%timeit -n1 -r2 x\nx")).toMatch(
    /^Wall time: .*\n.* per loop .*2 runs, 1 loop each\)\n4$/,
  );
  expect(
    await text("file = 'sales.csv'\n!head -2 {file} | tail -n 1\nfound = !ls *.csv\n!wc -l $file\nfound"),
  ).toBe("a,1\n4 sales.csv\n['sales.csv']");
  expect(await text("%%capture out\nprint(1)\ndisplay(df)")).toBe("");
  expect(await text("%env MODE=fast\nout.stdout, os.environ['MODE']")).toBe(
    "env: MODE=fast\n('1\\n', 'fast')",
  );
  expect(await text("%%local\nx = 'local'\nnew = x")).toBe("");
  expect(await text("x, new")).toBe("(4, 'local')");
  expect(await rowsOf("%fs ls dbfs:/sales.csv")).toMatchObject([
    ["sales.csv", "sales.csv", "23", expect.any(String)],
  ]);
  expect(await text("df.limit?")).toMatch(/^limit\(num\)/);
  expect(await text("from IPython.display import HTML\nHTML('<h2>a*b</h2><style>p{}</style>')")).toBe(
    "## a\\*b",
  );
  expect(await text('%%configure -f\n{"executorMemory": "4g", "conf": {"my.key": "1"}}')).toContain(
    "leaves out executorMemory",
  );
  expect(await text("spark.conf.get('my.key')")).toBe("'1'");
});

test("other tools' set-up runs, and a removal that was meant for another folder is refused", async () => {
  expect(await text('sc.install_pypi_package("pandas==0.25.1")')).toContain("Nothing is installed");
  expect(await text("%sh mkdir -p /dbfs/made && cp sales.csv /dbfs/made && ls made")).toBe("sales.csv");
  expect((await run("%sh cd /nowhere/scratch\nrm -rf made")).error?.message).toContain("was skipped");
  expect(await text("%cd .\n!ls made && rm -r made")).toMatch(/sales.csv$/);
  const setUp =
    "# Databricks notebook source\n# MAGIC %sql create temp view ran as select 5\n# COMMAND ----------\nk = 1";
  writeFileSync(join(workspace, "setup.py"), setUp);
  expect(await text("%run ./setup\nspark.table('ran').first()[0] + k")).toMatch(/6$/);
});

test("a job has the cells' own code, without what only a notebook can run", async () => {
  const sources = [
    "!pip install pyspark\nimport findspark\nfrom pyspark import SparkContext\nsc = SparkContext('local')",
    "%%time\n%time n = 2\n!mkdir -p out",
  ];
  for (const source of sources) await text(source);
  const cells = [
    ...sources.map((source) => ({ language: "python" as const, source })),
    { language: "sql" as const, source: "select ${n}" },
  ];
  const job = runner.journal.export(cells, { title: "t", format: "py" });
  expect(job.text).toContain(
    'from pyspark import SparkContext\nsc = SparkContext.getOrCreate()\n\nn = 2\n# !mkdir -p out\n\ndisplay(spark.sql("select :n", args={"n": n}))\n',
  );
  expect(job.notes).toEqual([
    expect.stringMatching(/^Cell 1: .*getOrCreate/),
    expect.stringMatching(/^Cell 2: !mkdir/),
  ]);
});

test("after spark.stop(), a new session works, and so do the ready names", async () => {
  await text("del sc\nspark.stop()");
  expect(
    await text(
      "from pyspark.sql import SparkSession\nown = SparkSession.builder.getOrCreate()\nown.range(2).count(), spark is own, sc.parallelize([1]).count()",
    ),
  ).toBe("(2, True, 1)");
  expect(counts.starts).toBe(1);
});
