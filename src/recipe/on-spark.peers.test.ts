import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useSession } from "../api/testing/session.ts";
import { withTypedValues } from "../export/pyspark/testing/typed-values.ts";
import { exportedOnSpark } from "../export/testing/on-spark.ts";
import { recipePath } from "./recipe-path.ts";
import type { Step } from "./steps.ts";
import { writeRecipe } from "./stored-recipe.ts";
import { SPELLINGS } from "./testing/spellings.ts";
import { retype, take, where } from "./testing/taking.ts";

const session = withTypedValues(useSession());

test("a recipe's cell, exported, gives the screen's rows on real Spark", async () => {
  const cases = Object.values(SPELLINGS).map(({ to, values }, at): [string, Step[]] => {
    const lines = values.map(([v], id) => JSON.stringify({ id, v }));
    writeFileSync(session.path(`${at}.jsonl`), lines.join("\n"));
    return [session.path(`${at}.jsonl`), [retype("v", to)]];
  });
  const [times, other] = [session.path("times.csv"), session.path("other.csv")];
  writeFileSync(times, "id,at\n1,2025-01-31 14:30:00\n2,2025-02-01 00:00:00\n3,2025-01-30 09:00:00\n");
  writeFileSync(other, "key,v\n1,a\n2,b\n3,c\n");
  writeFileSync(
    recipePath(other),
    writeRecipe([{ kind: "rename", column: "key", to: "id" }, where("v", "isNot", "c")]),
  );
  cases.push([
    times,
    [
      where("at", "atMost", "2025-01-31"),
      { kind: "join", path: other, how: "left", keys: [{ here: "id", there: "id" }] },
    ],
  ]);

  const ours = [];
  for (const [path, steps] of cases) ours.push(await take(path, steps));
  const scripts = ours.map(({ fromCell, lines }) => {
    const texts = lines[0].split("|").map((name) => `coalesce(cast(\`${name}\` as string), 'null')`);
    return fromCell.selectExpr(`concat_ws('|', ${texts.join(", ")}) as line`).toPySpark();
  });
  const theirs = exportedOnSpark("recipes", scripts, session.workspace, (answer) => answer);
  for (const [at, { rows }] of ours.entries())
    expect(theirs[at].error ?? theirs[at].rows.flat().toSorted()).toEqual(rows.toSorted());
}, 600_000);
