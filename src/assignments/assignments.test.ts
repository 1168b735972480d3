import fc from "fast-check";
import { expect, test } from "vitest";
import type { Answer } from "../exercises/answer-schema.ts";
import { type Cell, type CellLanguage, newCell, type Notebook } from "../notebook/document.ts";
import { readIpynb } from "../notebook/ipynb/read.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { merged, split } from "../notebook/reshape-cells.ts";
import { filesAt, filesNamedBy, packFiles, unpackFiles } from "./files.ts";
import {
  type Check,
  type Exercise,
  exercisesIn,
  handoutOf,
  KEYS,
  questionOf,
  requireReadable,
} from "./format.ts";
import { askedIn, handoutFrom, requireNoSolution, requireSteady, studentCells } from "./handout.ts";
import { mistakeIn, parseReading, sealedMistakeIn } from "./judge.ts";
import { submissionFrom } from "./marks.ts";
import { type CellHost, Findings, runThrough } from "./run-through.ts";
import { sealAnswer } from "./seal.ts";
import { defaultStarter, guessAnswer } from "./starter.ts";
import { readGrades, writeGrades } from "./stored-grades.ts";

const SAME = { kind: "same" } as const;
const notebookOf = (...cells: Cell[]): Notebook => ({
  language: "python",
  cells,
  passedExercises: [],
  metadata: {},
});
const code = (source: string, language: CellLanguage = "python") => newCell(language, source);
const exercise = (id: string, source: string, more: Partial<Exercise> = {}): Cell => ({
  ...code(source),
  metadata: {
    [KEYS.exercise]: { id, answer: id, points: 1, hint: "", check: SAME, isHidden: false, ...more },
  },
});
const bytesOf = (text: string) => new TextEncoder().encode(text);

test("the students' check passes just what the teacher's does", async () => {
  const number = fc
    .tuple(fc.integer({ min: -1e6, max: 1e6 }), fc.constantFrom(1, 7, 800, 3e5, 1e-9))
    .map(([a, b]) => a / b);
  const rows = fc.array(fc.tuple(fc.constantFrom("a", "b", "7", null), number), {
    minLength: 1,
    maxLength: 6,
  });
  await fc.assert(
    fc.asyncProperty(
      rows,
      fc.integer({ min: 0, max: 4 }),
      fc.constantFrom(undefined, 0.6),
      async (wanted, places, tolerance) => {
        const [expected, check] = [
          { columns: ["k", "n"], rows: wanted },
          { ...SAME, tolerance },
        ];
        const seal = await sealAnswer(expected, check);
        const rounded = wanted.map(([k, n]) => [Number(n.toFixed(places)), k]).toReversed();
        for (const answer of [
          { value: rounded },
          { columns: ["k", "n"], rows: wanted.map(([k, n]) => [k, n + 0.59]) },
        ])
          expect(!(await sealedMistakeIn(answer, check, seal))).toBe(!mistakeIn(answer, check, expected));
      },
    ),
    { seed: 21, numRuns: 15 },
  );
});

test.each<[Answer, Answer, Check, RegExp]>([
  [
    { value: { a: 1, b: 2 } },
    {
      columns: ["k", "n"],
      rows: [
        ["b", 2],
        ["a", 1],
      ],
    },
    SAME,
    /^right/,
  ],
  [{ columns: ["a", "b"], rows: [[1, 2]] }, { value: { a: 1, b: 2 } }, SAME, /^right/],
  [{ value: [1, 2] }, { value: [2, 1] }, { ...SAME, ordered: true }, /wrong order/],
  [
    { columns: ["n"], rows: [[1], [2]] },
    { columns: ["n"], rows: [[1]] },
    SAME,
    /1 row, and should have more/,
  ],
  [
    { columns: ["n"], rows: [[1]] },
    { columns: ["m"], rows: [[5]] },
    { ...SAME, names: true },
    /no column named "n"/,
  ],
  // "Too high" would let a search by halves find it.
  [{ value: 572 }, { value: 900 }, SAME, /^Your answer is 900, which is not right\.$/],
  [{ value: 0 }, { columns: ["rmse"], rows: [[3]] }, { kind: "range", most: 3 }, /^right/],
  [{ value: 0 }, { value: 3.01 }, { kind: "range", most: 3 }, /should be at most 3/],
  [{ value: 0 }, { value: "NaN" }, { kind: "range", most: 3 }, /should be one number/],
])("expecting %j, a student's %j is judged", async (expected, answer, check, verdict) => {
  const seal = check.kind === "same" ? await sealAnswer(expected, check) : undefined;
  expect((await sealedMistakeIn(answer, check, seal)) ?? "right").toMatch(verdict);
});

