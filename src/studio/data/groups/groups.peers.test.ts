import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useSession } from "../../../api/testing/session.ts";
import { withTypedValues } from "../../../export/pyspark/testing/typed-values.ts";
import { exportedOnSpark } from "../../../export/testing/on-spark.ts";
import { take } from "../../../recipe/testing/taking.ts";
import { expectedNames, keptGroups, tripsCsv } from "./testing/kept-groups.ts";

const session = withTypedValues(useSession());

test("kept groups, exported, name the same rows on real Spark", async () => {
  const path = session.path("trips.csv");
  writeFileSync(path, tripsCsv(0, 300));
  const { fromCell } = await take(path, [(await keptGroups(path, 300)).step]);
  const script = fromCell.selectExpr("concat_ws('|', id, `group`) as line").toPySpark();
  const [answer] = exportedOnSpark("groups", [script], session.workspace, (own) => own);
  const expected = expectedNames(0, 300).map((name, id) => (name === null ? `${id}` : `${id}|${name}`));
  expect(answer.error ?? answer.rows.flat().toSorted()).toEqual(expected.toSorted());
}, 600_000);
