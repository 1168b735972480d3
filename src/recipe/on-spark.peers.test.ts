import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useSession } from "../api/testing/session.ts";
import { withTypedValues } from "../export/pyspark/testing/typed-values.ts";
import { exportedOnSpark } from "../export/testing/on-spark.ts";
import { recipePath } from "./recipe-path.ts";
import type { Step } from "./steps.ts";
import { writeRecipe } from "./stored-recipe.ts";
import { accept } from "./testing/sources.ts";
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

  const [first, second, third] = ["1.csv", "2.csv", "3.jsonl"].map((name) => session.path(name));
  writeFileSync(first, "code,day,net\n1.x,2025-01-31 08:00:00,1\nb,2025-01-30 09:00:00,2\n");
  writeFileSync(second, "Net;Code;Day;Note\n1.500,5;1,10;28.02.2025 10:00;x\n2;7;27.02.2025 11:30;y\n");
  writeFileSync(third, '{"code":3,"day":1740823200000,"net":4.0}\n');
  await accept(first, { place: "end", files: [second, third], origin: "file" });
  // The folder differs from run to run, and Spark's answer is recorded.
  cases.push([first, [{ kind: "derive", name: "file", formula: "substring_index(file, '/', -1)" }]]);
  cases.push([times, [{ kind: "derive", name: "r", formula: "round(rand(), 6)" }]]);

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
