import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openProgram, ts } from "../../scripts/api/compiler.ts";
import { emitDeclarations, ENTRIES } from "../../scripts/api/declarations.ts";
import {
  compareSurfaces,
  describeDifferences,
  RECORD,
  recordOf,
  surfaceOf,
} from "../../scripts/api/surface.ts";
import * as library from "./index.ts";
import * as predictInNode from "./predict-node.ts";
import * as predictInPage from "./predict.ts";

const declarations = emitDeclarations(Object.values(ENTRIES));
const surface = surfaceOf(declarations, library);

test("the API is what promised.txt records", () => {
  const differences = describeDifferences(compareSurfaces(readFileSync(RECORD, "utf8"), surface));
  if (differences) expect.fail(differences);
});

test("each entry exports the values that it declares, and no others", () => {
  const [main, predict] = surface
    .split(/^\[.*\]$/m)
    .slice(1)
    .map((section) => Array.from(section.matchAll(/^(\w+) is exported$/gm), ([, name]) => name));
  expect(Object.keys(library).sort()).toEqual(main);
  expect(Object.keys(predictInNode).sort()).toEqual(predict);
  expect(Object.keys(predictInPage).sort()).toEqual(predict);
});

test("the declarations still type-check without what is internal", () => {
  const program = openProgram(declarations, Object.values(ENTRIES));
  const problems = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName in declarations)
    .flatMap((file) =>
      program
        .getSemanticDiagnostics(file)
        .map(({ messageText }) => `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`),
    );
  // This program has no packages.
  expect(problems.filter((problem) => !/Cannot find module '[^.]/.test(problem))).toEqual([]);
});

test("a removed export, member or option, a changed signature and a changed default are each named", () => {
  const changed = { ...declarations };
  const edit = (file: string, from: string, to: string) => {
    changed[`/src/${file}.d.ts`] = changed[`/src/${file}.d.ts`].replace(from, to);
  };
  edit("api/index", "expr, ", "");
  edit("frame/data-frame", "distinct(): DataFrame;", "");
  edit("frame/data-frame", "limit(count: number)", "limit(count: string)");
  edit("charts/histogram", "bins?: number;", "");
  class NGram extends library.NGram {
    constructor() {
      super({ n: 3 });
    }
  }

  const differences = compareSurfaces(surface, surfaceOf(changed, { ...library, NGram }));
  expect(differences.broken).toEqual(
    [
      "DataFrame.distinct(): DataFrame",
      "DataFrame.limit(count: number): DataFrame",
      "NGram option n?: number = 2",
      "charts.histogram option bins?: number",
      "expr is exported",
      "expr(text: string): Column",
    ].map((fact) => `[kindling-studio] ${fact}`),
  );
  expect(describeDifferences(differences)).toContain(
    "removed or changed:\n  [kindling-studio] DataFrame.distinct",
  );
});

test("the record's short form holds every fact, so one name that leaves a shared line is noticed", () => {
  const record = recordOf(surface);
  expect(compareSurfaces(record, surface)).toEqual({ broken: [], added: [] });
  const shared = [
    "F.sqrt(col: ColumnOrName): Column",
    "LinearSVC has a getter, a setter and a grid name for each option",
    "LinearSVC option maxIter?: number = 100",
  ];
  for (const fact of shared) {
    expect(record).not.toContain(`\n${fact}\n`);
    const { broken } = compareSurfaces(record, surface.replace(`\n${fact}\n`, "\n"));
    expect(broken).toEqual([`[kindling-studio] ${fact}`]);
  }
});

test("an addition breaks no promise, and is told how to be recorded", () => {
  const differences = compareSurfaces(surface.replace("\nspark is exported", ""), surface);
  expect(differences).toEqual({ broken: [], added: ["[kindling-studio] spark is exported"] });
  expect(describeDifferences(differences)).toContain("record-surface.ts");
});
