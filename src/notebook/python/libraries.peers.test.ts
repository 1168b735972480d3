// matplotlib and pandas in cells, on the peers' CPython.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { peerEnvironment, peerPython } from "../../../scripts/peers.ts";
import { inProject } from "../../api/testing/session.ts";
import { localPython } from "../../python/hosts/local.ts";
import { newCell, newNotebook } from "../document.ts";
import { readIpynb } from "../ipynb/read.ts";
import { writeIpynb } from "../ipynb/write.ts";
import { usePythonNotebook } from "../testing/python-notebook.ts";

const { runner, workspace, run, text } = usePythonNotebook((folder) => localPython(peerPython(), folder));
const kinds = async (source: string) => {
  const { outputs, error } = await run(source);
  return error ?? outputs.map((output) => (output.kind === "image" ? output.description : output.kind));
};

test("a figure shows once: at plt.show(), in display, or at the cell's end", async () => {
  await text("%matplotlib inline\nimport matplotlib.pyplot as plt\nfrom IPython.display import display");
  expect(
    await kinds(
      'plt.plot([1, 2]); plt.title("One"); plt.show(); print("then"); plt.bar([1], [2]); plt.xlabel("x")',
    ),
  ).toEqual(["One", "text", "x"]);
  expect(await kinds("figure, axes = plt.subplots()\naxes.set(xlabel='a', ylabel='b')\nfigure")).toEqual([
    "b against a",
  ]);
  expect(await kinds("display(figure); plt.figure();")).toEqual(["b against a"]);
  expect(await kinds("plt.title('$\\\\nonsense$');")).toMatchObject({ name: "ValueError" });
  expect(await kinds("x = 1")).toEqual([]);
});

test("a pandas frame shows as a table with its index, and its text stays text", async () => {
  const { outputs, error } = await run(`import pandas as pd
pd.DataFrame({"code": ["007", "<b>", None], "n": [2**62, 2, 3], "x": [0.1, float("nan"), 1.0], "mixed": [[1], {}, 2],
              "at": pd.to_datetime(["2020-01-02 03:04:05", None, None])}, index=pd.Index(["a", "b", "c"], name="key"))`);
  expect(error ?? outputs).toMatchObject([
    {
      columns: ["string", "string", "bigint", "double", "string", "timestamp"].map((type) => ({ type })),
      rows: [
        ["a", "007", "4611686018427387904", "0.1", "[1]", "2020-01-02 03:04:05"],
        ["b", "<b>", "2", "NaN", "{}", null],
        ["c", null, "3", "1.0", "2", null],
      ],
    },
  ]);
  expect(await kinds("pd.DataFrame({'a': range(300_000)})")).toEqual(["table", "notice"]);
  expect(await kinds("pd.DataFrame({'a': [], 0: []})")).toEqual(["table"]);
  expect(
    await kinds(
      "pd.DataFrame({'a': [1, 1], 'b': [True, False]}).groupby(['a', 'b']).agg({'a': ['sum', 'max']})",
    ),
  ).toEqual(["table"]);
});

test("the result of %%sql -o is a pandas frame in %%local, of 2,500 rows unless told", async () => {
  await text("%%sql -q -o some\nselect id from range(3000)", "sql");
  await text("%%sql -q -o every -n -1\nselect id from range(3000)", "sql");
  expect(await text("%%local\nsome['twice'] = some.id * 2\nsome.shape, every.shape")).toMatch(
    /first 2,500 rows.*\n\(\(2500, 2\), \(3000, 1\)\)$/,
  );
  expect(await text("some.count()")).toBe("3000");
  expect(await text("%%local\nint(some.twice.max())")).toBe("4998");
});

const CELLS = [
  newCell(
    "python",
    "import matplotlib.pyplot as plt\ntrips = spark.range(5); least = {'id': 2}; wanted = [1, 3, 4]",
  ),
  newCell("sql", "%%sql -o found\nselect id from ${trips} where id > ${least.id} and id in (${wanted})"),
  newCell("python", "%%local\nplt.plot(found.id)\nprint(found.id.tolist())\nfound"),
];

test("kindling run --out stores figures and tables, as Jupyter reads them", () => {
  writeFileSync(join(workspace, "in.ipynb"), writeIpynb(newNotebook(CELLS)));
  const flags = ["--python", peerPython(), "--out", "out.ipynb"];
  execFileSync("node", [inProject("bin/kindling.js"), "run", "in.ipynb", ...flags], { cwd: workspace });
  const stored = readFileSync(join(workspace, "out.ipynb"), "utf8");
  const [, table, figure] = JSON.parse(stored).cells[2].outputs;
  expect(table.data["text/html"]).toContain("<td>4</td>");
  expect(Buffer.from(figure.data["image/png"], "base64").toString("latin1", 1, 4)).toBe("PNG");
  expect(readIpynb(stored, "out.ipynb").cells[2].outputs.map(({ kind }) => kind)).toEqual([
    "text",
    "table",
    "image",
  ]);
});

test("the exported job gives the same rows on Spark", async () => {
  for (const { source, language } of CELLS) await text(source, language as "python" | "sql");
  writeFileSync(join(workspace, "job.py"), runner.journal.export(CELLS, { title: "t", format: "py" }).text);
  const env = {
    ...peerEnvironment(),
    PYSPARK_SUBMIT_ARGS: "--master local[1] --conf spark.ui.enabled=false pyspark-shell",
  };
  expect(
    execFileSync(peerPython(), ["job.py"], { cwd: workspace, env, encoding: "utf8", stdio: "pipe" }),
  ).toContain("[3, 4]");
});
