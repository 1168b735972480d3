import { isStopped } from "../core/errors.ts";
import type { ReadOptions } from "../data/read-options.ts";
import { STRING } from "../data/types.ts";
import { DataFrame } from "../frame/data-frame.ts";
import { cast, columnNamed, type Expr } from "../frame/expr/expression.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import { defineExpr } from "../frame/rules.ts";
import type { Run } from "../frame/run.ts";
import { findField } from "../ml/columns.ts";
import { labelText, classAt, classIndex } from "../ml/voting/classes.ts";
import { rereadAsText } from "./reread-as-text.ts";
import type { AutoMLParams } from "./settings.ts";
import { detectTask, knownTask, MOST_CLASSES } from "./target.ts";

const spelled = defineExpr("spelledLabel", ([{ sql }], _, spellings: string[]) => classAt(sql, spellings));

/** A reader turns "True" into true and "1.50" into 1.5. Where those are classes, this gives them their spelling back. */
export async function withLabelAsSpelledIn(
  run: Run,
  frame: DataFrame,
  path: string,
  options: ReadOptions,
  params: AutoMLParams,
): Promise<DataFrame> {
  const label = findField((await run.analyze(frame.plan)).fields, params.labelCol);
  if (!label || label.type.kind === "string") return frame;
  const read = labelText(label.name);
  const classes = (await distinctRows(frame.plan, [read], run)).flatMap(([name]) => name ?? []);
  const task = knownTask(params, label.type) ?? detectTask(Float64Array.from(classes, Number));
  if (task === "regression" || classes.length > MOST_CLASSES) return frame;

  const written = columnNamed(label.name);
  const pairs = await rereadAsText(path, options, run)
    .then((texts) =>
      distinctRows(texts, [cast(cast(written, label.type), STRING), cast(written, STRING)], run),
    )
    // A format with types of its own has no spelling.
    .catch((error: unknown) => (isStopped(error) ? Promise.reject(error) : []));
  const spellings = classes.map((name) => pairs.find(([own]) => own === name)?.[1]?.trim() ?? name);
  if (spellings.every((spelling, at) => spelling === classes[at])) return frame;
  const value = spelled([classIndex([read], classes)], spellings);
  return new DataFrame({ kind: "withColumns", input: frame.plan, columns: [{ name: label.name, value }] });
}

/** The commonest first. */
async function distinctRows(plan: Plan, items: Expr[], run: Run): Promise<(string | null)[][]> {
  const { sql } = await run.select(select(plan, items));
  const columns = items.map((_, at) => `a${at}`).join(", ");
  return run.queries.values(
    `SELECT ${columns} FROM (${sql}) GROUP BY ${columns} ORDER BY count(*) DESC, ${columns} LIMIT ${2 * MOST_CLASSES}`,
  );
}
