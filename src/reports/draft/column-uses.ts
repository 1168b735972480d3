// What each column of a table is good for in a report, judged by its name and a sample of its values.
import { isCode, isYear, wordsIn } from "../../charts/numbers.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import type { Run } from "../../frame/run.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { columnsQuery, kindOf, onAxis } from "../../profile/values.ts";
import type { Figure } from "../format.ts";

const SAMPLE_ROWS = 20_000;
const MOST_COLUMNS = 100;
/** The most values of a column that is filtered by, and of one that is ranked. */
const MOST_VALUES = { category: 12, ranking: 300 };

interface Sampled {
  name: string;
  /** The name's words in lower case, with spaces between them. */
  words: string;
  kind: ColumnKind;
  known: number;
  distinct: number;
  /** In bits. It is near 0 where one value has nearly all rows. */
  entropy: number;
  isWhole: boolean;
  least: number;
  most: number;
  /** The mean length of a text. */
  length: number;
  /** The last value in order, as text. */
  last: string | null;
}

export interface Category {
  column: string;
  values: number;
  /** Its values are a few numbers that have an order, such as hours. */
  isScale: boolean;
}

/** The best of each first. */
export interface ColumnUses {
  /** How many rows the sample had. */
  rows: number;
  time?: string;
  /** Holds years as numbers. */
  year?: string;
  figures: Figure[];
  /** A number with enough values for a histogram. */
  spread?: string;
  /** Those with few enough values for a filter. */
  categories: Category[];
  /** Those with more values than that. */
  rankings: Category[];
  /** Names each row of a small table that is already a summary. */
  label?: string;
}

const anyOf = (words: string) => new RegExp(`\\b(${words.replaceAll(" ", "|")})s?\\b`);
const CALENDAR = anyOf("month mnth day weekday hour hr week quarter season");
const KINDS = anyOf("index idx instant unnamed type flag class pclass status");
const PLACES = anyOf("lat latitude lon lng longitude");
const PERSONAL = anyOf("email mail phone address surname ssn password token url comment note description");
const TAKINGS = /\b(revenue|sales?|turnover|profit|cnt|total$|total (amount|amt|price|cost))\b/;
const AMOUNTS = anyOf(
  "amount amt cost spend spent expense budget quantity qty count unit fare tip tax fee order visit click view impression case death volume population",
);
const PRICES = anyOf("price salary wage income value balance");
const RATES =
  /\b(rate|ratio|percent|pct|share|mean|avg|average|median|per|(?<!total )price|score|rating|age)\b/;
const OUTCOMES = anyOf(
  "y target label outcome survived exited churn churned attrition left default defaulted fraud converted purchased clicked approved repaid cancell?ed returned",
);
const MAIN_CATEGORIES = anyOf("region category segment channel country state type product department status");
const SIDE_TIMES = anyOf("birth birthday dob updated modified end dropoff due ship expiry");

async function sampled(plan: Plan, run: Run): Promise<{ rows: number; columns: Sampled[] }> {
  const { fields } = await run.analyze(plan);
  const used = fields
    .map(({ name, type }, place) => ({ name, type, place, kind: kindOf(type) }))
    .filter(({ kind }) => kind !== "other")
    .slice(0, MOST_COLUMNS);
  if (used.length === 0) return { rows: 0, columns: [] };
  const places = used.map(({ place }) => place);
  // By a hash of the row's number, since a file is often sorted by time.
  const every = Math.ceil((await run.count(plan)) / SAMPLE_ROWS) || 1;
  const sample = await run.scratchTable(
    `FROM (${await columnsQuery(plan, places, run)}) QUALIFY hash(row_number() OVER ()) % ${every} = 0`,
  );
  const queries = used.map(({ type, kind }, at) => {
    const value = kind === "number" ? onAxis(`a${at}`, type) : "0::DOUBLE";
    return `SELECT ${at} AS place, count(a${at}), count(DISTINCT a${at}), entropy(a${at}), bool_and(${value} = floor(${value})),
      min(${value}), max(${value}), ${kind === "text" ? `avg(length(a${at}))` : "0::DOUBLE"}, max(a${at})::VARCHAR FROM ${sample}`;
  });
  const found = await run.queries.values<
    [number, number, number, number, boolean, number, number, number, string]
  >(`FROM (${queries.join(" UNION ALL ")}) ORDER BY place`);
  const columns = found.map(([place, known, distinct, entropy, isWhole, least, most, length, last]) => {
    const { name, kind } = used[place];
    return {
      name,
      words: wordsIn(name).join(" "),
      kind,
      known,
      distinct,
      entropy,
      isWhole,
      least,
      most,
      length,
      last,
    };
  });
  return { rows: await run.queries.rowCount(`FROM ${sample}`), columns };
}