test("a hand-out has the data and the hints, and no solution, answer, output or private cell", async () => {
  const teachers = notebookOf(
    {
      ...code("Ask.\n<!-- BEGIN SOLUTION -->\nSECRET ![](attachment:b.png)", "markdown"),
      attachments: { "b.png": { "image/png": "SECRET" } },
    },
    { ...code("given = 1"), outputs: [{ kind: "text", text: "SECRET" }], metadata: { colab: "SECRET" } },
    { ...code("SECRET"), metadata: { [KEYS.private]: true } },
    exercise("a", "import os  # SECRET\nfrom m import (\n  f,\n)\na = 'SECRET'", { hint: "Think." }),
    exercise("b", "b = 'SECRET'", { isHidden: true, check: { kind: "range", least: 12345 } }),
  );
  teachers.metadata = { widgets: "SECRET" };
  const exercises = exercisesIn(teachers).map((own) => ({
    ...own,
    expected: { columns: ["SECRET"], rows: [["SECRET"]] },
  }));
  const files = [{ path: "data/é.csv", bytes: bytesOf("n\n1\n") }];
  const assignment = { version: 1, title: "T", seconds: 5, files: ["data"] };
  const text = writeIpynb(
    await handoutFrom(
      { ...teachers, cells: studentCells(teachers) },
      assignment,
      { exercises, digest: "" },
      files,
    ),
  );
  expect(text).not.toMatch(/SECRET|12345/);
  const students = readIpynb(text, "T");
  expect(students.cells.map(({ source }) => source)).toEqual([
    "Ask.\n",
    "given = 1",
    "import os\nfrom m import (\n  f,\n)\n\na = None",
    "b = None",
  ]);
  expect(students.cells.slice(2).map(questionOf)).toMatchObject([
    { hint: "Think.", seal: {} },
    { number: 2 },
  ]);
  expect(await unpackFiles(handoutOf(students)!.data!)).toEqual(files);

  const newer = { ...students, metadata: { [KEYS.handout]: { version: 2 } } };
  expect(() => requireReadable(newer)).toThrow("newer version");
  for (const data of [
    "!",
    btoa("PK"),
    await packFiles([{ path: "a/../../b", bytes: bytesOf("") }]),
    await packFiles([{ path: "mine.ipynb", bytes: bytesOf("") }]),
  ])
    await expect(unpackFiles(data)).rejects.toThrow("damaged");
});

test("a solution that was copied, split, merged or made Markdown is not handed out", () => {
  const solution = exercise("a", "b = sales.count()\na = b + sales.count()");
  const copied = notebookOf(code(`${solution.source}\nprint(a)`), solution);
  expect(() => requireNoSolution(copied, studentCells(copied))).toThrow(
    "Cell 1 holds the solution of exercise 1",
  );
  expect(() => studentCells(notebookOf({ ...solution, language: "markdown" }))).toThrow(
    "Cell 1 was an exercise",
  );
  expect(split(solution, 0, 17).at(-1)).toMatchObject({ cell: { metadata: solution.metadata } });
  expect(merged([code("x = 1"), solution]).at(-1)).toMatchObject({ fields: { metadata: solution.metadata } });
  const twice = exercisesIn(notebookOf(solution, { ...solution, id: "copy" }));
  expect(twice.map(({ id }) => id)).toEqual(["a", "copy"]);
  const solved = (value: number) => [{ ...twice[0], expected: { value } }];
  expect(() => requireSteady(solved(0.31), solved(0.77))).toThrow("another answer on each run");
});

test("the answer and the starting code are guessed from the solution", () => {
  const cells = [
    code("top: int = df.agg(\n    n=1\n)\nif top == 1: pass"),
    code("const a = 1;\nlet b: number = 2;", "typescript"),
  ];
  expect(cells.map((cell) => defaultStarter(cell, guessAnswer(cell)))).toEqual([
    "top = None",
    "const b = undefined;",
  ]);
  expect(
    defaultStarter(code("def f():\n  # begin solution\n  return 1\n  # end solution\nx = 2"), "f()"),
  ).toBe("def f():\n  ...  # Your code here\nx = 2");
});

