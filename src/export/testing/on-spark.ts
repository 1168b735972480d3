import { existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { runPeer, SPARK_VERSION } from "../../../scripts/peers.ts";
import { peerScripts, verdictsOn, type Question } from "../../../scripts/spark/verdicts.ts";
import { inProject, realData } from "../../api/testing/session.ts";
import { comparable, type Answer } from "../../frame/testing/case-runner.ts";

/** Longer answers are recorded as a digest, which keeps the records small and free of real data. */
const MOST_ROWS_RECORDED = 100;

/** An answer in the form that `exportedOnSpark` gives, whose rows are in no order. */
export const summaryOf = (answer: Answer) =>
  comparable(answer, { digest: (answer.rows?.length ?? 0) > MOST_ROWS_RECORDED ? "md5" : undefined }, false);

/** The script with names in place of this machine's folders, and the files in them that it mentions. */
function questionOf(script: string, workspace: string): Question {
  const files = peerScripts("run_exported");
  const roots = { workspace, data: resolve(realData("")), project: resolve(inProject("")) };
  let sent = script;
  for (const [name, root] of Object.entries(roots)) {
    for (const after of sent.split(root).slice(1)) {
      const path = root + /^[^"'`\\\n]*/.exec(after)![0];
      // For a glob, the whole folder counts.
      const whole = existsSync(path) ? path : path.replace(/\/[^/]*[*?[{].*/, "");
      if (existsSync(whole)) files.push(whole);
    }
    sent = sent.replaceAll(root, `<${name}>`);
  }
  return { sent: [SPARK_VERSION, sent], files };
}

/** What real Spark makes of each exported script's `result`, as `keep` gives it. `name` names the record of verdicts. */
export function exportedOnSpark(name: string, scripts: string[], workspace: string, keep = summaryOf): any[] {
  const questions = scripts.map((script) => questionOf(script, workspace));
  return verdictsOn(name, questions, (places) => {
    const list = resolve(workspace, "_scripts.json");
    writeFileSync(list, JSON.stringify(places.map((at) => scripts[at])));
    return JSON.parse(runPeer("scripts/spark/run_exported.py", [list])).map(keep);
  });
}
