import { readdirSync, readFileSync } from "node:fs";
import { parseAst } from "vite";
import { expect, test } from "vitest";
import { ADVICE } from "./advice.ts";
import { READING_CHOICES, SEARCH_LABELS } from "./labels.ts";
import { reword } from "./reword.ts";

const SOURCES = new URL("../../", import.meta.url);

function sourcesIn(place: string): [path: string, code: string][] {
  const paths = place.endsWith(".ts")
    ? [place]
    : readdirSync(new URL(place, SOURCES), { recursive: true }).map((path) => `${place}/${path}`);
  return paths
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => /\.tsx?$/.test(path) && !/\.test\.|\.d\.ts|\/testing\//.test(path))
    .map((path) => [path, readFileSync(new URL(path, SOURCES), "utf8")]);
}

/** The text of a string, a template or a sum of them, with "…" for what is filled in. */
function textOf(node: Record<string, any>): string | undefined {
  if (node.type === "Literal" && typeof node.value === "string") return node.value;
  if (node.type === "TemplateLiteral") return node.quasis.map((part: any) => part.value.cooked).join("…");
  if (node.type !== "BinaryExpression" || node.operator !== "+") return undefined;
  const [left, right] = [textOf(node.left), textOf(node.right)];
  return (left ?? right) && (left ?? "…") + (right ?? "…");
}

function textsIn(node: any, isPart = false): string[] {
  if (typeof node !== "object" || node === null) return [];
  const text = textOf(node);
  const isSum = text !== undefined && node.type === "BinaryExpression";
  return [
    ...(text === undefined || isPart ? [] : [text]),
    ...Object.values(node).flatMap((child) => textsIn(child, isSum)),
  ];
}

/** What the screens run with no code of the user's. */
const REACHED = [
  ..."automl charts data drivers forecast profile recipe reports frame/download".split(" "),
  ..."ml/preparation ml/splits tracking/decisions tracking/inputs compute/heap.ts compute/stat/correlation.ts".split(
    " ",
  ),
  ..."frame/formats/detect.ts workspace/logged-tables.ts".split(" "),
];

/** Messages in there that only code can cause, by their file or their first words. */
const CODE_ONLY = [
  // Spark's own readers, declared schemas and writers.
  "data/spark/",
  "data/declared/",
  "data/write-parts.ts",
  "data/legacy-times.ts",
  "The engine has no files",
  // Options that no control sets.
  '"…" is not inside the basePath',
  'The option "textColumns"',
  'Line … of "…" has …, not …, and the mode',
  'Dropped … of "…" with more or fewer',
  "timeCol splits the rows by time",
  // Arguments and methods.
  "An AutoML with a validationFrame",
  "className is for a classifier",
  "A forecast is made from whole series",
  "This forecast has a single series",
  "automl/features/featurizer.ts",
  "charts/own-spec.ts",
  "charts/topics.ts",
  "charts/learning-curve.ts",
  "The model has no splits",
];

const messages = REACHED.flatMap(sourcesIn).flatMap(([path, code]) =>
  textsIn(parseAst(code, { lang: "ts" }))
    .filter((text) => /[a-z] [a-z]+ .*[a-z")…]\.( |$)/.test(text) && !/\n|SELECT /.test(text))
    .map((text) => ({ path, text })),
);

test("no message that can reach a screen names an option or a call", () => {
  const isCode =
    /\b[a-z]+[A-Z][a-z]\w*|\w\(\)|\b\w+\.\w+\(|\bspark\.\w|" option\b|\boption ["a-z]|\w: (true|false)|\w=\w/;
  const reaching = messages.filter(
    ({ path, text }) => !CODE_ONLY.some((start) => path.startsWith(start) || text.startsWith(start)),
  );
  expect(reaching.filter(({ text }) => isCode.test(text)).length).toBeGreaterThan(30);
  // Mend one with a line in labels.ts or advice.ts.
  expect(reaching.filter(({ text }) => isCode.test(reword(text, "data")))).toEqual([]);
});

test("each piece of advice and each exception is for a message that exists", () => {
  const all = [
    ...messages.map(({ text }) => text),
    ...sourcesIn("ml/columns.ts").flatMap(([, code]) => textsIn(parseAst(code, { lang: "ts" }))),
  ];
  expect(
    ADVICE.filter(([code]) => !all.some((text) => code.test(text.replace("…Format", "dateFormat")))),
  ).toEqual([]);
  const isUsed = (start: string) =>
    messages.some(({ path, text }) => path.startsWith(start) || text.startsWith(start));
  expect(CODE_ONLY.filter((start) => !isUsed(start))).toEqual([]);
});

test("each label that a message names is on a screen", () => {
  const screens = ["studio/automl", "studio/data/reading"].flatMap(sourcesIn).join();
  const advised = ADVICE.flatMap(([, words]) =>
    Array.from(words.matchAll(/"([A-Z][a-z][^"]*)"/g), (found) => found[1]),
  );
  const labels = [...Object.values(SEARCH_LABELS), ...Object.values(READING_CHOICES), ...advised];
  expect(labels.filter((label) => !screens.includes(`"${label}"`))).toEqual([]);
});

test.each([
  [
    'To keep them as rows, set the "skipFooter" option to 0.',
    'To keep them as rows, set "Rows to skip below" to 0.',
  ],
  ['To keep them, set "inferSchema" to false.', 'To keep them, set "Types" to "All text".'],
  [
    'To choose, set the "decimal" option to "." or ",".',
    'To choose, set "Decimal mark" to "Point" or "Comma".',
  ],
  ["AutoML's numFolds must be at most 20.", '"Folds" must be at most 20.'],
  ['AutoForecast\'s timeCol is "timeCol".', '"Time" is "timeCol".'],
  ['The label "numFolds" is like the "header".', 'The label "numFolds" is like the "header".'],
])("%s", (message, words) => {
  expect(reword(message, "data")).toBe(words);
  expect(reword(words, "automl")).toBe(words);
});

test("another screen says where a reader's setting is", () => {
  expect(reword('To choose, set the "sheet" option.', "reports")).toBe(
    'To choose, set "Sheet". That setting is under "Change" on the Data screen.',
  );
});
