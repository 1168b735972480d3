import { countOf, listNames } from "../core/errors.ts";
import { isMissingMark } from "../data/cells/missing-marks.ts";
import { typeName } from "../data/types.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { sameName } from "../frame/expr/scope.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { kindOfName } from "../profile/kinds.ts";
import { readsText, renamesForJoin, retyping } from "./calls.ts";
import { comparesLetters } from "./conditions.ts";
import { runCalls } from "./run-calls.ts";
import { columnIn, methodName, sqlName, type Columns } from "./spark-text.ts";
import { numberSql, plainNumberSql, unitSql } from "./spelt-numbers.ts";
import { formulaOf, SEEDED_DRAW, type Step, type StepOf } from "./steps.ts";

/** How many distinct lost values to inspect. Markers such as "N/A" among them do not count as losses. */
const MOST_LOST_VALUES = 200;

export interface Table {
  frame: DataFrame;
  columns: Columns;
}

export async function tableOf(frame: DataFrame, run: Run): Promise<Table> {
  const { fields } = await run.analyze(frame.plan);
  return { frame, columns: fields.map(({ name, type }) => ({ name, type: typeName(type) })) };
}

/** What a step does to the input that its user may not have meant, such as values that it loses. */
export async function stepWarnings(
  step: Step,
  input: Table,
  other: Table | undefined,
  run: Run,
): Promise<string[]> {
  const letters = step.kind === "filter" && comparesLetters(step.condition, input.columns);
  if (letters)
    return [
      `"${letters.column}" holds text, so "${letters.value}" is compared letter by letter. To compare values, change the column's type first.`,
    ];
  if ("hashed" in step && step.hashed && SEEDED_DRAW.test(formulaOf(step)))
    return [
      'It keeps the random values that an earlier version of Kindling gave it. To draw Spark\'s, as a notebook does, open the step and press "Change step".',
    ];
  if (step.kind === "retype") return lostValues(step, input, run);
  if (step.kind === "join") return joinWarnings(step, input, other!, run);
  return step.kind === "append" ? appendWarnings(step, input.columns, other!.columns) : [];
}

async function lostValues(step: StepOf<"retype">, { frame, columns }: Table, run: Run): Promise<string[]> {
  const { type } = columnIn(columns, step.column);
  const isSpelt = readsText(step, type) && kindOfName(step.to) === "number";
  const values = retyping(step, columns).reduce(
    (rows, sql) => rows.selectExpr("old", `${sql("new")} as new`),
    frame.selectExpr(`${sqlName(step.column)} as old`, `${sqlName(step.column)} as new`),
  );
  const losses = { "cannot be converted, and is now missing": "old is not null and new is null" };
  if (kindOfName(step.to) === "number" && ["number", "text"].includes(kindOfName(type))) {
    const exact = isSpelt ? numberSql(plainNumberSql("old"), step.decimal ?? ".", "double") : "old";
    const isWhole = type === "bigint" ? "true" : "cast(old as string) rlike '^ *-?[0-9]+ *$'";
    const lost =
      step.to === "bigint"
        ? `cast(new as double) <> cast(${exact} as double)`
        : `${isWhole} and cast(new as decimal(38,0)) <> cast(old as decimal(38,0))`;
    Object.assign(losses, { "loses digits": lost });
  }
  const notices: string[] = [];
  for (const [outcome, condition] of Object.entries(losses)) {
    const found = values
      .filter(condition)
      .selectExpr("trim(cast(old as string)) as text")
      .groupBy("text")
      .count()
      .selectExpr("text", "`count` as n", "sum(`count`) over () as total", "-`count` as rank")
      .orderBy("rank", "text")
      .limit(MOST_LOST_VALUES);
    const rows = await collectRows(found.plan, run);
    const marks = rows.filter(({ text }) => text === "" || isMissingMark(String(text)));
    const example = rows.find((row) => !marks.includes(row));
    if (!example) continue;
    const count = marks.reduce((left, { n }) => left - Number(n), Number(example.total));
    notices.push(
      `In ${countOf(count, "row")}, "${step.column}" ${outcome}. One such value is "${String(example.text).slice(0, 60)}".`,
    );
  }
  return isSpelt ? [...notices, ...(await mixedUnits(step, values, run))] : notices;
}

async function mixedUnits({ column }: StepOf<"retype">, values: DataFrame, run: Run): Promise<string[]> {
  const found = values
    .filter("new is not null")
    .selectExpr(`${unitSql("old")} as unit`)
    .distinct();
  const units = (await collectRows(found.plan, run)).map(({ unit }) => String(unit)).toSorted();
  const named = units.filter(Boolean);
  if (named.length > 1)
    return [`"${column}" mixes ${listNames(named, 8)}. Its numbers are in different units.`];
  return named[0] === "%" ? [`The percentages in "${column}" are now fractions, so 50% is 0.5.`] : [];
}

async function joinWarnings(step: StepOf<"join">, input: Table, other: Table, run: Run): Promise<string[]> {
  if (step.how === "anti") return [];
  const keys = step.keys.map(({ here }) => here);
  const theirs = runCalls(other.frame, renamesForJoin(step, input.columns, other.columns)).select(
    keys.map(methodName),
  );
  const ours = input.frame.select(keys.map(methodName));
  const count = (how: "inner" | "semi" | "anti") => run.count(ours.join(theirs, keys, how).plan);
  const [extra, unmatched] = [(await count("inner")) - (await count("semi")), await count("anti")];
  const outcome = step.how === "inner" ? "left out" : "kept, with missing values";
  return [
    ...(unmatched > 0 ? [`No match in "${step.path}" for ${countOf(unmatched, "row")}: ${outcome}.`] : []),
    ...(extra > 0
      ? [`Some rows match more than one row of "${step.path}", which adds ${countOf(extra, "row")}.`]
      : []),
  ];
}

function appendWarnings({ path }: StepOf<"append">, ours: Columns, theirs: Columns): string[] {
  const twin = (side: Columns, name: string) => side.find((column) => sameName(column.name, name));
  const lone = [...ours, ...theirs].filter(({ name }) => !twin(ours, name) || !twin(theirs, name));
  const mixed = ours.filter(
    ({ name, type }) => kindOfName(twin(theirs, name)?.type ?? type) !== kindOfName(type),
  );
  const namesOf = (columns: Columns) => columns.map(({ name }) => name);
  const names = (columns: Columns) => listNames(namesOf(columns), 8);
  return [
    ...(lone.length > 0
      ? [`Only one of the two tables has ${names(lone)}. The other's rows have missing values there.`]
      : []),
    ...(mixed.length > 0
      ? [`"${path}" has another type for ${names(mixed)}. Check the type of the result.`]
      : []),
  ];
}
