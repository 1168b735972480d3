import { spark } from "../../../../api/index.ts";
import { randomShare } from "../../../../compute/random.ts";
import { action } from "../../../../frame/boundary.ts";
import type { Step } from "../../../../recipe/steps.ts";
import { csvOf } from "../../../../tracking/testing/stepped-models.ts";
import { findGroups } from "../find-groups.ts";
import { groupFormula } from "../question.ts";

export const NAMES = { short: "Short hops", long: "Airport's", night: "Night" };
const KINDS = ["short", "long", "night"] as const;

/** Three planted kinds. The third differs from the first mostly by a category. One row lacks a number, and one is wild. */
export function trips(from: number, count: number) {
  return Array.from({ length: count }, (_, at) => {
    const [id, kind] = [from + at, KINDS[at % 3]];
    const miles = at === 1 ? 90_000 : (kind === "long" ? 18 : 2) + randomShare(1, id);
    const fare = { short: 10, long: 50, night: 30 }[kind] + Math.floor(3 * randomShare(2, id));
    return {
      id,
      miles: at === 3 ? null : miles,
      fare,
      "shift's": kind === "night" ? "late 'un" : "day",
      kind,
    };
  });
}

export const tripsCsv = (from: number, count: number) => csvOf(trips(from, count));

/** The groups of a file of `trips`, and the step that keeps them under `NAMES`. */
export async function keptGroups(path: string, rows: number) {
  const { plan } = await spark.read.load(path);
  const found = await action("groups", undefined, (run) =>
    findGroups(plan, rows, run, { columns: ["miles", "fare", "shift's"] }),
  );
  const names = found.grouping!.groups.map(({ name }) =>
    /late/.test(name) ? NAMES.night : /High/.test(name) ? NAMES.long : NAMES.short,
  );
  const step: Step = { kind: "derive", name: "group", formula: groupFormula(found.grouping!, names) };
  return { found, step };
}

/** The name that each of these trips should get. */
export const expectedNames = (from: number, count: number) =>
  trips(from, count).map(({ miles, kind }) => (miles === null ? null : NAMES[kind]));
