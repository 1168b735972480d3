// The lessons with their solutions, on Kindling and on real Spark. Spark gets the job that Kindling exports, with the stand-in.
import { cpSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { SPARK_VERSION } from "../../scripts/peers.ts";
import { verdictsOn } from "../../scripts/spark/verdicts.ts";
import { startSession } from "../api/testing/session.ts";
import type { Output } from "../core/output.ts";
import { checkInPython } from "../exercises/check-answer.ts";
import { newNotebook } from "../notebook/document.ts";
import { lessonForms } from "./testing/lessons.ts";
import { solvedCells } from "./testing/solutions.ts";
import { emptyFolder, jobFolder, onKindling, onSpark, printedIn } from "./testing/peers.ts";
import { linesOf } from "./testing/python.ts";

const RUNNER = resolve("scripts/spark/run_lessons.py");

/** The cells that may print something else on Spark, and why. */
const OTHER_ON_SPARK: [code: RegExp, reason: string][] = [
  [/^2\.5 \+ 4/, "A script does not print its last value."],
  [/\.uid\b/, "A uid is random, and the parameters are described in other words."],
];
/** Spark draws other random numbers for a large table's sample, a forest and k-means. These cells' figures are left out. */
const DRAWN: Record<string, RegExp> = {
  "taxi-tips": /\b(drawn|cleaned|featured|train|predictions)\b/,
  tuning: /forest-/,
  "trip-kinds": /margin/,
};
/** Their checks need the DataFrame or the function itself, which do not come back from Spark. */
const NOT_DATA = ["cluster-broadcast", "cluster-cache", "hvac-same-words", "primer-arrow"];

/** Without its padding, and without the digits that depend on the order of a sum. */
const essence = (line: string) =>
  line.replace(/ +|-{2,}/g, "").replace(/\d+\.\d{6,}/g, (figure) => Number(figure).toFixed(5));

interface OnSpark {
  printed: string;
  answers: Record<string, unknown>;
  error?: string;
}

test("every lesson but those on AutoML and forecasting runs on Spark, prints the same, and gives answers that pass", async () => {
  const runs = [];
  for (const form of lessonForms("python").filter(({ id }) => !["fares", "forecasting"].includes(id))) {
    const { ran, job } = await onKindling(form.title, newNotebook(solvedCells(form)).cells);
    const passed = ran.flatMap(({ outputs }) =>
      outputs.flatMap((own) => (own.kind === "verdict" && own.passed ? own.exercise : [])),
    );
    expect(passed).toEqual(form.exercises);
    runs.push({ id: form.id, ran, folder: await jobFolder(`${form.id}-job.py`, job) });
  }

  const ids = runs.map(({ id }) => id);
  const folders = runs.map(({ folder }) => folder);
  const questions = folders.map((folder) => ({ sent: SPARK_VERSION, files: [folder, RUNNER] }));
  const verdicts = verdictsOn<OnSpark>("lessons", questions, (places) => {
    const shared = emptyFolder();
    for (const at of places) cpSync(folders[at], shared, { recursive: true });
    expect(onSpark([RUNNER, ...places.map((at) => `${ids[at]}-job.py`)], shared).error).toBeUndefined();
    return JSON.parse(readFileSync(join(shared, "verdicts.json"), "utf8"));
  });

  const shown: Output[] = [];
  const session = startSession({ emit: (output) => void shown.push(output) });
  for (const [at, { id, ran }] of runs.entries()) {
    const { printed, answers, error } = verdicts[at];
    expect.soft(error, id).toBeUndefined();
    // Spark also prints the tables that Kindling shows as grids, so these lines are looked for among its own, in order.
    const theirs = linesOf(printed).map(essence);
    let from = 0;
    const missing = ran
      .filter(({ source }) => !OTHER_ON_SPARK.some(([code]) => code.test(source)))
      .flatMap(({ source, outputs }) =>
        printedIn(outputs).filter((line) => {
          const view = DRAWN[id]?.test(source) ? (own: string) => own.replace(/[\d.]+/g, "0") : String;
          const found = theirs.findIndex(
            (other, place) => place >= from && view(other) === view(essence(line)),
          );
          if (found >= 0) from = found + 1;
          return found < 0;
        }),
      );
    expect.soft(missing, id).toEqual([]);

    for (const [exercise, answer] of Object.entries(answers)) {
      if (NOT_DATA.includes(exercise)) continue;
      await checkInPython(exercise, answer, {}, null);
      expect.soft(shown.at(-1)).toMatchObject({ exercise, passed: true });
    }
  }
  await session.close();
}, 1_800_000);