const has = (words: RegExp, column: Sampled) => Number(words.test(column.words));
const repeats = ({ distinct, known }: Sampled) => distinct <= known / 2;
const splits = (column: Sampled) => repeats(column) && column.entropy >= 0.3;
const isAmount = (column: Sampled) => has(TAKINGS, column) + has(AMOUNTS, column) > 0 && !has(RATES, column);
const best = (columns: Sampled[], scoreOf: (column: Sampled) => number) =>
  columns.toSorted((a, b) => scoreOf(b) - scoreOf(a));

/** Whether its numbers say how much, and not which. */
function isMeasure(column: Sampled): boolean {
  const { kind, name, isWhole, known, distinct, least, most } = column;
  if (kind !== "number" || isCode(name) || has(PLACES, column)) return false;
  if (!isWhole || (isAmount(column) && !has(KINDS, column))) return true;
  const numbersRows = known > 20 && distinct === known && most - least < 1.1 * known;
  return !(has(KINDS, column) || has(CALENDAR, column) || numbersRows || (distinct <= 5 && repeats(column)));
}

function measureScore(column: Sampled): number {
  const ofName = isAmount(column) ? 4 + 4 * has(TAKINGS, column) : 5 * has(PRICES, column);
  return ofName + (column.entropy < 1.5 ? -4 : 0) + Math.min(column.entropy, 3);
}

function categoryScore(column: Sampled): number {
  return 2 * Number(column.kind === "text") + 2 * has(MAIN_CATEGORIES, column) + Math.min(column.entropy, 2);
}

export async function columnUses(plan: Plan, run: Run): Promise<ColumnUses> {
  const { rows, columns: all } = await sampled(plan, run);
  const columns = all.filter(({ known, distinct }) => known >= rows / 2 && distinct >= Math.min(2, rows));
  // A yes or no that the table is about, such as who left.
  const outcome = columns.findLast(
    (own) => own.distinct === 2 && has(OUTCOMES, own) && /^(1(\.0+)?|true|yes|y)$/i.test(own.last!),
  );
  const year = columns.find(
    (own) => isYear(own.name) && own.isWhole && own.least >= 1800 && own.most <= 2100,
  );
  const labels = columns.filter(
    (own) =>
      own.kind !== "time" && own !== outcome && !isMeasure(own) && !has(PERSONAL, own) && own.length <= 60,
  );
  // In a table of nothing but numbers, a grade from 1 to 10 is the best that there is to group by.
  const grades = columns.filter(
    (own) => isMeasure(own) && own.isWhole && own.distinct <= MOST_VALUES.category,
  );
  const groups = best((labels.some(splits) ? labels : grades).filter(splits), categoryScore);
  const measures = best(
    columns.filter((own) => isMeasure(own) && own !== outcome && !groups.includes(own)),
    measureScore,
  );
  const categoriesOf = (test: (column: Sampled) => boolean) =>
    groups.filter(test).map((own) => ({
      column: own.name,
      values: own.distinct,
      isScale: own.kind === "number" && own.distinct <= 53 && !isCode(own.name),
    }));
  const time = best(
    columns.filter(({ kind }) => kind === "time"),
    (own) => -has(SIDE_TIMES, own),
  )[0]?.name;
  const figures = measures.map((own): Figure => ({
    column: own.name,
    aggregate: isAmount(own) ? "sum" : "mean",
  }));
  // Dated sales are about what they took, even if some are marked as returned.
  const isLedger =
    time !== undefined && measures.length > 0 && isAmount(measures[0]) && has(TAKINGS, measures[0]);
  if (outcome)
    figures.splice(isLedger ? 1 : 0, 0, {
      column: outcome.name,
      aggregate: "share",
      share: { test: "is", value: outcome.last! },
    });
  return {
    rows,
    time,
    year: year?.name,
    figures,
    spread: measures.find(({ distinct }) => distinct > MOST_VALUES.category && rows >= 50)?.name,
    categories: categoriesOf(({ distinct }) => distinct <= MOST_VALUES.category),
    rankings: categoriesOf(
      (own) => own.distinct > MOST_VALUES.category && own.distinct <= MOST_VALUES.ranking && own !== year,
    ),
    label: labels.find((own) => own.kind === "text" && own.distinct === rows && rows <= MOST_VALUES.ranking)
      ?.name,
  };
}
