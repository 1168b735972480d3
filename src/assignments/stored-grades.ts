// The returned notebooks and their results, as they are kept beside the teacher's notebook.
import * as v from "valibot";
import { KindlingError } from "../core/errors.ts";
import { writeIpynb } from "../notebook/ipynb/write.ts";
import { Result, type Submission, submissionFrom } from "./marks.ts";

const VERSION = 1;

/** What the results' columns need of a mark scheme. The expected answers are computed again for each round of grading. */
const Scheme = v.object({
  digest: v.string(),
  exercises: v.array(v.object({ id: v.string(), number: v.number(), points: v.number() })),
});

export interface GradedRow extends Submission {
  result?: Result;
}

export interface Grades {
  rows: readonly GradedRow[];
  /** The dropped files that are no notebooks. */
  skipped: readonly string[];
  scheme?: v.InferOutput<typeof Scheme>;
  /** All of the teacher's notebook that the results depend on. */
  checks?: string;
}

const Stored = v.pipe(
  v.object({
    version: v.literal(VERSION),
    rows: v.array(
      v.object({
        file: v.string(),
        student: v.string(),
        ipynb: v.optional(v.looseObject({})),
        problem: v.optional(v.string()),
        result: v.optional(Result),
      }),
    ),
    skipped: v.array(v.string()),
    scheme: v.optional(Scheme),
    checks: v.optional(v.string()),
  }),
  v.check(({ rows, scheme }) =>
    rows.every(({ result }) => !result?.marks || result.marks.length === scheme?.exercises.length),
  ),
);

export function writeGrades({ rows, skipped, scheme, checks }: Grades): string {
  return JSON.stringify({
    version: VERSION,
    rows: rows.map(({ notebook, ...row }) => ({
      ...row,
      ipynb: notebook && JSON.parse(writeIpynb(notebook)),
    })),
    skipped,
    scheme: scheme && v.parse(Scheme, scheme),
    checks,
  });
}

export function readGrades(text: string): Grades {
  const json = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
  const parsed = v.safeParse(Stored, json);
  if (!parsed.success)
    throw new KindlingError(
      Number((json as { version?: unknown } | null)?.version) > VERSION
        ? "These results were stored by a newer version of Kindling. Update Kindling to see them, or press Clear."
        : "The stored results are damaged. Press Clear, and add the notebooks again.",
    );
  const { rows, skipped, scheme, checks } = parsed.output;
  const read = rows.map(({ ipynb, ...row }) => ({
    ...(ipynb && submissionFrom(row.file, JSON.stringify(ipynb))),
    ...row,
  }));
  return { rows: read, skipped, scheme, checks };
}
