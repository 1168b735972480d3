// A first choice of columns for a table, from their names and types and from which of them tell its rows apart.
import { namesAmount, namesId, namesOwnDate, namesTime, wordsOfName } from "../automl/column-names.ts";
import { plainRole } from "../automl/inputs.ts";
import { columnNamed } from "../frame/expr/expression.ts";
import type { Field } from "../frame/expr/scope.ts";
import { select, type Plan } from "../frame/plan/plan.ts";
import { firstRows } from "../frame/results/collect.ts";
import type { Run } from "../frame/run.ts";

export interface ColumnGuess {
  timeCol?: string;
  /** Undefined where the rows are best counted. */
  labelCol?: string;
  seriesCols: string[];
}

const SAMPLE_ROWS = 50_000;
const MOST_KEYS = 6;
const VALUE_WORD = /^(cnt|demand|qty|quantity|units|sold|load|orders|visits|passengers)$/;
const CLOCK_WORD = /^(hr|h|min|mnth|weekday|dow)$/;

const hasWord = (pattern: RegExp, name: string) => wordsOfName(name).some((word) => pattern.test(word));
const isOfTime = (name: string) => namesTime(name) || hasWord(CLOCK_WORD, name);
const isAim = (name: string) =>
  hasWord(VALUE_WORD, name) || /^(y|target|label)$|sales|revenue|total/i.test(name);
const isValue = (name: string) =>
  isAim(name) || (namesAmount(name) && !hasWord(/^(age|lat\w*|lo?ng?|longitude)$/, name));

function timeIn(fields: readonly Field[]): Field | undefined {
  const readable = fields.filter(({ name, type }) => plainRole(type) && !namesOwnDate(name));
  return (
    readable.find(({ type }) => plainRole(type) === "date") ??
    readable.find(({ name }) => /date|^(ds|t|step)$/i.test(name)) ??
    readable.find(({ name }) => namesTime(name))
  );
}

/** The one or two columns that have a row for most times, and never two. */
async function seriesIn(plan: Plan, time: string, keys: string[], run: Run): Promise<string[]> {
  const { sql } = await run.select(
    firstRows(
      select(
        plan,
        [time, ...keys].map((name) => columnNamed(name)),
      ),
      SAMPLE_ROWS,
    ),
  );
  const singles = keys.map((_, at) => [at]);
  const choices = [
    [],
    ...singles,
    ...singles.flatMap(([at]) => singles.slice(at + 1).map(([other]) => [at, other])),
  ];
  const counts = choices.flatMap((choice) => {
    const names = choice.map((at) => `a${at + 1}`);
    return [
      ["0", ...names],
      ["a0", ...names],
    ].map((all) => `count(DISTINCT hash(${all.join(", ")}))`);
  });
  const [[rows, ...found]] = await run.queries.values<number[]>(
    `SELECT count(*), ${counts.join(", ")} FROM (${sql})`,
  );
  const times = found[1];
  const chosen = choices.find((_, at) => {
    const [series, cells] = found.slice(2 * at);
    return cells >= 0.99 * rows && rows >= 3 * series && rows >= 0.1 * series * times;
  });
  return chosen?.map((at) => keys[at]) ?? [];
}

export async function guessColumns(plan: Plan, run: Run): Promise<ColumnGuess> {
  const { fields } = await run.analyze(plan);
  const time = timeIn(fields);
  const others = fields.filter((field) => field !== time && (!isOfTime(field.name) || isValue(field.name)));
  const keys = others.filter(
    ({ name, type }) => type.kind === "string" || (/int/.test(type.kind) && !isValue(name)),
  );
  const names = keys.slice(0, MOST_KEYS).map(({ name }) => name);
  const seriesCols = time ? await seriesIn(plan, time.name, names, run) : [];
  const numbers = others
    .filter(({ name, type }) => plainRole(type) === "number" && type.kind !== "boolean" && !namesId(name))
    .map(({ name }) => name)
    .filter((name) => !seriesCols.includes(name));
  const labelCol = numbers.findLast(isAim) ?? numbers.findLast(isValue) ?? numbers[0];
  return { timeCol: time?.name, labelCol, seriesCols };
}
