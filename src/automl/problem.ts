// Reads a frame into memory, and works out the task, the usable rows and each column's role.
import { countOf, KindlingError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import { isTexts, countTexts, type Column, type Texts } from "../data/memory-columns.ts";
import { everyRow, rowsWhere } from "../data/row-lists.ts";
import { typeName, type SqlType } from "../data/types.ts";
import { call } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import type { Plan } from "../frame/plan/plan.ts";
import { readColumns } from "../frame/results/read-columns.ts";
import type { Run } from "../frame/run.ts";
import { requireField, requireNumber, WEIGHT, checkedColumn } from "../ml/columns.ts";
import { randomDraw } from "../ml/splits/query-folds.ts";
import type { Splitter } from "../ml/splits/splitter.ts";
import { balancingWeights, labelText } from "../ml/voting/classes.ts";
import type { Examples } from "./features/fit-features.ts";
import { assignInnerFolds } from "./features/inner-folds.ts";
import { copiesIn, firstOfEqualRows } from "./guardrails/repeats.ts";
import { inputExpr, readableInputs, readTable } from "./inputs.ts";
import type { ColumnUse } from "./report.ts";
import { columnUse, withSomethingToUse, chosenRoles, inputsAmong } from "./roles.ts";
import type { AutoMLParams, Metric, Task } from "./settings.ts";
import { classCounts, classesOf, classTarget, detectTask, knownTask, type Target } from "./target.ts";
import { timesIn } from "./times.ts";

const LEAST_ROWS = 10;

/** A column that puts the rows in order. NaN is an unknown time. */
export interface Timeline {
  column: string;
  times: Float64Array;
  /** Kept by `timeSplitter`, since it sorts the rows. */
  splitter?: Splitter;
}

export interface Problem extends Examples {
  params: AutoMLParams;
  task: Task;
  metric: Metric;
  labelKind: SqlType["kind"];
  uses: ColumnUse[];
  /** The frame's rows that take part, in order. Those of a validation frame lie after all of the frame's. */
  rows: Uint32Array;
  validationRows?: Uint32Array;
  unlabelledRows: number;
  /** Each row's weight in a score. Its weight in a fit may also balance the classes. */
  weights?: Float64Array;
  trainingWeights?: Float64Array;
  /** From `timeCol`. */
  timeline?: Timeline;
  /** The columns of times that the search may choose to split by. */
  timelines: Timeline[];
  groups?: Texts;
  /** For each row, the first of the rows that it repeats, or itself. */
  copies?: Uint32Array;
  /** Every column that was read, the label too. */
  everyColumn: Column[];
  /** For a sample, each row's number in the frame. */
  rowNumbers?: Float64Array;
}

/** What is read beside the inputs. The label is `numbers` or `texts`. */
type Extras = Partial<
  Record<"draws" | "numbers" | "weights" | "rowNumbers", Float64Array> & Record<"texts" | "groups", Texts>
>;

export async function readProblem(
  input: Plan,
  validation: Plan | undefined,
  params: AutoMLParams,
  run: Run,
  isSample = false,
): Promise<Problem> {
  const { fields } = await run.analyze(input);
  const label = requireField(fields, params.labelCol, "labelCol");
  const known = knownTask(params, label.type);
  const reasons = new Map<string, string>();
  const setAside = (name: string | undefined, role: string, reason: string) => {
    const field = name ? requireField(fields, name, role) : undefined;
    if (field && field !== label) reasons.set(field.id + field.name, reason);
  };
  setAside(params.groupCol, "groupCol", "it names the groups");
  setAside(params.weightCol, "weightCol", "it is the weight");
  for (const name of params.excludeCols) setAside(name, "One of excludeCols", "you left it out");
  if (params.weightCol) requireNumber(fields, params.weightCol, "weightCol");
  const time = params.timeCol ? requireField(fields, params.timeCol, "timeCol") : undefined;
  const chosen = chosenRoles(fields, params);

  const others = fields.filter((field) => field !== label);
  const readable = readableInputs(others);
  const plans = validation ? [input, validation] : [input];
  const read = await readTable<Extras>(plans, readable, run, {
    draws: randomDraw(params.seed, "innerFolds"),
    numbers: known === "classification" ? undefined : inputExpr({ name: label.name, role: "number" }),
    texts: known === "classification" ? labelText(label.name) : undefined,
    weights: params.weightCol ? checkedColumn(params.weightCol, WEIGHT) : undefined,
    rowNumbers: isSample
      ? inputExpr({ name: "row", role: "number", value: call("monotonically_increasing_id") })
      : undefined,
    groups: params.groupCol ? inputExpr({ name: params.groupCol, role: "category" }) : undefined,
  });
  const { table, rows: sizes } = read;

  const task = known ?? detectTask(read.numbers!.subarray(0, sizes[0]));
  let target: Target = { classes: [], labels: read.numbers! };
  let labelled = read.numbers
    ? rowsWhere(everyRow(sizes[0]), (row) => !Number.isNaN(read.numbers![row])).length
    : 0;
  if (task === "classification") {
    const texts =
      read.texts ?? ((await readColumns(plans, [labelText(label.name)], run)).columns[0] as Texts);
    const counts = countTexts(texts, everyRow(sizes[0]));
    labelled = sum(counts.map(([, count]) => count));
    requireRows(labelled, label.name);
    target = classTarget(texts, classesOf(counts, label.type, label.name, params.minClassRows));
  }
  read.weights?.forEach((weight, row) => weight === 0 && (target.labels[row] = NaN));
  const everyColumn = [...table.values(), target.labels];
  const usable = rowsWhere(everyRow(target.labels.length), (row) => !Number.isNaN(target.labels[row]));
  const ownRows = rowsWhere(usable, (row) => row < sizes[0]);
  const rows = params.dropRepeatedRows ? firstOfEqualRows(everyColumn, ownRows) : ownRows;
  requireRows(rows.length, label.name);
  if (!rows.some((row) => target.labels[row] !== target.labels[rows[0]]))
    throw new KindlingError(
      `The label "${label.name}" is the same in every row, so there is nothing to learn. Choose another column.`,
    );

  const roleOf = (name: string) => readable.find((own) => own.name === name)?.role;
  const found = others.map(({ id, name, type }): ColumnUse => {
    const reason = reasons.get(id + name) ?? (roleOf(name) ? undefined : `it is ${typeName(type)}`);
    if (reason) return { name, role: "unused", reason };
    const role = chosen.get(name);
    return role ? { name, role } : columnUse(name, roleOf(name)!, table.get(name)!, rows);
  });
  const uses = withSomethingToUse(found, roleOf);
  const inputs = inputsAmong(uses);
  const plain = new Map(table);
  const recast = inputs.filter(
    ({ name, role }) => (role === "date" || role === "number") === isTexts(table.get(name)!),
  );
  if (recast.length > 0)
    for (const [name, column] of (await readTable(plans, recast, run)).table) table.set(name, column);
  const timesOf = (name: string, hint = name) =>
    inputs.some((own) => own.name === name && own.role === "date")
      ? (table.get(name) as Float64Array)
      : plain.has(name) && timesIn(hint, roleOf(name)!, plain.get(name)!, rows);
  const isFree = !time && !params.groupCol && params.split !== "random";
  const timelines = (isFree ? readable : []).flatMap(({ name }) => {
    const times = timesOf(name);
    return times ? { column: name, times } : [];
  });
  // Any numbers can order the rows. Text is parsed as a time whatever its name, since the user chose the column.
  const given = time && (time === label ? read.numbers : plain.get(time.name));
  const timeline =
    time && givenTimeline(time, (given && isTexts(given) && timesOf(time.name, "time")) || given, rows);
  const copies = await copiesIn({ inputs, table, target }, rows, async () => everyColumn);
  const balance = balancingWeights(classCounts(target, rows));
  const isBalanced = params.balanceClasses && task === "classification";
  return {
    ...assignInnerFolds(read.draws!, rows, copies),
    weights: read.weights,
    groups: read.groups,
    params,
    task,
    metric:
      params.metric ?? (task === "regression" ? "rmse" : target.classes.length === 2 ? "auc" : "logLoss"),
    labelKind: label.type.kind,
    inputs,
    uses,
    table,
    target,
    rows,
    validationRows: validation && rowsWhere(usable, (row) => row >= sizes[0]),
    unlabelledRows: sizes[0] - labelled,
    trainingWeights: isBalanced
      ? target.labels.map((own, row) => (balance[own] ?? 0) * (read.weights?.[row] ?? 1))
      : read.weights,
    everyColumn,
    rowNumbers: read.rowNumbers,
    timeline,
    timelines,
    copies,
  };
}

function givenTimeline({ name }: Field, times: Column | undefined, rows: Uint32Array): Timeline {
  if (!times || isTexts(times))
    throw new KindlingError(
      `The rows cannot be split by "${name}", as it holds neither dates nor numbers. Make it a date, or choose another column.`,
    );
  const unknown = rowsWhere(rows, (row) => Number.isNaN(times[row])).length;
  if (unknown === 0) return { column: name, times };
  throw new KindlingError(
    `The time "${name}" is missing in ${countOf(unknown, "row")}, which then belong to no period. Filter them out.`,
  );
}

function requireRows(rows: number, labelCol: string): void {
  if (rows >= LEAST_ROWS) return;
  throw new KindlingError(
    `AutoML needs at least ${LEAST_ROWS} rows to learn "${labelCol}" from, but it has ${rows}. Those with no label or no weight do not count. Add rows, or check the filters before the search.`,
  );
}