test("the files that go along are those that the cells read, with how to read them", () => {
  const paths = [
    "a.csv",
    ".a.csv.read.json",
    ".a.csv.charts.json",
    "key.csv",
    "out/part-0",
    "in/1.csv",
    "in/notes.ipynb",
    "spark-warehouse/t/part-0",
  ];
  const files = paths.map((path) => ({ path, size: 1, modified: 0, version: "" }));
  const notebook = notebookOf(
    code('spark.read.csv("a.csv").write.parquet("out")\nspark.read.csv("in/*.csv")'),
    code("SELECT * FROM T", "sql"),
    { ...code('open("key.csv")'), metadata: { [KEYS.private]: true } },
  );
  expect(filesAt(filesNamedBy(notebook, files), files).map(({ path }) => path)).toEqual([
    "a.csv",
    ".a.csv.read.json",
    "in/1.csv",
    "spark-warehouse/t/part-0",
  ]);
  expect(() => filesAt(["gone.csv"], files)).toThrow('"gone.csv" is not in the workspace');
});

test("an answer is taken from its own cell, or from the next that gives one", async () => {
  const asked = askedIn(
    notebookOf(...["a", "b", "c", "d"].map((id) => exercise(id, "", { answer: id === "d" ? "d" : "x" }))),
  );
  const variables = new Map<string, string>();
  const host: CellHost = {
    async run({ source }) {
      const [name, value] = source.split(" = ");
      if (!value)
        return {
          status: "failed",
          error: { kind: "error", name: "Error", message: source },
          reads: [],
          writes: [],
        };
      variables.set(name, value);
      return { status: "ok", reads: [], writes: [`python:${name}`] };
    },
    read: async ({ expression }) =>
      variables.get(expression) === "None"
        ? { blank: true }
        : { answer: { value: variables.get(expression)! } },
  };
  const own = (id: string, source: string) => ({ ...code(source), id });
  const cells = [
    own("a", "x = 1"),
    code("x = 9"),
    own("b", "x = None"),
    code("x = 2"),
    code("x = 9"),
    own("c", "oops"),
    code("d = 4"),
  ];
  const findings = new Findings();
  await runThrough({ cells }, asked, host, findings);
  expect(Array.from(findings.answers.values(), ({ reading }) => reading)).toEqual([
    { answer: { value: "1" } },
    { answer: { value: "2" } },
    // Not the 9 that an earlier cell left in the variable.
    { problem: "Cell 6 failed. Error: oops" },
    { answer: { value: "4" } },
  ]);
});

test("a runtime can hand in nothing but an answer", () => {
  for (const json of [
    undefined,
    { blank: true },
    '{"passed":true}',
    '{"answer":{"columns":["a"],"rows":[[]]}}',
    "[".repeat(1e5),
  ])
    expect(parseReading(json)).toEqual({ problem: "The answer could not be read." });
  expect(parseReading(JSON.stringify({ answer: { value: "x".repeat(5e6) } }))).toEqual({
    problem: "The answer is too large to check.",
  });
});

test("returned notebooks and their results are read back as they were stored, without the expected answers", () => {
  const returned = submissionFrom("ann.ipynb", writeIpynb(notebookOf(newCell("python", "total = 3"))));
  const result = { marks: [{ status: "wrong" as const, points: 0, why: "Too low." }], notes: ["Late."] };
  const exercise = { id: "total", number: 1, points: 2 };
  const grades = {
    rows: [{ ...returned, result }, submissionFrom("bob.ipynb", "{")],
    skipped: ["essay.pdf"],
    scheme: { digest: "abc", exercises: [{ ...exercise, expected: 4n }] },
    checks: "[]",
  };
  const text = writeGrades(grades);
  expect(readGrades(text)).toEqual({ ...grades, scheme: { digest: "abc", exercises: [exercise] } });
  expect(() => readGrades(text.replace('"version":1', '"version":2'))).toThrow("newer version");
  expect(() => readGrades(text.slice(0, -1))).toThrow("damaged");
});
