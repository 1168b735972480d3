// Detects and stores the decimal mark or date patterns of a column, for the step "Change a type".
import { KindlingError } from "../core/errors.ts";
import { TimeSurvey } from "../data/cells/time-survey.ts";
import { parseTime, USUAL_FIRST_YEAR } from "../data/cells/times.ts";
import type { FileReading } from "../data/reading.ts";
import type { DataFrame } from "../frame/data-frame.ts";
import { collectRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";
import { kindOfName } from "../profile/kinds.ts";
import { readsText } from "./calls.ts";
import type { Table } from "./step-warnings.ts";
import { columnIn, sqlName, sqlText } from "./spark-text.ts";
import { numberSql, plainNumberSql } from "./spelt-numbers.ts";
import { EITHER_ORDER, patternOf, plainTimeSql, SHORT_YEAR } from "./spelt-times.ts";
import type { StepOf } from "./steps.ts";

type Retype = StepOf<"retype">;

const MOST_SHAPES = 200;
const MOST_PATTERNS = 32;
const DAY_ORDER = (dayFirst: boolean) => (dayFirst ? "day first" : "month first");

/** The step with its stored format, or else with the one detected from the column or its file. */
export async function withDetectedFormat(
  step: Retype,
  { frame, columns }: Table,
  reading: FileReading | undefined,
  run: Run,
): Promise<Retype> {
  const { type } = columnIn(columns, step.column);
  if (!readsText(step, type)) {
    if (reading && kindOfName(type) === kindOfName(step.to)) await checkReader(step, frame, reading, run);
    return step;
  }
  const isNumber = kindOfName(step.to) === "number";
  const plain = (isNumber ? plainNumberSql : plainTimeSql)(sqlName(step.column));
  const texts = frame.selectExpr(`${plain} as t`).distinct();
  return (isNumber ? withDecimalMark : withPatterns)(step, texts, reading, run);
}

/** For each condition, how many texts meet it, and one of them. */
async function evidence(texts: DataFrame, conditions: string[], run: Run) {
  const items = conditions.flatMap((holds, at) => [
    `count(if(${holds}, 1, null)) as n${at}`,
    `min(if(${holds}, t, null)) as t${at}`,
  ]);
  const [row] = await collectRows(texts.selectExpr(...items).plan, run);
  return conditions.map((_, at) => ({ count: Number(row[`n${at}`]), example: String(row[`t${at}`]) }));
}

async function withDecimalMark(step: Retype, texts: DataFrame, reading: FileReading | undefined, run: Run) {
  const [point, comma, doubtful] = await evidence(
    texts
      .filter("t rlike '[.,]'")
      .selectExpr("t", `${numberSql("t", ".", "double")} as p`, `${numberSql("t", ",", "double")} as c`),
    ["p is not null and c is null", "c is not null and p is null", "p <> c"],
    run,
  );
  if (step.decimal) {
    const [own, other] = step.decimal === "." ? [point, comma] : [comma, point];
    if (own.count > 0 || other.count === 0) return step;
    throw new KindlingError(
      `"${step.column}" has numbers such as "${other.example}", but this step takes "${step.decimal}" as the decimal mark. Change its "Decimal mark".`,
    );
  }
  if (point.count !== comma.count)
    return { ...step, decimal: point.count > comma.count ? "." : "," } as const;
  if (point.count + doubtful.count === 0) return step;
  // The reader also reports "." when it saw no mark, which is weak evidence in a semicolon file.
  const isShown = reading?.decimal === "," || reading?.sep !== ";";
  const decimal = reading?.chosen.decimal ?? (isShown && point.count === 0 && (reading?.decimal ?? "."));
  if (decimal) return { ...step, decimal };
  throw new KindlingError(
    `"${(doubtful.count > 0 ? doubtful : point).example}" in "${step.column}" may have a decimal mark or a thousands mark. Choose the step's "Decimal mark".`,
  );
}

async function withPatterns(step: Retype, texts: DataFrame, reading: FileReading | undefined, run: Run) {
  const dayFirst = await dayOrder(step, texts, reading, run);
  const shapes = texts
    .filter("t rlike '[0-9]' and length(t) < 60")
    .selectExpr("t", "regexp_replace(regexp_replace(t, '[0-9]', '0'), '[A-Za-z]{3}', 'a') as shape")
    .groupBy("shape")
    .agg({ t: "min", "*": "count" })
    .toDF("shape", "example", "n")
    .selectExpr("example", "-n as rank")
    .orderBy("rank", "example")
    .limit(MOST_SHAPES);
  const found = (await collectRows(shapes.plan, run)).flatMap(
    ({ example }) => patternOf(String(example), dayFirst ?? true) ?? [],
  );
  const known = step.patterns ?? [];
  const added = [...new Set(found)].filter((pattern) => !known.includes(pattern)).slice(0, MOST_PATTERNS);
  const patterns = [...known, ...added];
  const hasShortYears = patterns.some((pattern) => !pattern.includes("yyyy"));
  const firstYear = step.firstYear ?? (hasShortYears ? await unusualFirstYear(texts, run) : undefined);
  return { ...step, dayFirst, patterns, firstYear };
}

async function unusualFirstYear(texts: DataFrame, run: Run): Promise<number | undefined> {
  const years = texts.selectExpr(`regexp_extract(t, ${sqlText(SHORT_YEAR)}, 1) as yy`).filter("yy <> ''");
  const survey = new TimeSurvey();
  for (const { yy } of await collectRows(years.distinct().plan, run)) {
    const text = `01/01/${String(yy)}`;
    survey.add(parseTime(text)!, text, 0, text.length);
  }
  return survey.firstYear() === USUAL_FIRST_YEAR ? undefined : survey.firstYear();
}

async function dayOrder(step: Retype, texts: DataFrame, reading: FileReading | undefined, run: Run) {
  const part = (at: number) => `cast(regexp_extract(t, ${sqlText(EITHER_ORDER)}, ${at}) as int)`;
  const [day, month, doubtful] = await evidence(
    texts.selectExpr("t", `${part(1)} as a`, `${part(2)} as b`),
    ["a between 13 and 31 and b <= 12", "b between 13 and 31 and a <= 12", "a <= 12 and b <= 12 and a <> b"],
    run,
  );
  if (step.dayFirst !== undefined) {
    const [own, other] = step.dayFirst ? [day, month] : [month, day];
    if (own.count > 0 || other.count === 0) return step.dayFirst;
    throw new KindlingError(
      `"${step.column}" has dates such as "${other.example}", but this step reads them ${DAY_ORDER(step.dayFirst)}. Change its "Order in dates".`,
    );
  }
  if (day.count + month.count + doubtful.count === 0) return undefined;
  if (day.count > 0 !== month.count > 0) return day.count > 0;
  if (day.count > 0)
    throw new KindlingError(
      `"${step.column}" has both "${day.example}" and "${month.example}". Choose the step's "Order in dates".`,
    );
  const shown = reading?.dayFirst ?? (doubtful.example.slice(0, 3).includes(".") || undefined);
  if (shown !== undefined) return shown;
  throw new KindlingError(
    `Day and month cannot be told apart in "${step.column}", as in "${doubtful.example}". Choose the step's "Order in dates".`,
  );
}

/** Throws if the reader has already parsed the column, and guessed a format other than the step's. */
async function checkReader(step: Retype, frame: DataFrame, reading: FileReading, run: Run): Promise<void> {
  const values = frame.selectExpr(`${sqlName(step.column)} as t`);
  const { decimal, dayFirst, chosen } = reading;
  const refuse = (read: string, own: string, setting: string) =>
    new KindlingError(
      `The file was read ${read}, which "${step.column}" does not settle, and this step was made for ${own}. Press "Change" above and choose the file's "${setting}".`,
    );
  if (step.decimal && decimal && decimal !== step.decimal && !chosen.decimal) {
    const [fractions, proofs] = await evidence(
      values,
      ["t <> floor(t)", "t <> floor(t) and (abs(t) >= 1000 or abs(t) < 1 or t <> round(t, 3))"],
      run,
    );
    if (fractions.count > 0 && proofs.count === 0)
      throw refuse(`with "${decimal}" as the decimal mark`, `"${step.decimal}"`, "Decimal mark");
  }
  const isOther = step.dayFirst !== undefined && dayFirst === !step.dayFirst && chosen.dayFirst === undefined;
  const isYearFirst = reading.dateSpellings?.some(
    ({ column, readAs }) => column === step.column && readAs !== DAY_ORDER(dayFirst!),
  );
  if (isOther && !isYearFirst) {
    const [swappable, proofs] = await evidence(values, ["day(t) <> month(t)", "day(t) > 12"], run);
    if (swappable.count > 0 && proofs.count === 0)
      throw refuse(DAY_ORDER(dayFirst), DAY_ORDER(!dayFirst), "Order in dates");
  }
}
