// Gives a file's column the kind of type that the table's column has.
import { isStopped, KindlingError, messageOf } from "../../core/errors.ts";
import type { FileReading } from "../../data/reading.ts";
import { collectRows } from "../../frame/results/collect.ts";
import type { Run } from "../../frame/run.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { retyping } from "../calls.ts";
import { inWords } from "../column-types.ts";
import { withDetectedFormat } from "../detect-format.ts";
import { columnIn, sqlName } from "../spark-text.ts";
import { stepWarnings, type Table } from "../step-warnings.ts";
import type { StepOf } from "../steps.ts";
import type { Match } from "./source.ts";

export interface Conversion {
  /** Expressions, each of the result of the one before. */
  sqls: ((value: string) => string)[];
  notices: string[];
}

/** The usual ways to store a time as a number. Their ranges, of about 1950 to 2100, do not meet. */
const NUMBERED_TIMES: { from: number; to: number; words: string; sql(value: string): string }[] = [
  {
    from: 18_000,
    to: 73_000,
    words: "a spreadsheet's days",
    sql: (value) => `timestamp_seconds(round((${value} - 25569) * 86400))`,
  },
  {
    from: 1900_01_01,
    to: 2100_12_31,
    words: "dates such as 20250131",
    sql: (value) => `to_date(cast(cast(${value} as bigint) as string), 'yyyyMMdd')`,
  },
  { from: 1e8, to: 4.1e9, words: "seconds since 1970", sql: (value) => `timestamp_seconds(${value})` },
  {
    from: 1e11,
    to: 4.1e12,
    words: "milliseconds since 1970",
    sql: (value) => `timestamp_millis(cast(${value} as bigint))`,
  },
];

/** Whole numbers and fractions are of one kind, and so are dates and times. */
export function isSameKind(a: string, b: string): boolean {
  const family = (type: string) =>
    kindOfName(type) === "other" ? type.replace(/<.*/s, "") : kindOfName(type);
  return family(a) === family(b);
}

async function figures({ frame }: Table, run: Run, ...sqls: string[]): Promise<unknown[]> {
  const [row] = await collectRows(frame.selectExpr(...sqls.map((sql, at) => `${sql} as a${at}`)).plan, run);
  return sqls.map((_, at) => row[`a${at}`]);
}

export async function isEmptyColumn(table: Table, name: string, run: Run): Promise<boolean> {
  if (columnIn(table.columns, name).type === "void") return true;
  return Number((await figures(table, run, `count(${sqlName(name)})`))[0]) === 0;
}

/** Throws where the values would be misread, or all lost. */
export async function conversionOf(
  file: Table & { reading?: FileReading },
  match: Match,
  wanted: string,
  run: Run,
): Promise<Conversion> {
  const { from } = match;
  const { type } = columnIn(file.columns, from);
  const plainly = (sql: (value: string) => string, ...notices: string[]) => ({ sqls: [sql], notices });
  if (wanted.endsWith("int") && ["float", "double"].includes(type)) {
    // pandas writes whole numbers with gaps as doubles. Beside those, the other files' long ids would be rounded.
    const own = sqlName(from);
    const [others] = await figures(
      file,
      run,
      `count(if(${own} = floor(${own}) and abs(${own}) < 9e15, null, ${own}))`,
    );
    if (Number(others) === 0) return plainly((value) => `cast(${value} as bigint)`);
  }
  if (isSameKind(type, wanted) || wanted === "void") return { sqls: [], notices: [] };
  if (await isEmptyColumn(file, from, run)) return plainly(() => `cast(null as ${wanted})`);

  const [name, has, wants] = [sqlName(from), kindOfName(type), kindOfName(wanted)];
  if (wants === "text" && ["float", "double"].includes(type)) {
    // The code 1 must not become "1.0".
    return plainly(
      (value) =>
        `if(${value} = floor(${value}) and abs(${value}) < 1e15, cast(cast(${value} as bigint) as string), cast(${value} as string))`,
    );
  }
  if (wants === "text") return plainly((value) => `cast(${value} as string)`);
  if (has === "boolean" && wants === "number") return plainly((value) => `cast(${value} as int)`);
  if (has === "number" && wants === "boolean") {
    const [others] = await figures(file, run, `count(if(${name} in (0, 1), null, ${name}))`);
    if (Number(others) === 0) return plainly((value) => `${value} = 1`);
  }
  if (has === "number" && wants === "time" && !match.pattern) {
    const [low, high] = (await figures(file, run, `min(${name})`, `max(${name})`)).map(Number);
    const way = NUMBERED_TIMES.find((own) => low >= own.from && high <= own.to);
    const [lost] = way ? await figures(file, run, `count(${name}) - count(${way.sql(name)})`) : [];
    if (way && Number(lost) === 0)
      return plainly(way.sql, `The numbers in "${from}" were read as ${way.words}.`);
  } else if (wants !== "other" && (has === "text" || (has === "number" && wants === "time"))) {
    const parsed = await parsing(file, match, wanted, run);
    if (parsed) return parsed;
  }
  throw new KindlingError(`"${from}" holds ${inWords(type)} that cannot be read as ${inWords(wanted)}.`);
}

/** As the step "Change a type" would. Undefined if no value survives. */
async function parsing(
  file: Table & { reading?: FileReading },
  { from, pattern = "", dayFirst, decimal }: Match,
  wanted: string,
  run: Run,
): Promise<Conversion | undefined> {
  const to = (kindOfName(wanted) === "number" ? "double" : wanted) as StepOf<"retype">["to"];
  let step = await withDetectedFormat(
    { kind: "retype", column: from, to, pattern, dayFirst, decimal },
    file,
    file.reading,
    run,
  ).catch((error: unknown) => {
    throw isStopped(error) ? error : new KindlingError(messageOf(error).replace("the step's", "its"));
  });
  if ([pattern, ...(step.patterns ?? [])].some((own) => /[Hh]/.test(own)))
    step = { ...step, to: "timestamp" };

  const values = retyping(step, file.columns).reduce(
    (rows, sql) => rows.selectExpr(`${sql("v")} as v`),
    file.frame.selectExpr(`${sqlName(from)} as v`),
  );
  const fractions = to === "double" ? "count(if(v = floor(v), null, v))" : "1";
  const [read, inexact] = await figures({ ...file, frame: values }, run, "count(v)", fractions);
  if (Number(read) === 0) return undefined;
  if (wanted.endsWith("int") && Number(inexact) === 0) step = { ...step, to: "bigint" };
  return { sqls: retyping(step, file.columns), notices: await stepWarnings(step, file, undefined, run) };
}
